"""How a comparison reads an outcome, and when a run has reached the optimum."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from optplace._report.wording import Measure
from optplace._studies.opf.dispatch import measure_of
from optplace._studies.opf.evaluator import PlacementEvaluator
from optplace._studies.shared.searching.search import Problem
from optplace._studies.tune.problem import TuningProblem
from optplace.algorithms.problem import Outcome
from optplace.algorithms.statistics import NOISE

_EFFORT = Measure("effort", "", "z.4g")
_MOST_ROUNDING = 1e-4  # of a given optimum: relative, and absolute for values under one


@dataclass(frozen=True)
class SuccessCriterion:
    """`value` gives an outcome in the measure's unit and sense, or None if it is no solution."""

    objective: str
    measure: Measure
    value: Callable[[Outcome], float | None]
    optimum: float | None  # the user's
    within: float | None
    limits: str = ""  # names what a run may break, after "a limit"

    @classmethod
    def of(
        cls,
        problem: Problem[Any],
        target: float | None,
        optimum: float | None,
        within: float | None,
    ) -> "SuccessCriterion":
        """The criterion for a problem, whose objective is `effort` if it has a target."""
        if target is not None:
            return cls(_EFFORT.name, _EFFORT, _effort, optimum, within)

        def value(outcome: Outcome) -> float | None:
            if problem.space.genes:
                return outcome.shown
            return None if outcome.value is None else problem.shown(outcome.value)

        if isinstance(problem, TuningProblem):
            tuned = problem.full.goal.objective
            limits = ", such as stability" if tuned.judge else ""
            return cls(tuned.name, tuned.measure, value, optimum, within, limits)
        assert isinstance(problem.evaluate, PlacementEvaluator)
        aim = problem.evaluate.settings.objective
        return cls(aim.name, measure_of(aim), value, optimum, within)

    def slack(self, optimum: float) -> float:
        """How far a run may fall short. A given optimum has been rounded at its last digit."""
        size = max(abs(optimum), 1.0)
        if self.within is not None or self.optimum is None:
            return max(self.within or 0.0, NOISE * size)
        rounding = 0.5 * 10.0 ** int(Decimal(repr(float(optimum))).as_tuple().exponent)
        return max(min(rounding, _MOST_ROUNDING * size), NOISE * size)


def _effort(outcome: Outcome) -> float | None:
    """A design that misses the target is no solution. The search minimises a logarithm."""
    return None if outcome.value is None or outcome.violation else math.exp(outcome.value)
