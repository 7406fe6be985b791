"""Reduced plants beside the full ones, on built-in cases that are made to count as large."""

import pickle
from dataclasses import replace

import numpy as np
import pytest

import optplace
from optplace._studies.tune import reduced_search as steering
from optplace._studies.tune.goal import Goal
from optplace._studies.tune.ranges import Loop, Ranges
from optplace._studies.tune.tuner import Tuner
from optplace.algorithms.problem import Candidate
from optplace.cases.scenarios import Scenario
from optplace.formulations.modal.modes import damping_ratio
from optplace.formulations.modal.reduction import DETAILS, Detail

RANGES = Ranges(None, (0.01, 2), 20, 10, 0.1)
DESIGN = Candidate((0, 1), ((0.4, 0.7, 0.4, 0.6, 0.5), (0.6, 0.5, 0.6, 0.4, 0.5)))
CRUDE = Detail(0.3, 1, 0.99)
STUDY = {"pss": "2,3", "rules": "none", "budget": 60, "workers": 1}


def tuner_of(case, *loops):
    loops = [Loop(*loop) for loop in loops]
    return Tuner(optplace.load(case), [Scenario()], loops, RANGES, Goal(None, None), False)


@pytest.mark.parametrize(
    "loop", [("vref@31", "accelerating@31"), ("quadrature@17-18", "power@17-18")]
)
def test_the_weak_roots_are_those_of_the_full_plant(loop):
    full = tuner_of("ne39", ("vref@38", "speed@38"), loop)
    small = replace(full, detail=DETAILS[0])
    (expected,), (found,) = full.roots(DESIGN), small.roots(DESIGN)
    assert len(found) < len(expected)
    weak = (np.sort_complex(roots[damping_ratio(roots) < 0.15]) for roots in (found, expected))
    assert next(weak) == pytest.approx(next(weak), abs=1e-3)
    assert list(pickle.loads(pickle.dumps(small))([DESIGN])) == list(small([DESIGN]))


def test_modes_that_are_held_still_stay_among_the_roots(monkeypatch):
    monkeypatch.setattr(Detail, "most_modes", lambda *_: 7)
    full = tuner_of("ne39", ("vref@38", "speed@38"), ("vref@31", "speed@31"))
    small = replace(full, detail=DETAILS[0])
    (found,), before = small.roots(DESIGN), full.plants.first.roots
    assert np.isin(before, found).sum() == np.sum(damping_ratio(before) < 0.3) - 7 > 0
    (sloped,), (plain,) = small([DESIGN._replace(sloped=True)]), small([DESIGN])
    assert sloped.value == pytest.approx(plain.value)


@pytest.mark.parametrize("details", [(CRUDE,), (CRUDE, DETAILS[0])])
def test_a_misleading_plant_is_refined_or_named(details, monkeypatch):
    monkeypatch.setattr(steering, "_MOST_UNREDUCED_STATES", 0)
    monkeypatch.setattr(steering, "DETAILS", details)
    monkeypatch.setattr("optplace._studies.tune.tuner._WORTH_REDUCING", np.inf)
    result, refined = optplace.tune("wscc9", **STUDY), len(details) > 1
    assert any("reduced plant" in text for text in result.warnings) != refined
    assert (abs(result.history[-1] - result.best.value) < steering.AGREEMENT) == refined
    for design in (result.best, result.textbook):
        tuned = replace(optplace.load("wscc9"), controllers=design.controllers)
        assert design.value == pytest.approx(optplace.modes(tuned).modes[0].damping, abs=1e-6)


def test_a_comparison_is_not_steered(monkeypatch):
    options = {"pss": "38", "runs": 2, "budget": 10, "workers": 1}
    monkeypatch.setattr(steering, "_MOST_UNREDUCED_STATES", 0)
    monkeypatch.setattr("optplace._studies.tune.tuner.reduced", lambda *_: pytest.fail("reduced"))
    assert set(optplace.compare("tune", "ne39", **options).algorithms) == {"ga", "pso"}
