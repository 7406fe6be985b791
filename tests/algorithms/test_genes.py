"""The GA and the PSO on real genes, alone and with sites. Every optimum is a closed form."""

import gc
import random
import tracemalloc
from statistics import median

import numpy as np
import pytest

from optplace.algorithms import gene_pool
from optplace.algorithms.problem import Candidate, Outcome, Space
from searches import search_named

pytestmark = pytest.mark.parametrize("algorithm", ["ga", "pso"])

FIXED = Space((0, 1), 2, genes=5)
MIXED = Space(tuple(site // 4 for site in range(400)), 2, genes=3)


def run(algorithm, space, value, budget, seed=0):
    batches = []

    def evaluate(batch):
        batches.append(list(batch))
        return [Outcome(value(each)) for each in batch]

    found = search_named(algorithm, space, evaluate, budget=budget, seed=seed)
    return found, [each for batch in batches for each in batch], batches


def total(candidate):
    return sum(map(sum, candidate.genes))


@pytest.mark.parametrize(
    "space", [FIXED, MIXED, Space((0,), 1, genes=1), Space((0, 0, 1, 1), 2, genes=1)]
)
@pytest.mark.parametrize("budget", [1, 47, 1500])
def test_candidates_are_valid_and_new_even_with_the_optimum_in_a_corner(algorithm, space, budget):
    found, seen, batches = run(algorithm, space, total, budget)
    assert (found.stop, found.evaluations, len(set(seen))) == ("budget", budget, budget)
    assert all(len(batch) >= 20 for batch in batches[:-1])
    for sites, genes, _ in seen:
        assert list(sites) == sorted(sites)
        assert len({space.groups[site] for site in sites}) == len(sites) == space.count
        assert [len(row) for row in genes] == [space.genes] * space.count
        assert all(type(gene) is float and 0 <= gene <= 1 for row in genes for gene in row)


@pytest.mark.parametrize("value", [None, float("nan")])
def test_every_evaluation_may_fail(algorithm, value):
    found, _, _ = run(algorithm, MIXED, lambda _: value, 1500)
    assert (found.ranking, found.failed) == ([], 1500)


def test_the_seed_alone_decides_the_sequence(algorithm):
    def noisy(candidate):
        random.random(), np.random.random()  # noqa: NPY002
        return total(candidate)

    first, again, other = (
        run(algorithm, MIXED, value, 300, seed)[1]
        for value, seed in [(total, 1), (noisy, 1), (total, 2)]
    )
    assert first == again != other


def test_a_quarter_of_the_start_is_a_spread_of_completed_proposals(algorithm):
    genes = (0.25, 0.5, 0.75)
    proposals = [Candidate((site,), (genes,)) for site in range(400)]
    space = Space(MIXED.groups, 2, 3, lambda _: proposals)
    start = run(algorithm, space, total, 100)[2][0]
    taken = [each.sites[each.genes.index(genes)] for each in start if genes in each.genes]
    assert len(set(taken)) == len(start) // 4
    assert min(taken) == 0
    assert max(taken) > 200
    assert start == run("ga", space, total, 100)[2][0]


def test_a_minimax_with_oblique_ridges(algorithm):
    turn = np.linalg.qr(np.random.default_rng(0).normal(size=(10, 10)))[0]

    def value(candidate):
        return float(abs(turn @ (np.ravel(candidate.genes) - 0.3)).max())

    ends = [run(algorithm, FIXED, value, 4000, seed)[0].history[-1] for seed in range(3)]
    assert median(ends) < 0.02


@pytest.mark.slow
def test_sites_and_their_own_genes_are_found_together(algorithm):
    """Chance reaches about 0.55 of the optimum in as many draws."""
    draws = np.random.default_rng(0)
    worth, ideal = draws.exponential(size=400), draws.random((400, 3))

    def value(candidate):
        sites = list(candidate.sites)
        return float(-worth[sites] @ (1 - abs(ideal[sites] - candidate.genes).max(axis=1)))

    best = np.sort(worth.reshape(100, 4).max(axis=1))[-2:].sum()
    ends = [run(algorithm, MIXED, value, 6000, seed)[0].history[-1] for seed in range(11)]
    assert median(ends) < -0.9 * best


def test_a_converged_population_starts_afresh(algorithm):
    def value(candidate):
        return 1 + abs(candidate.genes[0][0] - 0.1)

    batches = run(algorithm, Space((0,), 1, genes=1), value, 5000)[2]
    middles = [median(each.genes[0][0] for each in batch) for batch in batches]
    converged = next(step for step, middle in enumerate(middles) if abs(middle - 0.1) < 0.01)
    assert max(middles[converged:]) > 0.3


@pytest.mark.slow
def test_memory_grows_by_little_more_than_the_history(algorithm, monkeypatch):
    monkeypatch.setattr(gene_pool, "REMEMBERED", 100)

    def peak_bytes(budget):
        gc.collect()  # empties the free lists, whose reuse tracemalloc does not see
        tracemalloc.start()
        search_named(algorithm, FIXED, lambda batch: [Outcome(1.0)] * len(batch), budget=budget)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return peak

    run(algorithm, FIXED, total, 100)  # imports
    assert peak_bytes(4000) - peak_bytes(2000) < 2000 * 100  # a candidate takes 500 bytes
