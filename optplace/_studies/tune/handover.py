"""The DYR file that goes with a design."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from optplace._studies.tune.tuner import Tuner
from optplace.algorithms.problem import Candidate
from optplace.cases import Case, Controller
from optplace.formulations.dynamics.dyr_writer import dyr_text
from optplace.formulations.network import Floats

_TUNED = ("gain", "t1", "t2", "t3", "t4")
_DIGITS = range(6, 17)  # fewer could carry a design over a rule's limit
_SAME_DAMPING = 1e-7


def tuned_dyr(
    tuner: Tuner, best: Candidate, new: Sequence[Controller], case: Case, remark: str
) -> tuple[str | None, list[str]]:
    """The text and warnings for a case with the `new` controllers, if one is a stabiliser."""
    if not any(controller.input.startswith("vref@") for controller in new):
        return None, []
    exact = np.array([[getattr(each, name) for name in _TUNED] for each in new])
    short = {
        each: replace(each, **dict(zip(_TUNED, row, strict=True)))
        for each, row in zip(new, _shortest(tuner, best, exact).tolist(), strict=True)
    }
    controllers = tuple(short.get(each, each) for each in case.controllers)
    return dyr_text(replace(case, controllers=controllers), tuner.case.models, remark)


def _shortest(tuner: Tuner, best: Candidate, exact: Floats) -> Floats:
    """The parameters with the fewest digits that give each scenario's damping again."""

    def dampings(parameters: Floats) -> Floats:
        pairs = tuner.compared(best, parameters)
        return np.array([tuner.goal.value(*pair) for pair in pairs])

    wanted = dampings(exact)
    for digits in _DIGITS:
        short = np.array([[float(f"{value:.{digits}g}") for value in row] for row in exact])
        if np.allclose(dampings(short), wanted, rtol=0, atol=_SAME_DAMPING):
            return short
    return exact
