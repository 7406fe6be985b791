"""Tuning on ACTIVSg2000, which is in ../shared/data. It takes minutes."""

import resource
from pathlib import Path
from time import process_time

from row import Row  # isort: skip

import optplace

GRID = Path(__file__).parents[2] / "shared" / "data" / "grids" / "activsg2000.raw"
STABILISERS = 4


def oscillations(case):
    """The grid also has roots at the origin, which tuning leaves out."""
    return [mode for mode in optplace.modes(case).modes if mode.frequency_hz]


def leading_machines(modes):
    """For the weakest modes in turn, the excited machine that takes the largest part."""
    excited = {name.partition("@")[2] for name in modes[0].states if name.startswith("exciter.")}
    parts = ([n.removeprefix("speed@") for n in mode.participation] for mode in modes)
    leaders = (next(name for name in names if name in excited) for names in parts)
    return list(dict.fromkeys(leaders))[:STABILISERS]


def four_stabilisers() -> Row:
    began = process_time()
    modes = oscillations(GRID)
    modes_s, machines = process_time() - began, leading_machines(modes)
    began = process_time()
    tuned = optplace.tune(GRID, pss=machines, workers=1)
    tune_s = process_time() - began
    peak_mb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    again = oscillations(tuned.case)[0].damping
    assert abs(again - tuned.best.value) < 1e-3, (again, tuned.best.value)
    return Row(
        f"`tune` of {len(machines)} stabilisers, ACTIVSg2000",
        "Its `modes`",
        tune_s,
        modes_s,
        "at most 5 times as long",
        tune_s <= 5 * modes_s,
        f"{peak_mb:,.0f} MB; damping from {tuned.baseline:.4f} to {tuned.best.value:.4f}, and "
        f"{again:.4f} by `modes`; the search saw {tuned.history[-1]:.4f}",
    )


ROWS = [four_stabilisers]
