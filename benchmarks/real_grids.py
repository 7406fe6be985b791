"""Whole RAW and DYR pairs: do they rest, and can stabilisers be placed on one?

python benchmarks/real_grids.py rest GRID.raw [--skip-unknown]
python benchmarks/real_grids.py place GRID.raw [--budget N]

`rest` passes if no speed moves by 1e-6 in an undisturbed second. `place` puts three stabilisers
for the band 0.1 to 1 Hz. It passes if the damping rises, the rules are kept, the fault bears the
design out, and `tuned.dyr` keeps the other records and gives the damping again.
"""

import argparse
import tempfile
import time
from pathlib import Path

import optplace
from optplace.algorithms.parallel.machine import one_thread
from optplace.cases.psse import dyr

BAND = "0.1:1"


def rests(given):
    """Print the largest speed."""
    run = optplace.simulate(given.grid, start=0, until=1, skip_unknown=given.skip_unknown)
    most = max(abs(each).max() for name, each in run.signals.items() if name.startswith("speed@"))
    print(*run.warnings, f"The largest speed is {most:.1e} pu.", sep="\n")
    return most < 1e-6


def places(given):
    """Print the result and each check."""
    common = {"band": BAND, "skip_unknown": given.skip_unknown}
    result = optplace.place(
        given.grid,
        device="pss",
        objective="damping",
        count=3,
        budget=given.budget,
        workers=1,
        **common,
    )
    print(result, flush=True)
    with tempfile.TemporaryDirectory() as folder:
        result.save(folder)
        written = Path(folder) / "tuned.dyr"
        again = optplace.modes(given.grid, dyr=written, **common).modes[0].damping
        records = dyr.read(written)
    lost = [each for each in dyr.read(given.grid.with_suffix(".dyr")) if each not in records]
    checks = {
        "the damping rises": result.best.value > result.baseline,
        "the rules are kept": all(check.kept for check in result.rules),
        "the fault bears it out": result.to_dict()["simulation"]["borne_out"],
        "only replaced stabilisers are gone": len(lost) <= 3
        and all(each.name in ("IEEEST", "PSS2A", "PSS2B", "ST2CUT", "STAB1") for each in lost),
        f"tuned.dyr gives {again:.6f}": abs(again - result.best.value) < 1e-6,
    }
    for claim, holds in checks.items():
        print(f"{claim}: {holds}")
    return all(checks.values())


def main():
    """Exit with 1 unless the check passes."""
    checks = {"rest": rests, "place": places}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("check", choices=checks)
    parser.add_argument("grid", type=Path)
    parser.add_argument("--skip-unknown", action="store_true")
    parser.add_argument("--budget", type=int)
    given, began = parser.parse_args(), time.perf_counter()
    passed = checks[given.check](given)
    print(f"{time.perf_counter() - began:.0f} s")
    raise SystemExit(not passed)


if __name__ == "__main__":
    with one_thread():
        main()
