"""When guided search may stop short, and what it then leaves untried."""

from dataclasses import replace
from typing import Any

from optplace._options.commands import Placement
from optplace._studies.shared.inputs.objective import unused_warnings
from optplace.algorithms.base import Algorithm
from optplace.algorithms.evaluations import Search
from optplace.algorithms.guided.search import Guided
from optplace.cases import Case

_USUAL_GAP = 0.05
_CHEAP = 30_000  # evaluations times buses, up to which `auto` searches to the end


def with_gap(algorithm: Algorithm, options: Placement, case: Case) -> Algorithm:
    """Guided search with the gap that the options ask for, or any other search as it is."""
    if not isinstance(algorithm, Guided):
        return algorithm
    if isinstance(options.gap, str):
        return replace(algorithm, gap=_USUAL_GAP, gap_after=_CHEAP // max(len(case.buses), 1))
    return replace(algorithm, gap=options.gap)


def idle_gap_warnings(why: str, options: Placement) -> list[str]:
    """For a search that has no gap. One of zero asks for nothing."""
    return unused_warnings(why, options.given("gap") if options.gap else [])


def gap_fields(
    algorithm: Algorithm, search: Search, score: float | None, stretch: float = 1.0
) -> dict[str, Any]:
    """A result's `gap`, and its `untried_gain` over the best `score`, times `stretch`."""
    gap = untried = None
    if isinstance(algorithm, Guided):
        gap = algorithm.gap if search.evaluations >= algorithm.gap_after else 0.0
    if search.least_bound is not None and score is not None:
        untried = stretch * max(0.0, score - search.least_bound)
    return {"gap": gap, "untried_gain": untried}
