"""What a user's search function is promised."""

import copy
import random
import traceback
from contextlib import suppress
from itertools import product
from math import inf, nan

import numpy as np
import pytest
from scipy.optimize import differential_evolution

from optplace.algorithms.own import coding
from optplace.algorithms.own.search import OwnSearch
from optplace.algorithms.problem import Candidate, Outcome, Space
from optplace.algorithms.search import search

SITES = Space((7, 0, 0, 3, 7, 2, 2, 2, 5), 2)
GENES = Space((0, 1, 1), 2, 2)


class Refused(ValueError):
    pass


def total(batch):
    random.random(), np.random.random()  # noqa: NPY002
    return [Outcome(sum(each.sites) + float(np.sum(each.genes))) for each in batch]


def run(function, space=SITES, evaluate=total, budget=20, seed=0):
    own = OwnSearch(function=function, name="mine", refusal=Refused)
    return search(own, space, evaluate, budget=budget, seed=seed)


def stubborn(problem, rng):
    while True:
        with suppress(Exception):
            copy.deepcopy(problem)(rng.random((7, problem.dimension)))


def evolution(problem, rng):
    differential_evolution(problem, [(0, 1)] * problem.dimension, rng=rng, tol=0)


def test_the_box_holds_every_placement_and_nothing_else():
    points = product(np.linspace(0, 1, 19), repeat=2)
    assert {coding.decoded(SITES, point) for point in points} == set(SITES)


@pytest.mark.parametrize(("space", "size"), [(GENES, 6), (Space((0, 1), 2, 2), 4)])
def test_a_design_survives_its_coding(space, size):
    design = Candidate((0, len(space.groups) - 1), ((0.1, 0.2), (0.3, 1.0)))
    point = coding.encoded(space, design)
    assert (len(point), coding.dimension(space), coding.decoded(space, point)) == (
        size,
        size,
        design,
    )


@pytest.mark.parametrize("usual", [0, 1])
def test_scores_keep_the_order_of_ranks(usual):
    values = [-1e12, -0.05, 0.0, 6630.28, 6630.2801, 1e12]
    outcomes = [Outcome(value, unsolved) for value in values for unsolved in range(3)]
    outcomes += [Outcome(-1e12, n, violation=v) for v in (1e-9, 2e-9, 1e9) for n in range(3)]
    scores = [coding.score(rank, usual) for rank in sorted(each.rank for each in outcomes)]
    assert all(np.diff([*scores, inf]) > 0)
    assert coding.score(Outcome(6630.28, usual).rank, usual) == 6630.28
    assert coding.score(Outcome(None).rank, usual) == inf


@pytest.mark.parametrize(
    ("function", "space"), list(product([stubborn, evolution], [SITES, GENES]))
)
def test_the_budget_ends_a_search_and_repeats_are_free(function, space):
    seen = []
    found = run(function, space, lambda batch: seen.extend(batch) or total(batch), budget=12)
    assert (found.stop, found.evaluations, len(seen), len(set(seen))) == ("budget", 12, 12, 12)


def test_the_other_endings():
    def stuck(problem, rng):
        while True:
            problem([[0, 1], [-3, 9]])

    assert run(stubborn, budget=None).stop == "exhausted"
    assert (run(stuck).stop, run(stuck).evaluations) == ("stalled", 1)
    assert run(lambda problem, rng: problem([0, 0])).stop == "returned"
    assert run(lambda problem, rng: problem([0, 0]), budget=1).stop == "budget"
    with pytest.raises(Refused, match="without a call"):
        run(lambda problem, rng: None)


@pytest.mark.parametrize(
    ("point", "words"),
    [
        ([0.5], r"\(2,\).*got shape \(1,\)"),
        (np.zeros((2, 3)), r"got shape \(2, 3\)"),
        (np.zeros((1, 1, 2)), "got shape"),
        ([[0, 1], [0]], "no array"),
        ([1j, 0], "no array"),
        ([0, nan], "NaN"),
        ([0, inf], "infinity"),
    ],
)
def test_a_bad_point_is_refused_at_its_line(point, words):
    def careless(problem, rng):
        with suppress(Exception):
            problem(point)

    with pytest.raises(Refused, match=f"mine: .*{words}") as caught:
        run(careless)
    assert "problem(point)" in "".join(traceback.format_tb(caught.tb))


@pytest.mark.parametrize("function", [stubborn, evolution])
def test_an_evaluators_error_is_neither_swallowed_nor_recast(function):
    with pytest.raises(ValueError, match="could not convert"):
        run(function, evaluate=lambda batch: float("x"))


def test_the_seed_decides_the_global_generators_too_and_they_are_put_back():
    def legacy(problem, rng):
        while True:
            problem([random.random(), *np.random.random(5)])  # noqa: NPY002

    def quiet(batch):
        return [Outcome(sum(each.sites) + float(np.sum(each.genes))) for each in batch]

    before = random.getstate()
    first = run(legacy, GENES).history
    assert first == run(legacy, GENES, quiet).history != run(legacy, GENES, seed=1).history
    assert random.getstate() == before
