"""The objectives `decay` and `itae`, against `modes`, `simulate` and finite differences."""

import numpy as np
import pytest

import optplace
from optplace._options.groups import TUNED
from optplace._studies.tune.goal import Goal
from optplace._studies.tune.objectives.table import TUNING_OBJECTIVES
from optplace._studies.tune.ranges import Loop, Ranges
from optplace._studies.tune.tuner import Tuner
from optplace.algorithms.problem import Candidate
from optplace.cases.scenarios import Scenario

WSCC9_INERTIAS = {"1": 23.64, "2": 6.4, "3": 3.01}  # Sauer and Pai, on 100 MVA
QUICK = {"budget": 60, "workers": 1}


def simulated_itae(case, inertias, stiff):
    """A small pulse is a small step less itself 0.1 s later; it is then scaled to 0.05 pu."""
    total, small = 0.0, 2e-4
    for machine in inertias:
        run = optplace.simulate(case, step={f"torque@{machine}": small}, start=0, until=10)
        time = np.linspace(0, 10, 1001)
        steps = np.array([np.interp(time, run.time, run.signals[f"speed@{n}"]) for n in inertias])
        speeds = steps - np.pad(steps, ((0, 0), (10, 0)))[:, :-10]
        centre = 0 if stiff else np.average(speeds, axis=0, weights=list(inertias.values()))
        error = time * np.abs(speeds - centre).sum(axis=0)
        total += 0.01 * (error.sum() - error[-1] / 2)
    return total * 0.05 / small


@pytest.mark.slow
@pytest.mark.parametrize(
    ("case", "loops", "inertias"),
    [
        ("wscc9", ["vref@2=accelerating@2", "quadrature@7-8"], WSCC9_INERTIAS),
        ("smib", ["m-series@2-3=speed@1"], {"1": 4}),
    ],
)
def test_itae_is_the_integral_over_a_simulation(case, loops, inertias):
    result = optplace.tune(case, loop=loops, objective="itae", **QUICK)
    assert result.best.value < result.baseline
    expected = simulated_itae(result.case, inertias, stiff=case == "smib")
    assert result.best.value == pytest.approx(expected, rel=0.02)
    assert "pu s²" in str(result)


def test_decay_is_that_of_the_tuned_cases_slowest_swing():
    result = optplace.tune("wscc9", pss=[2, 3], objective="decay", **QUICK)
    after, before = (optplace.modes(case).modes for case in (result.case, "wscc9"))
    for value, modes in ((result.best.value, after), (result.baseline, before)):
        assert value == pytest.approx(min(-m.eigenvalue.real for m in modes if m.kind != "control"))
    assert result.best.value > 2 * result.baseline
    assert result.best.damping == pytest.approx(min(mode.damping for mode in after))
    assert result.to_dict()["objective"] == "decay"


def tuner_for(name, case, *loops):
    goal = Goal(None, None, objective=TUNING_OBJECTIVES[name])
    ranges = Ranges(None, (0.01, 2), 20, 10, 0.1)
    return Tuner(optplace.load(case), [Scenario()], [Loop(*e) for e in loops], ranges, goal, False)


@pytest.mark.parametrize("name", ["decay", "itae"])
def test_slopes_agree_with_finite_differences(name):
    tuner = tuner_for(name, "wscc9", ("vref@2", "speed@2"), ("vref@3", "accelerating@3"))
    genes = np.array([0.5, 0.8, 0.4, 0.7, 0.3, 0.4, 0.9, 0.6, 0.6, 0.2])

    def outcome(at, sloped=False):
        return next(tuner([Candidate((0, 1), tuple(map(tuple, at.reshape(2, 5))), sloped)]))

    nudges = 1e-6 * np.eye(10)
    expected = [(outcome(genes + d).value - outcome(genes - d).value) / 2e-6 for d in nudges]
    assert outcome(genes, True).slopes.pieces[0, 1:] == pytest.approx(expected, rel=1e-3, abs=1e-5)


@pytest.mark.parametrize("name", ["decay", "itae"])
def test_no_unstable_design_ranks_above_a_stable_one(name):
    tuner = tuner_for(name, "smib", ("m-shunt@2-3", "speed@1"))
    designs = [Candidate((0,), (tuple(g),)) for g in np.random.default_rng(0).random((60, 5))]
    ranked = sorted(zip(tuner(designs), designs, strict=True), key=lambda each: each[0].rank)
    unstable = [bool(tuner.roots(design)[0].real.max() > 0) for _, design in ranked]
    assert unstable == sorted(unstable)
    assert set(unstable) == {False, True}


def test_a_swing_that_stops_oscillating_still_counts():
    tuner = tuner_for("decay", "smib", ("m-shunt@2-3", "speed@1"))
    judge = tuner._closed((0,))[1][0].judged_by
    others = [-15.7, -5.1, -0.048]  # smib's real roots, barely moved
    assert judge(None, np.array([*others, -0.2 + 0.5j]), None).value == pytest.approx(0.2)
    assert judge(None, np.array([*others, -0.3], complex), None).value <= 0.3


@pytest.mark.parametrize("option", [{"band": "0.2:2"}, {"target": 0.1}])
def test_what_is_about_damping_ratios_is_refused(option):
    with pytest.raises(optplace.InputError, match="does not apply to the objective itae"):
        optplace.tune("wscc9", pss=2, objective="itae", **option)


@pytest.mark.slow
def test_placing_and_comparing_read_the_objectives_sense():
    assert tuple(TUNING_OBJECTIVES) == TUNED
    placed = optplace.place("wscc9", device="pss", objective="itae", scale=[1, 1.1], **QUICK)
    assert placed.best.value == max(row["value"] for row in placed.to_dict()["scenarios"])
    assert placed.best.value < placed.baseline
    compared = optplace.compare("tune", "wscc9", pss=2, objective="itae", runs=2, **QUICK)
    assert compared.objective == "itae"
    assert compared.algorithms["ga"].best < compared.algorithms["ga"].worst
    with pytest.raises(optplace.InputError, match="stands alone"):
        optplace.place("wscc9", objective="losses,decay")
