"""The rules of practice, each worked out here from the plant's matrices and the controllers."""

import re
from dataclasses import replace

import numpy as np
import pytest

import optplace
from optplace._options.commands import Loops
from optplace._studies.tune.loops import tuning_problem
from optplace.algorithms.problem import Candidate
from optplace.cases import Upfc
from optplace.formulations.modal.smooth_margins import Returned

slow = pytest.mark.slow


def plant_of(result, **scenario):
    loops = result.best.controllers
    bare = replace(optplace.load(result.case.name), devices=result.case.devices)
    names = [each.input for each in loops], [each.signal for each in loops]
    return optplace.modes(bare, **scenario).state_space(*names)


def transfer(loop, s, lag_s=0.02):
    """A frequency comes from the plant with a lag of 0.02 s."""
    measured = (1 + 0.02 * s) / (1 + lag_s * s) if loop.signal.startswith("frequency") else 1
    stages = (1 + s * loop.t1) * (1 + s * loop.t3) / (1 + s * loop.t2) / (1 + s * loop.t4)
    return loop.gain * s * loop.washout / (1 + s * loop.washout) * stages * measured


def phase_errors(plant, loops):
    free = [i for i, name in enumerate(plant.states) if not re.match("(speed|angle)@", name)]
    s = 2j * np.pi * np.linspace(0.2, 1, 161)
    moved = np.linalg.solve(
        s[:, None, None] * np.eye(len(free)) - plant.A[np.ix_(free, free)], plant.B[free][None]
    )
    for index, loop in enumerate(loops):
        braking = -moved[:, :, index] @ plant.A[plant.states.index(loop.signal), free]
        yield np.abs(np.angle(braking * transfer(loop, s), deg=True)).max()


def at_zeros(values, other):
    i = np.flatnonzero(np.diff(values > 0))
    return other[i] + (other[i + 1] - other[i]) * values[i] / (values[i] - values[i + 1])


def margins(plant, loops, lag_s=0.02):
    """Each loop's gain and delay margins, from its Nyquist curve with the other loops closed."""
    omega = np.geomspace(0.05, 500, 4000)
    s, eye = 1j * omega, np.eye(len(plant.A))
    response = plant.C @ np.linalg.solve(s[:, None, None] * eye - plant.A, plant.B[None]) + plant.D
    around = np.transpose([transfer(loop, s, lag_s) for loop in loops])[:, :, None] * response
    for alone in np.transpose(1 - 1 / np.linalg.inv(np.eye(len(loops)) - around).diagonal(0, 1, 2)):
        real = at_zeros(alone.imag, alone.real)
        unit, at = (at_zeros(np.abs(alone) - 1, each) for each in (alone, omega))
        delays = np.angle(unit) % (2 * np.pi) / at
        yield min(1 / real[(real > 0) & (real < 1)], default=np.inf), delays.min(initial=np.inf)


def reported(result, rule):
    rows = [row for row in result.to_dict()["rules"] if row["rule"] == rule]
    return np.array([np.inf if row["value"] is None else row["value"] for row in rows])


def assert_margins(result, found):
    gain, delay = np.min(found, axis=0).T
    assert min(gain) > 3 * 0.995
    assert min(delay) > 0.05 * 0.99
    assert reported(result, "gain-margin").clip(0, 50) == pytest.approx(gain.clip(0, 50), rel=0.01)
    assert reported(result, "delay-margin") == pytest.approx(delay, rel=0.02)


def assert_kept(result, scales=(1,)):
    loops, plants = result.best.controllers, [plant_of(result, scale=each) for each in scales]
    phase = np.max([list(phase_errors(plant, loops)) for plant in plants], axis=0)
    noise = [each.gain * each.t1 * each.t3 / (each.t2 * each.t4) for each in loops]
    assert max(phase) <= 30
    assert max(noise) <= 500
    assert reported(result, "phase") == pytest.approx(phase, abs=0.03)
    assert reported(result, "noise") == pytest.approx(noise)
    assert_margins(result, [list(margins(plant, loops)) for plant in plants])
    assert all(check.kept for check in result.rules)
    assert "keeps every rule" in str(result)


def test_stabilisers_keep_every_rule_in_every_scenario():
    result = optplace.tune("wscc9", pss="2,3", scale="0.8,1.2", budget=150, workers=1)
    assert_kept(result, (0.8, 1.2))
    assert result.best.value > result.textbook.value > result.baseline


@pytest.mark.parametrize("algorithm", ["ga", "pso"])
def test_the_best_of_a_population_keeps_every_rule(algorithm):
    result = optplace.tune("wscc9", pss=2, algorithm=algorithm, budget=100, workers=1)
    assert_kept(result)
    assert result.best.value > result.textbook.value


