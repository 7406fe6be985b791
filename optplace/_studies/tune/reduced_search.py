"""A large problem is searched on reduced plants, and what is found is checked on the full ones."""

from dataclasses import replace

from optplace._studies.tune.tuner import Tuner
from optplace.algorithms.evaluations import Search
from optplace.algorithms.problem import Candidate, Outcome
from optplace.formulations.modal.reduction import DETAILS, Detail

AGREEMENT = 5e-4  # in the objective's unit
_SPARE_MARGIN = 0.03
_MOST_UNREDUCED_STATES = 250
_NEAR_THE_EDGE, _BEYOND = 0.005, 0.05  # in damping
_LEADERS = 3  # all that is kept of the ranking on a huge plant

Ranking = list[tuple[Candidate, Outcome]]


def details_for(full: Tuner) -> tuple[Detail, ...]:
    """The reductions to try in turn; none for a small plant."""
    large = len(full.plants.first.linear.states) > _MOST_UNREDUCED_STATES
    large |= any(plant.weak for plant in full.plants.solved)
    return DETAILS if large and full.goal.objective.reducible else ()


def reduced_tuner(full: Tuner, detail: Detail) -> Tuner:
    """It aims inside the goal's limits by as much as it may be wrong."""
    target = full.goal.target and full.goal.target + AGREEMENT
    rules = full.rules and full.rules._replace(spare=_SPARE_MARGIN)
    return replace(
        full, detail=detail, rules=rules, goal=replace(full.goal, target=target, spare=AGREEMENT)
    )


def rechecked(full: Tuner, ranking: Ranking) -> tuple[Ranking, float]:
    """The ranking by the full plants, and the most by which its leaders were misjudged."""
    huge = full.is_huge
    designs = [candidate._replace(sloped=False) for candidate, _ in ranking]
    designs = designs[:_LEADERS] if huge else designs
    # The rules need eigenvectors. With slopes, one decomposition gives those and the roots.
    outcomes = full([each._replace(sloped=huge and bool(full.rules)) for each in designs])
    checked = [(d, replace(o, slopes=None)) for d, o in zip(designs, outcomes, strict=True)]
    order = sorted(range(len(checked)), key=lambda place: checked[place][1].rank)
    error = max(_error(ranking[place][1], checked[place][1]) for place in (0, order[0]))
    return [checked[place] for place in order], error


def widened(full: Tuner, damping: float) -> Tuner:
    """A tuner that knows more modes, if a design's damping nears those that this one lacks."""
    below = min((plant.weak.below for plant in full.plants.solved if plant.weak), default=None)
    if not (full.wanted and below and damping > below - _NEAR_THE_EDGE):
        return full
    return replace(full, wanted=full.wanted._replace(below=damping + _BEYOND), _plants={})


def continued(earlier: Search, later: Search) -> Search:
    """Two searches as one, with the later's ranking."""
    return replace(
        later,
        evaluations=earlier.evaluations + later.evaluations,
        failed=earlier.failed + later.failed,
        history=earlier.history + later.history,
    )


def _error(believed: Outcome, true: Outcome) -> float:
    assert believed.shown is not None
    assert true.shown is not None
    return max(abs(true.shown - believed.shown), true.violation - believed.violation)
