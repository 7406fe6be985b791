import numpy as np
import pytest

from optplace.algorithms.problem import Candidate, Gradients, Outcome, Space
from searches import search_named

CORNERS = np.array([[0.1, 0.1], [0.9, 0.1], [0.5, 0.9]])


def farthest_corner(batch, highest=1.0):
    """Site s adds s to the largest squared distance; the second gene may not pass `highest`."""
    for candidate in batch:
        offsets = np.array(candidate.genes[0]) - CORNERS
        pieces = np.column_stack([candidate.sites[0] + (offsets**2).sum(axis=1), 2 * offsets])
        slack = highest - candidate.genes[0][1]
        slopes = Gradients(pieces, np.array([[slack - 1e-9, 0, -1]]))
        yield Outcome(pieces[:, 0].max(), violation=max(-slack, 0), slopes=slopes)


def space():
    starts = [Candidate((site,), ((0.9, 0.9),)) for site in (2, 1, 0)]
    return Space((0, 1, 2), 1, 2, lambda partial: starts)


@pytest.mark.parametrize(("highest", "centre"), [(1.0, (0.5, 0.4)), (0.3, (0.5, 0.3))])
def test_it_finds_the_best_site_and_the_centre_of_the_smallest_circle(highest, centre):
    found = search_named(
        "hybrid", space(), lambda batch: farthest_corner(batch, highest), budget=300
    )
    best = found.ranking[0][0]
    assert (best.sites, best.genes[0][1]) == ((0,), pytest.approx(centre[1], abs=1e-5))
    assert best.genes[0][0] == pytest.approx(centre[0], abs=1e-2)
    assert found.evaluations == 300


@pytest.mark.parametrize("budget", [1, 2, 7, 30])
def test_any_budget_gives_an_answer(budget):
    found = search_named("hybrid", space(), farthest_corner, budget=budget)
    assert (found.evaluations, bool(found.ranking)) == (budget, True)
