from dataclasses import dataclass
from itertools import product

import numpy as np
import pytest

from optplace.algorithms.base import Algorithm, setting
from optplace.algorithms.problem import Outcome, Space
from optplace.algorithms.search import ALGORITHMS, search
from searches import search_named

SITES = Space(tuple(range(12)), 2)
GENES = Space((0, 1), 2, 3)


def total(batch):
    return [Outcome(sum(each.sites) + float(np.square(each.genes).sum())) for each in batch]


@pytest.mark.parametrize(("name", "space"), list(product(["ga", "pso"], [SITES, GENES])))
def test_every_setting_works_at_its_least(name, space):
    for key, allowed in ALGORITHMS[name].suited_to(space).ranges.items():
        least = allowed.choices[0] if allowed.choices else allowed.least
        found = search_named(name, space, total, budget=50, settings={key: least})
        assert found.evaluations == 50


def test_neighbourhoods_differ_for_genes():
    kinds = [{"neighbourhood": kind} for kind in ("ring", "global", "widening")]
    found = [search_named("pso", GENES, total, budget=300, settings=kind).history for kind in kinds]
    assert len(set(map(tuple, found))) == 3
    assert search_named("pso-ring", GENES, total, budget=300).history == found[0]


def test_an_algorithm_outside_the_table_runs_with_its_own_setting():
    @dataclass(frozen=True)
    class Stride(Algorithm):
        step: int = setting(1, 1, 10)

        def run(self, evaluations, rng):
            evaluations.submit(list(evaluations.space)[:: self.step])
            return "bound"

    found = search(Stride(step=6), SITES, total, budget=None)
    assert Stride(step=6).settings == {"step": 6}
    assert (found.evaluations, found.stop, found.history[-1]) == (66 // 6, "bound", 0 + 1)
