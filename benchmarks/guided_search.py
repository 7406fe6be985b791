"""Compare `place`'s default search with exhaustive search on PGLib-OPF's cases.

Usage: python benchmarks/guided_search.py [CASE ...]

Each case is studied in its typical, api and sad forms, for one device of each kind under each
objective. Unless cases are named, such as case60_c, they are those of up to 57 buses.
"""

import sys
from itertools import product

import optplace

CASES = (
    "case3_lmbd",
    "case5_pjm",
    "case14_ieee",
    "case24_ieee_rts",
    "case30_as",
    "case30_ieee",
    "case39_epri",
    "case57_ieee",
)
FORMS = ("", "__api", "__sad")
DEVICES = ("upfc", "tcsc", "svc")
OBJECTIVES = ("cost", "losses", "loadability", "congestion")
TOLERANCE = 1e-5
LEAST_AGREEING, MOST_SOLVED = 0.99, 0.4


def main(cases: list[str]) -> int:
    studies = list(product(cases, FORMS, DEVICES, OBJECTIVES))
    agreeing = solved = placements = 0
    for case, form, device, objective in studies:
        found, every = (
            optplace.place(
                f"pglib:{case}{form}", device=device, objective=objective, algorithm=name, workers=1
            )
            for name in ("auto", "exhaustive")
        )
        agrees = abs(found.best.value - every.best.value) <= TOLERANCE * abs(every.best.value)
        agreeing += agrees
        solved += found.evaluations
        placements += found.placements
        print(
            f"{case + form:21} {device:5} {objective:12} {found.algorithm:7}"
            f"{found.evaluations:4} of {found.placements:3} {found.best.value:15.8g}"
            + ("" if agrees else f"  misses {every.best.value:.8g}"),
            flush=True,
        )
    print(
        f"{agreeing} of {len(studies)} studies agree to {TOLERANCE:g}, after {solved:,} of "
        f"{placements:,} placements ({solved / placements:.1%})."
    )
    return int(agreeing < LEAST_AGREEING * len(studies) or solved >= MOST_SOLVED * placements)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:] or list(CASES)))
