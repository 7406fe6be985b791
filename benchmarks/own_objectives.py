"""Sets `auto` beside exhaustive search, for objectives that read the flows which a device changes.

Usage: python benchmarks/own_objectives.py [CASE ...]
"""

import sys
from typing import Any

import optplace
from optplace import Objective


def loadings(grid: Any) -> Any:
    return sum((p**2 + q**2) / grid.rating_mva[site] ** 2 for site, (p, q) in grid.flow.items())


OBJECTIVES = [
    Objective("squared loadings", loadings),
    Objective("most on 2-4", lambda grid: grid.flow["2-4"][0], maximise=True),
    Objective("least on 2-5", lambda grid: grid.flow["2-5"][0]),
]

if __name__ == "__main__":
    for case in sys.argv[1:] or ["ieee14", "ieee30"]:
        for objective in OBJECTIVES:
            for device in ("upfc", "tcsc", "sssc", "pst"):
                options: Any = {"objective": objective, "device": device, "workers": 1}
                auto = optplace.place(case, **options)
                every = optplace.place(case, algorithm="exhaustive", **options)
                print(
                    f"{case} {objective.name}, {device}: {auto.best} in {auto.evaluations}, "
                    f"{every.best} in {every.evaluations}",
                    flush=True,
                )
