"""How a comparison reads an outcome, and when a run has reached the optimum."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from optplace._options import number
from optplace._report.wording import MEASURES, Measure, objective_of
from optplace._studies.shared.searching.search import Problem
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

    @classmethod
    def of(
        cls, problem: Problem[Any], options: Mapping[str, Any], optimum: object, within: object
    ) -> "SuccessCriterion":
        """The yardstick for a problem and the options that describe it."""
        given = None if optimum is None else number("optimum", optimum)
        slack = None if within is None else number("within", within, 0)
        if options["target"] is not None:
            return cls("effort", _EFFORT, _effort, given, slack)
        if problem.space.genes:
            return cls("damping", MEASURES["damping"], lambda each: each.shown, given, slack)

        def value(outcome: Outcome) -> float | None:
            return None if outcome.value is None else problem.shown(outcome.value)

        objective = objective_of(options)
        return cls(objective, MEASURES[objective], value, given, slack)

    def slack(self, optimum: float) -> float:
        """How far a run may fall short. A given optimum has been rounded at its last digit."""
        size = max(abs(optimum), 1.0)
        if self.within is not None or self.optimum is None:
            return max(self.within or 0.0, NOISE * size)
        rounding = 0.5 * 10.0 ** int(Decimal(repr(optimum)).as_tuple().exponent)
        return max(min(rounding, _MOST_ROUNDING * size), NOISE * size)


def _effort(outcome: Outcome) -> float | None:
    """A design that misses the target is no solution. The search minimises a logarithm."""
    return None if outcome.value is None or outcome.violation else math.exp(outcome.value)
