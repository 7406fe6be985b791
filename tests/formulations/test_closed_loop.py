from dataclasses import replace

import numpy as np
import pytest

import optplace
from optplace._studies.tune.goal import Goal
from optplace._studies.tune.ranges import Coding, Loop, Ranges, at_bound
from optplace._studies.tune.tuner import Tuner
from optplace.algorithms.problem import Candidate
from optplace.cases.scenarios import Scenario

RANGES = Ranges(None, (0.01, 2), 20, 10, 0.1)
GENES = np.array([[0.3, 0.7, 0.4, 0.6, 0.2], [0.4, 0.3, 0.6, 0.8, 0.5]])


@pytest.mark.parametrize("target", [None, 0.9])
@pytest.mark.parametrize(
    ("case", "loops"),
    [
        ("wscc9", [("vref@2", "speed@2"), ("quadrature@9-6", "power@9-6")]),
        ("smib", [("m-series@2-3", "power@2-3"), ("angle-shunt@2-3", "voltage@2")]),
    ],
)
def test_slopes_match_finite_differences(case, loops, target):
    loops = [Loop(*loop) for loop in loops]
    tuner = Tuner(optplace.load(case), [Scenario()], loops, RANGES, Goal(None, target), False)

    def leading_rows(genes):
        (outcome,) = tuner([Candidate((0, 1), tuple(map(tuple, genes)), sloped=True)])
        return np.vstack([outcome.slopes.pieces[:1], outcome.slopes.limits[:1]])

    steps = 1e-6 * np.eye(GENES.size).reshape(-1, *GENES.shape)
    differences = [(leading_rows(GENES + h) - leading_rows(GENES - h))[:, 0] / 2e-6 for h in steps]
    assert leading_rows(GENES)[:, 1:] == pytest.approx(np.transpose(differences), abs=1e-5)


def test_genes_come_back_from_their_parameters():
    coding = Coding(RANGES, [Loop("vref@2", "speed@2"), Loop("shunt@7-8", "voltage@7")])
    assert coding.genes(coding.parameters(GENES)) == pytest.approx(GENES)


@pytest.mark.parametrize(
    ("allowed", "ends"),
    [
        ((-1, 20), [-1, 20]),
        ((-20, 1), [-20, 1]),
        ((-20, -1), [-1, -20]),
        ((-20, 0), [-0.002, -20]),
        ((0, 20), [0.002, 20]),
        ((-5, -5), [-5, -5]),
    ],
)
def test_the_genes_reach_both_ends_of_a_range_of_gain(allowed, ends):
    ranges = replace(RANGES, gain=allowed)
    coding = Coding(ranges, [Loop("vref@2", "speed@2")] * 2)
    genes = np.column_stack([[0, 1], GENES[:, 1:]])
    controllers = coding.controllers(genes)
    assert [each.gain for each in controllers] == pytest.approx(ends)
    assert [at_bound(ranges, each) for each in controllers] == [["gain"] * (ends[0] != ends[1])] * 2
    back = coding.parameters(coding.genes(coding.parameters(genes)))
    assert back[:, 0] == pytest.approx(ends)
