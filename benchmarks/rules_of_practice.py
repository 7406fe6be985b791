"""Do default designs keep the rules of practice, damp well and survive faults, whatever the seed?

python benchmarks/rules_of_practice.py [STUDY ...] [--seeds FIRST:END]

A design passes a fault if it survives 0.85 of the phase-compensation design's critical clearing
time. That design is taken with the rules and without, and the longer time counts.
"""

import argparse
from dataclasses import replace
from functools import partial

import optplace
from optplace.algorithms.parallel.machine import one_thread

SHARE = 0.85
STUDIES = {
    "two-area": (partial(optplace.tune, "two-area", pss="all"), 0.5),
    "ne39": (partial(optplace.tune, "ne39", pss="all"), 0.25),
    "wscc9": (partial(optplace.tune, "wscc9", pss="2,3"), 0.045),
    "upfc": (partial(optplace.place, "wscc9", objective="damping"), 0.12),
}
FAULTS = {
    "two-area": [(9, "8-9:1"), (7, "7-8:1"), (8, "7-8:1"), (6, ()), (10, ())],
    "ne39": [(16, "16-17"), (3, "3-4"), (26, "26-27"), (21, "21-22"), (6, "6-11")],
}
LEAST_S = {("two-area", 9): 0.17}


def lengths_to_survive(name):
    """Each fault with its length in seconds."""
    study, case = STUDIES[name][0], optplace.load(name)
    designs = [study(rules=rules, budget=1, workers=1).textbook for rules in ("practice", "none")]
    found = []
    for bus, trip in FAULTS[name]:
        runs = (
            optplace.simulate(
                replace(case, controllers=each.controllers), fault=bus, trip=trip, critical=True
            )
            for each in designs
        )
        times_s = [run.critical_clearing_s for run in runs]
        print(f"{name}, fault at {bus}: phase compensation survives {times_s} s", flush=True)
        longest_s = max(1.0 if each is None else each for each in times_s)
        found.append((bus, trip, max(SHARE * longest_s, LEAST_S.get((name, bus), 0))))
    return found


def survives(case, bus, trip, length_s):
    """Whether synchronism and voltages hold."""
    run = optplace.simulate(case, fault=bus, trip=trip, clear=1 + length_s)
    return not run._runs.first.breakdown


def passes(name, seed, faults):
    """Print how one seed's design fares."""
    study, least = STUDIES[name]
    result = study(seed=seed, workers=1)
    kept = all(check.kept for check in result.rules)
    borne_out = result.to_dict()["simulation"]["borne_out"]
    lost = [fault[0] for fault in faults if not survives(result.case, *fault)]
    print(
        f"{name}, seed {seed}: damping {result.best.value:.4f}, rules kept {kept}, "
        f"borne out {borne_out}, faults lost {lost}",
        flush=True,
    )
    return result.best.value >= least and kept and borne_out and not lost


def main():
    """Exit with 1 unless nine seeds in ten pass in each study."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("studies", nargs="*", default=list(STUDIES))
    parser.add_argument("--seeds", default="0:10")
    given = parser.parse_args()
    seeds, missed = range(*map(int, given.seeds.split(":"))), False
    for name in given.studies:
        faults = lengths_to_survive(name) if name in FAULTS else []
        passed = sum(passes(name, seed, faults) for seed in seeds)
        print(f"{name}: {passed} of {len(seeds)} seeds pass", flush=True)
        missed |= passed < 0.9 * len(seeds)
    raise SystemExit(missed)


if __name__ == "__main__":
    with one_thread():
        main()
