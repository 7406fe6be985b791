"""What every search promises."""

import random
from itertools import combinations
from math import comb, nan

import numpy as np
import pytest

from optplace.algorithms.evaluations import Evaluations
from optplace.algorithms.problem import Candidate, Outcome, Space
from optplace.algorithms.search import ALGORITHMS
from searches import search_named

GROUPS = (7, 0, 0, 3, 7, 2, 2, 2, 5)
# The hybrid needs genes, and these spaces have sites alone.
every_search = pytest.mark.parametrize(
    "algorithm", [name for name in ALGORITHMS if name != "hybrid"]
)


def placements(groups, count):
    sets = combinations(range(len(groups)), count)
    return [sites for sites in sets if len({groups[site] for site in sites}) == count]


def rugged(sites):
    return float(sum(site * site for site in sites) % 11)


def recording(seen, outcome=lambda sites: Outcome(rugged(sites), detail=sites)):
    def evaluate(batch):
        for candidate in batch:
            result = outcome(candidate.sites)
            seen.append(candidate.sites)
            yield result

    return evaluate


@pytest.mark.parametrize("count", range(1, 7))
def test_size_counts_the_placements(count):
    assert Space(GROUPS, count).size == len(placements(GROUPS, count))


def test_size_of_a_large_space_is_exact():
    assert Space(tuple(site // 2 for site in range(20_000)), 5).size == comb(10_000, 5) * 2**5


@every_search
@pytest.mark.parametrize("count", [1, 2, 3, 5, 6])
def test_without_a_budget_each_placement_is_tried_once(algorithm, count):
    seen = []
    found = search_named(algorithm, Space(GROUPS, count), recording(seen), budget=None)
    assert sorted(seen) == placements(GROUPS, count)
    assert (found.stop, found.evaluations) == ("exhausted", len(seen))
    best = sorted(seen, key=lambda sites: (rugged(sites), sites))[:10]
    assert [(each.sites, outcome.detail) for each, outcome in found.ranking] == [
        (sites, sites) for sites in best
    ]


@every_search
@pytest.mark.parametrize("budget", [0, 1, 47])
def test_budget_history_and_progress(algorithm, budget):
    seen, told = [], []
    found = search_named(
        algorithm, Space(GROUPS, 3), recording(seen), budget=budget, progress=told.append
    )
    assert (found.stop, found.evaluations, len(seen)) == ("budget", budget, budget)
    assert told == list(range(1, budget + 1))
    assert found.history == [min(map(rugged, seen[:done])) for done in told]


@every_search
@pytest.mark.parametrize("value", [None, nan])
def test_every_evaluation_may_fail(algorithm, value):
    evaluate = recording([], lambda sites: Outcome(value))
    found = search_named(algorithm, Space(GROUPS, 3), evaluate, budget=45, baseline=Outcome(value))
    assert (found.ranking, found.failed, found.history) == ([], 45, [None] * 45)


@every_search
def test_an_interrupt_keeps_what_was_found(algorithm):
    seen = []

    def outcome(sites):
        if len(seen) == 25:
            raise KeyboardInterrupt
        return Outcome(rugged(sites))

    found = search_named(algorithm, Space(GROUPS, 3), recording(seen, outcome), budget=None)
    assert (found.stop, found.evaluations) == ("interrupted", 25)
    assert found.ranking[0][1].value == min(map(rugged, seen))


@pytest.mark.parametrize("algorithm", ["guided", "ga", "pso"])
def test_the_seed_alone_decides_the_sequence(algorithm):
    def noisy(sites):
        random.random(), np.random.random()  # noqa: NPY002
        return Outcome(rugged(sites))

    first, again, other = [], [], []
    space = Space(tuple(range(30)), 3)
    search_named(algorithm, space, recording(first), budget=90, seed=1)
    search_named(algorithm, space, recording(again, noisy), budget=90, seed=1)
    search_named(algorithm, space, recording(other), budget=90, seed=2)
    assert first == again != other


@pytest.mark.parametrize("space", [Space(GROUPS, 3), Space(GROUPS, 2, genes=3)])
def test_the_heuristics_and_their_baseline_start_from_one_population(space):
    def start(algorithm):
        seen = []

        def evaluate(batch):
            seen.extend(batch)
            return [Outcome(1.0)] * len(batch)

        search_named(algorithm, space, evaluate, budget=20)
        return seen

    assert start("ga") == start("pso") == start("pso-ring") == start("random")


@pytest.mark.parametrize("algorithm", ["ga", "pso", "pso-ring"])
def test_heuristics_beat_chance(algorithm):
    """Chance finds the best of 2,244 pairs in 500 draws for two seeds of ten."""
    space = Space(tuple(site // 2 for site in range(68)), 2)
    hits = 0
    for seed in range(10):
        worth = np.random.default_rng(seed).exponential(size=68)

        def outcome(sites, worth=worth):
            return Outcome(-np.tanh(worth[list(sites)].sum() / 5))

        found = search_named(algorithm, space, recording([], outcome), budget=500, seed=seed)
        best = np.sort(worth.reshape(34, 2).max(axis=1))[-2:].sum()
        hits += found.history[-1] == pytest.approx(-np.tanh(best / 5))
    assert hits >= 8


def test_a_repeat_costs_nothing_and_worth_is_dropped():
    seen = []
    evaluations = Evaluations(
        Space(GROUPS, 1), recording(seen, lambda _: Outcome(1.0, estimated_benefit=np.ones(9))), 5
    )
    evaluations.submit([Candidate((0,)), Candidate((0,))])
    evaluations.submit([Candidate((0,)), Candidate((1,))])
    assert (seen, evaluations.remaining) == ([(0,), (1,)], 3)
    assert [outcome.estimated_benefit for _, outcome in evaluations.ranking] == [None, None]