def test_a_generators_trip_clears_a_fault_at_its_own_bus():
    result = optplace.tune("wscc9", pss=2, trip="3", budget=5, workers=1)
    assert "fault at bus 3, cleared by opening generator 3" in str(result)


@slow
def test_two_area_damps_well_and_survives_a_long_fault():
    result = optplace.tune("two-area", pss="all", budget=1000, workers=1)
    assert_kept(result)
    assert result.best.value >= 0.5
    assert optplace.simulate(result.case, fault=9, trip="8-9:1", clear=1.17).stable


def test_a_loop_fed_by_frequency_keeps_its_margins_when_measured_slowly():
    case = replace(optplace.load("wscc9"), devices=(Upfc(site="7-8"),))  # its lags repeat a root
    result = optplace.tune(case, loop="quadrature@7-8=frequency@7", budget=100, workers=1)
    assert result.textbook.value > result.baseline
    plant, loops = plant_of(result), result.best.controllers
    assert_margins(result, [list(margins(plant, loops, lag_s)) for lag_s in (0.02, 0.05, 0.1)])
    assert result.best.value > result.baseline


def test_a_rule_out_of_reach_is_named_and_the_gain_is_not_tuned_away():
    result = optplace.tune("wscc9", pss=2, ratio=2, budget=100, workers=1)
    (loop,), (broken,) = result.best.controllers, [c for c in result.rules if not c.kept]
    assert (broken.rule, broken.input) == ("phase", "vref@2")
    assert any("breaks the phase rule" in warning for warning in result.warnings)
    lags_s = np.geomspace(0.01, 1, 15)
    others = [replace(loop, t1=2 * t, t2=t, t3=2 * t, t4=t) for t in lags_s]
    plant = plant_of(result)
    assert 30 < broken.value < 1 + min(next(phase_errors(plant, [each])) for each in others)


def test_any_design_that_keeps_the_rules_outranks_any_that_does_not():
    problem = tuning_problem(optplace.load("wscc9"), Loops(pss="2", upfc="7-8", target=0.05))
    tuner, rng = problem.evaluate, np.random.default_rng(0)
    starts = np.array([each.genes for each in problem.space.propose(Candidate())])
    genes = rng.normal(starts[rng.integers(len(starts), size=150)], 0.04).clip(0, 1)
    designs = [Candidate((0, 1), tuple(map(tuple, each))) for each in genes.tolist()]
    ranked = sorted(zip(designs, tuner(designs), strict=True), key=lambda each: each[1].rank)
    kept = [all(check.kept for check in tuner.checks(design)) for design, _ in ranked]
    assert kept == sorted(kept, reverse=True)
    assert 10 < sum(kept) < 140


def test_the_margins_slopes_match_finite_differences():
    options = Loops(pss="2", loop="quadrature@7-8=frequency@7,in-phase@9-6=power@9-6")
    problem = tuning_problem(optplace.load("wscc9"), options)
    best = problem.unassessed(60, 0)[0].controllers
    parameters = np.array([[c.gain, c.t1, c.t2, c.t3, c.t4] for c in best])
    loop = problem.evaluate._closed((0, 1, 2))[1][-1].loop
    step = 1e-6 * np.random.default_rng(0).normal(size=(3, 5))
    ends = [Returned(loop.modal(at), at, True) for at in parameters * np.exp([-step, step])]
    for low, high in ([end.gain(3) for end in ends], [end.delay(0.05) for end in ends]):
        near = np.isfinite(low.margin) & (low.room < 4)
        predicted = ((low.slopes + high.slopes) * step).sum(axis=(1, 2))
        assert near.any()
        assert (high.room - low.room)[near] == pytest.approx(predicted[near], rel=1e-3)


def test_without_rules_there_are_none_and_a_limit_gets_a_warning():
    result = optplace.tune("wscc9", pss=2, rules="none", gain_margin=2, budget=5, workers=1)
    assert result.rules == []
    assert any("gain_margin" in each or "gain-margin" in each for each in result.warnings)


@slow
def test_a_saved_study_without_the_key_has_no_rules(tmp_path):
    optplace.tune("wscc9", pss=2, rules="none", budget=5, workers=1, out=tmp_path)
    study = tmp_path / "study.toml"
    study.write_text(study.read_text("utf-8").replace('rules = "none"\n', ""), "utf-8")
    assert optplace.run(study).rules == []
    with pytest.raises(optplace.InputError, match="overwrite"):  # its journal is another study's
        optplace.tune("wscc9", pss=2, budget=5, workers=1, out=tmp_path)
