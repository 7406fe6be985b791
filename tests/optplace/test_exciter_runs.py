"""Exciters and stabilisers against trajectories that PSS/E and OpenIPSL computed."""

import numpy as np
import pytest

import optplace
from figures import quoted
from other_runs import largest, rows_of

# Both programs fade a constant-current load at low voltage; an impedance below 0.3 pu is near it.
FAULT = {"fault": 22, "start": 2, "clear": 2.15, "loads": "current,impedance", "low_voltage": 0.3}
# Each run's event, and the signal and tolerance of each column of its result. Time is column 0.
WHOLE = {1: ("angle@1", 0.5), 2: ("speed@1", 1e-4), 3: ("voltage@1", 1e-3), 4: ("efd@1", 0.01)}
EXCERPT = {1: ("angle@1", 0.2), 3: WHOLE[2], 4: WHOLE[3], 5: WHOLE[4]}
DUAL = {1: ("power@1-2", 5e-3), 2: ("voltage@1", 2e-3), 3: ("speed@1", 1e-4)}
RUNS = {
    "exac1": (
        {"trip": "1-4:1"},
        {bus: (f"voltage@{bus}", 1e-3) for bus in (1, 2, 3, 4)} | {5: ("speed@2", 1e-4)},
    ),
    "stab1": (
        {"step": {"vref@1": 0.027325}},
        {1: ("voltage@1", 1e-3), 2: ("speed@1", 1e-5), 3: ("angle@1", 0.1)},
    ),
    **dict.fromkeys(["pss2a", "pss2b"], ({"step": {"vref@1": 0.025378}}, DUAL)),
    **dict.fromkeys(["esst4b-openipsl", "scrx-openipsl"], (FAULT, WHOLE)),
    **{f"{name}-excerpt": (FAULT, EXCERPT) for name in ("esst4b", "esdc2a", "exac2", "ieeet2")},
}
ROWS = {
    "exac1": "| `EXAC1` | PSS/E | | {} | {} | |",
    "stab1": "| `STAB1` | PSS/E | {} | {} | {} | |",
    "pss2b": "| `PSS2B` | PSS/E | | {} | {} | |",
    "scrx-openipsl": "| `SCRX` | OpenIPSL | {} | {} | {} | {} |",
    "esst4b-openipsl": "| `ESST4B` | OpenIPSL | {} | {} | {} | {} |",
    "esst4b-excerpt": "| `ESST4B` | PSS/E, an excerpt | {} | {} | {} | {} |",
    "esdc2a-excerpt": "| `ESDC2A` | PSS/E, an excerpt | {} | {} | {} | {} |",
    "exac2-excerpt": "| `EXAC2` | PSS/E, an excerpt | {} | {} | {} | {} |",
    "ieeet2-excerpt": "| `IEEET2` | PSS/E, an excerpt | {} | {} | {} | {} |",
}


def differences(folder, **changes):
    event, columns = RUNS[folder.name]
    theirs = rows_of(folder, *([FAULT["start"], FAULT["clear"]] if event is FAULT else [1]))
    if columns is DUAL:
        theirs[:, 3] -= 1  # the speed itself, where the others give its deviation
    names = {at: name for at, (name, _) in columns.items()}
    options = event | changes | {"until": theirs[-1, 0], "time_step": 0.005}
    ours = optplace.simulate(folder / "case.raw", signals=list(names.values()), **options)
    return largest(ours, theirs, names)


@pytest.mark.parametrize("run", RUNS)
def test_follows_the_other_program(shared_data, run):
    gaps = differences(shared_data / "psse-runs" / run)
    for name, tolerance in RUNS[run][1].values():
        assert gaps[name.partition("@")[0]] < tolerance, name
    if run in ROWS:
        quoted(ROWS[run], *(gap for kind, gap in gaps.items() if kind != "power"))


@pytest.mark.slow
def test_the_excerpts_need_a_load_that_fades(shared_data):
    folders = [shared_data / "psse-runs" / run for run in RUNS if run.endswith("excerpt")]
    angles = [differences(folder, low_voltage=0)["angle"] for folder in folders]
    quoted("the excerpts' angles differ by {}° to {}°", min(angles), max(angles))
    quoted("rides through a fault of {} s", FAULT["clear"] - FAULT["start"])
    quoted("`--low-voltage {}` stands in", FAULT["low_voltage"])
    lengths = [len(np.loadtxt(folder / "result.csv", delimiter=",")) for folder in folders]
    quoted("An excerpt is {} to {} rows", min(lengths), max(lengths))


def test_threemib_loads_and_rests(shared_data):
    speeds = optplace.simulate(
        shared_data / "grids/threemib.raw", step={"vref@1": 0}, start=0.1, until=1.1
    ).signals
    assert max(np.ptp(speed) for name, speed in speeds.items() if name.startswith("speed")) < 1e-6


@pytest.mark.slow
@pytest.mark.parametrize("run", ["stab1", "pss2b"])
def test_a_tuned_stabiliser_replaces_the_files_own(shared_data, run, tmp_path):
    raw = shared_data / "psse-runs" / run / "case.raw"
    optplace.tune(raw, pss="1", budget=60, workers=1, out=tmp_path / "tuned")
    written = (tmp_path / "tuned" / "tuned.dyr").read_text()
    assert "IEEEST" in written
    assert f"'{run.upper()}" not in written
    assert f"replaces {run.upper()}" in written
