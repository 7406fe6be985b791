from itertools import product

import numpy as np
import pytest

from optplace.algorithms.problem import Outcome, Space
from optplace.algorithms.search import search
from optplace.algorithms.settings import RANGES, default_settings

SITES = Space(tuple(range(12)), 2)
GENES = Space((0, 1), 2, 3)


def total(batch):
    return [Outcome(sum(each.sites) + float(np.square(each.genes).sum())) for each in batch]


@pytest.mark.parametrize(("name", "space"), list(product(["ga", "pso"], [SITES, GENES])))
def test_every_setting_works_at_its_least(name, space):
    for key in default_settings(name, space).keys() - {"neighbourhood"}:
        found = search(name, space, total, budget=50, settings={key: RANGES[key].least})
        assert found.evaluations == 50


def test_neighbourhoods_differ_for_genes():
    kinds = [{"neighbourhood": kind} for kind in ("ring", "global", "widening")]
    found = [search("pso", GENES, total, budget=300, settings=kind).history for kind in kinds]
    assert len(set(map(tuple, found))) == 3
    assert search("pso-ring", GENES, total, budget=300).history == found[0]
