"""The sparse path of `tune` and `rank`, forced on small grids and compared with the dense one."""

from dataclasses import replace

import numpy as np
import pytest

import optplace
from optplace._studies.tune.goal import Goal
from optplace._studies.tune.rules import Check, on_the_whole
from optplace.formulations.modal import weak_part
from optplace.formulations.modal.linear import Linearisation
from optplace.formulations.modal.margins import Margins, margins_of
from optplace.formulations.modal.plant import LinearPlant


def force_sparse(patch):
    patch.setattr(weak_part, "MOST_DENSE_STATES", 0)
    patch.setattr(Linearisation, "a", property(lambda _: pytest.fail("A was formed")))
    patch.setattr(weak_part, "_VAST_ABOVE", 0)


@pytest.fixture(scope="module")
def tuned():
    with pytest.MonkeyPatch.context() as patch:
        force_sparse(patch)
        return optplace.tune("ne39", pss=[30, 34, 38], budget=60, workers=1)


@pytest.fixture(scope="module")
def dense(tuned):
    loops = tuned.best.controllers
    return LinearPlant(tuned.case, False, *zip(*((c.input, c.signal) for c in loops), strict=True))


def test_the_damping_is_the_whole_systems(tuned, dense):
    assert tuned.to_dict()["method"] == "sparse"
    assert tuned.baseline == pytest.approx(optplace.modes("ne39").modes[0].damping, abs=1e-7)
    assert tuned.best.value == pytest.approx(dense.modes[0].damping, abs=1e-7)
    assert tuned.history[-1] == pytest.approx(tuned.best.value, abs=1e-3)
    assert tuned.best.value > tuned.baseline


def test_margins_and_root_locus_are_the_dense_ones(tuned, dense):
    loops = tuned.best.controllers
    expected = margins_of(dense, loops)
    assert any(each.gain_up for each in expected)
    for found, true in zip(tuned._assessment.margins, expected, strict=True):
        assert np.array(found, float) == pytest.approx(np.array(true, float), 1e-3, nan_ok=True)
    doubled = replace(
        tuned.case, controllers=(replace(loops[0], gain=2 * loops[0].gain), *loops[1:])
    )
    weakest = LinearPlant(doubled).roots[:3]
    locus = tuned._assessment.loop_modes[loops[0]].locus(np.linspace(1, 2, 10))[-1]
    assert np.nanmin(np.abs(weakest[:, None] - locus), axis=1).max() < 1e-3


@pytest.mark.slow
def test_a_fault_that_is_asked_for_is_run_and_watched_briefly(monkeypatch):
    force_sparse(monkeypatch)
    found = optplace.tune("smib", pss=[1], fault=1, budget=20, workers=1).to_dict()
    assert found["simulation"]["borne_out"]
    assert found["clearing"]["watched_s"] == 4
    assert found["clearing"]["after_s"] > 0


def test_what_is_left_out_is_said(tuned, tmp_path):
    tuned.save(tmp_path)
    clearing = tuned.to_dict()["clearing"]
    assert clearing["watched_s"] == 0
    assert "not sought" in clearing["after_note"]
    text = " ".join(str(tuned).split())
    assert f"`--fault {clearing['fault']}` asks for it" in text
    assert "from 0.1 to 3 Hz" in text
    assert tuned.to_dict()["simulation"]["borne_out"] is None


def test_a_count_that_disagrees_is_not_called_stable(tuned):
    found = tuned._assessment
    effect = replace(found.effect, weak=found.effect.weak._replace(complete=False))
    doubted = replace(found, effects=type(found.effects)(found.effects.scenarios, [effect]))
    assert found.keys()["stable"] is True
    assert doubted.keys()["stable"] is None
    assert "not shown to be stable" in doubted.sentences()[0]


def test_roots_at_the_origin_are_named(tuned):
    found = tuned._assessment
    effect = replace(found.effect, weak=found.effect.weak._replace(at_origin=2))
    marginal = replace(found, effects=type(found.effects)(found.effects.scenarios, [effect]))
    assert marginal.keys()["stable"] is False
    assert any("2 roots at the origin" in text for text in marginal.warnings)


@pytest.mark.parametrize("index", ["residue", "controllability", "observability", "singular-value"])
def test_rankings_are_the_dense_ones(index, monkeypatch):
    def values():
        found = optplace.rank("ne39", index=index, device="pss", mode=1.1).ranking
        return {entry.name: entry.value for entry in found}

    expected = values()
    force_sparse(monkeypatch)
    assert values() == pytest.approx(expected, rel=1e-4)


def test_itae_is_refused(monkeypatch):
    monkeypatch.setattr(weak_part, "MOST_DENSE_STATES", 0)
    with pytest.raises(optplace.InputError, match="reads every machine"):
        optplace.tune("wscc9", pss=[2], objective="itae")


def test_a_root_may_leave_the_weak_ones_while_another_enters():
    """Matched as they stand, the root above the band would succeed the one in it, and count."""
    before = np.array([-0.2 + 4j, -0.48 + 6j, -0.3 + 6.5j])
    after = np.array([-0.48 + 6j, -0.3 + 6.5j, -0.85 + 9j])
    goal = Goal((0.1, 1.0), None)
    assert goal.value(before, after) < 0.05
    assert goal.value(*weak_part.on_equal_terms(before, after, 0.1)) == pytest.approx(0.0797, 1e-3)


def test_the_whole_system_overrules_a_reduced_plants_margin(tuned):
    loop = tuned.best.controllers[0]
    kept = [Check("gain-margin", loop.input, 3.1, 3, True)]
    (check,) = on_the_whole(kept, [loop], [Margins(None, 2.9, None)], stable=True)
    assert (check.value, check.kept) == (2.9, False)
    assert not on_the_whole(kept, [loop], [Margins()], stable=False)[0].kept
