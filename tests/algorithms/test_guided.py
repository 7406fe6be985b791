"""Guided search against brute force."""

import numpy as np
import pytest

from optplace.algorithms.guided import cuts, shortlist
from optplace.algorithms.problem import Outcome, Space
from searches import search_named


def convex(site_count, seed):
    """A convex function of the sites' indicators, whose cuts are therefore true."""
    rng = np.random.default_rng(seed)
    relief, price = rng.exponential(size=(6, site_count)) ** 2 / 4, rng.random(site_count) / 5

    def outcome(sites):
        left = np.exp(-relief[:, list(sites)].sum(axis=1))
        return Outcome(
            left.sum() + price[list(sites)].sum(), estimated_benefit=left @ relief - price
        )

    return outcome


def guided(space, outcome, baseline):
    seen = []

    def evaluate(batch):
        seen.extend(each.sites for each in batch)
        return [outcome(each.sites) for each in batch]

    return search_named("guided", space, evaluate, budget=None, baseline=baseline), seen


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("count", [1, 2, 3, 4])
def test_each_step_takes_the_least_bound_and_the_last_is_optimal(count, seed, monkeypatch):
    monkeypatch.setattr(cuts, "SHORTLIST_PER_CUT", 1)  # so that a small space overflows the list
    monkeypatch.setattr(shortlist, "CELLS", 64)
    space = Space(tuple(np.random.default_rng(seed).integers(12, size=20).tolist()), count)
    solvable = convex(20, seed)

    def outcome(sites):
        return Outcome(None) if sum(sites) % 5 == 1 else solvable(sites)

    found, seen = guided(space, outcome, outcome(()))
    every = [each.sites for each in space]
    bounds = np.full(len(every), -np.inf)
    for solved, following in zip([(), *seen], seen, strict=False):
        cut = outcome(solved)
        if cut.value is not None:
            gains = (
                cut.estimated_benefit[np.array(every)].sum(axis=1)
                - cut.estimated_benefit[list(solved)].sum()
            )
            bounds = np.maximum(bounds, cut.value - gains)
        assert bounds[every.index(following)] == pytest.approx(bounds.min(), abs=1e-12)
        bounds[every.index(following)] = np.inf
    assert found.ranking[0][1].value == min(outcome(sites).rank for sites in every)[-1]
    assert (found.stop, found.below_bound) == ("bound", 0)


@pytest.mark.parametrize(("site_count", "count"), [(350, 5), (4000, 3), (60, 30)])
def test_a_linear_problem_takes_one_solve_and_two_trials(site_count, count):
    worth = np.random.default_rng(0).normal(size=site_count)

    def outcome(sites):
        return Outcome(-worth[list(sites)].sum(), estimated_benefit=worth)

    space = Space(tuple(site // 2 for site in range(site_count)), count)
    found, _ = guided(space, outcome, outcome(()))
    best = np.sort(worth.reshape(-1, 2).max(axis=1))[-count:].sum()
    assert (found.stop, found.history) == ("bound", [pytest.approx(-best)] * 3)


@pytest.mark.parametrize("baseline", [None, Outcome(None)])
def test_without_a_baseline_the_first_solved_placement_gives_the_cut(baseline):
    space, outcome = Space(tuple(range(20)), 2), convex(20, 0)
    found, _ = guided(space, outcome, baseline)
    assert found.stop == "bound"
    assert found.history[-1] == min(outcome(each.sites).value for each in space)


def test_fewer_unsolved_parts_restart_the_cuts():
    def outcome(sites):
        if sites == (0,):
            return Outcome(50.0, 0, np.array([0.0, 2.0, 1.0, 9.0, 0.0]))
        if sites == (3,):
            return Outcome(41.0, 0, np.array([0.0, 1.0, 0.5, 0.0, 0.0]))
        return Outcome(100.0, 1, np.array([5.0, 2.0, 1.0, 0.0, 3.0]))

    found, seen = guided(Space(tuple(range(5)), 1), outcome, outcome(()))
    assert (seen[:2], found.history[-1], found.below_bound) == ([(0,), (3,)], 41.0, 0)


def singles(promised, gains, cuts=None):
    """A search for one site from a baseline of 100. `cuts` has the worths that some sites give."""

    def outcome(sites):
        return Outcome(100.0 - gains[sites[0]], estimated_benefit=(cuts or {}).get(sites[0]))

    space = Space(tuple(range(len(gains))), 1)
    return guided(space, outcome, Outcome(100.0, estimated_benefit=np.array(promised, float)))


def test_a_value_below_its_bound_is_counted_and_widens_the_search():
    # Site 0 shows an error of 1, so sites that promise over 11 - 3 are still worth a solve.
    promised = [10, 9.8, 9.6, 9.4, 9.2, 9, 3, 2, 1, 0]
    found, seen = singles(promised, [11, 9, 9, 9, 9, 11.1, 3, 2, 1, 0])
    assert (found.ranking[0][0].sites, found.below_bound, found.stop) == ((5,), 2, "bound")
    assert (9,) not in seen


def test_a_trial_finds_out_a_bound_that_no_promising_placement_tests():
    found, _ = singles([10, 9, 8, 7, 6, 5, -50, -50, -50], [10, 9, 9.9, 7, 6, 12, -50, -50, -50])
    assert found.ranking[0][0].sites == (5,)


def test_a_cut_that_lies_above_an_earlier_value_rules_nothing_out():
    # Site 0's cut puts the baseline at 110, and every other site too.
    cuts = {0: np.array([15.0, 0, 0, 0, 0, 0])}
    found, _ = singles([20, 19, 18, 17, 16, 15], [5, -10, -10, -10, -10, 12], cuts)
    assert found.ranking[0][0].sites == (5,)


def test_a_budget_that_ends_a_widened_search_is_named():
    baseline = Outcome(10.0, estimated_benefit=np.array([2.0, 1.0]))
    found = search_named(
        "guided", Space((0, 1), 1), lambda _: [Outcome(5.0)], budget=1, baseline=baseline
    )
    assert (found.stop, found.below_bound) == ("budget", 1)
