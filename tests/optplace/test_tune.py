"""Targets are the best dampings known from a separate implementation, or just below them."""

import statistics
from dataclasses import replace
from functools import partial

import numpy as np
import pytest

import optplace
from figures import quoted
from optplace._studies.tune.goal import Goal
from optplace.cases import Controller

slow = pytest.mark.slow
# The figures are the bare problem's; test_rules.py has those under the rules of practice.
tune, place = (partial(study, rules="none") for study in (optplace.tune, optplace.place))


def lowest(case, **options):
    return optplace.modes(case, **options).modes[0].damping


@pytest.fixture(scope="module")
def wscc9():
    return tune("wscc9", pss="2,3", budget=600)


def test_two_stabilisers_on_wscc9(wscc9, tmp_path):
    assert wscc9.baseline == pytest.approx(0.0228, abs=1e-4)
    assert wscc9.baseline < wscc9.textbook.value < wscc9.best.value
    assert wscc9.best.value >= 0.060
    assert wscc9.history[-1] == pytest.approx(wscc9.best.value, abs=1e-6)
    wscc9.save(tmp_path)
    assert lowest(tmp_path / "case.toml") == pytest.approx(wscc9.best.value, abs=1e-6)


def test_parameters_keep_their_ranges_and_name_their_bounds():
    # The residue asks for half a turn of lead, so gain helps only beyond a quarter.
    options = {"gain": "1:2", "time_constant": "0.03:0.5", "ratio": 10, "washout": 3}
    (row,) = tune("wscc9", pss=2, budget=200, **options).to_dict()["best"]["controllers"]
    assert (row["gain"], row["washout"], "gain" in row["at_bound"]) == (pytest.approx(2), 3, True)
    for lead, lag in ((row["t1"], row["t2"]), (row["t3"], row["t4"])):
        assert 0.03 <= min(lead, lag) <= max(lead, lag) <= 0.5
        assert 1 / 10 - 1e-9 <= lead / lag <= 10 + 1e-9


@slow
def test_nine_seeds_of_ten_reach_the_best_known():
    values = [tune("wscc9", pss=[2, 3], seed=seed).best.value for seed in range(10)]
    assert sum(value >= 0.060 for value in values) >= 9
    best_known = 0.0605
    assert max(values) == pytest.approx(best_known, abs=1e-4)
    quoted("Separate, the best known | {} | {} |", best_known, max(values))


@slow
@pytest.mark.parametrize("algorithm", ["ga", "pso"])
def test_each_population_search_alone(algorithm):
    runs = [tune("wscc9", pss="2,3", algorithm=algorithm, seed=seed) for seed in range(3)]
    assert statistics.median(run.best.value for run in runs) >= 0.055


@slow
def test_one_design_serves_every_scenario():
    result = tune("wscc9", pss="2,3", scale="0.8,1,1.2")
    assert result.best.value >= 0.057
    tuned = replace(optplace.load("wscc9"), controllers=result.best.controllers)
    each = [lowest(tuned, scale=scale) for scale in (0.8, 1, 1.2)]
    assert [row["value"] for row in result.to_dict()["scenarios"]] == pytest.approx(each, abs=1e-9)


def test_a_controller_goes_out_with_its_line():
    answer = tune("wscc9", upfc="7-8", outage="7-8", budget=60).to_dict()
    assert answer["scenarios"][1]["value"] == pytest.approx(answer["scenarios"][1]["baseline"])


@slow
@pytest.mark.parametrize(
    ("case", "loops"),
    [
        ("wscc9", "vref@2=accelerating@2,vref@3=frequency@3,torque@1=angle@1"),
        ("wscc9", "reactance@5-7,susceptance@8,order@4-9,in-phase@9-6=current@9-6,shunt@9-6"),
        ("smib", "m-series@2-3=power@2-3,angle-shunt@2-3=voltage@2"),  # both act at once
    ],
)
def test_the_search_sees_the_roots_of_the_whole_model(case, loops):
    result = tune(case, loop=loops, budget=60)
    assert result.history[-1] == pytest.approx(lowest(result.case), abs=1e-6)


@slow
@pytest.mark.parametrize(
    ("name", "least"),
    [("angle-shunt", 0.54), ("m-series", 0.6), ("m-shunt", 0.9), ("angle-series", 0.4)],
)
def test_each_input_of_a_two_converter_upfc(name, least):
    assert tune("smib", loop=f"{name}@2-3=speed@1").best.value >= least


@slow
def test_placing_a_upfc_and_a_stabiliser():
    assert place("wscc9", objective="damping").best.value >= 0.150
    best = place("wscc9", device="pss", objective="damping").to_dict()["best"]
    assert (best["devices"][0]["site"], best["value"] >= 0.055) == ("2", True)


@slow
@pytest.mark.parametrize("algorithm", ["auto", "ga", "pso"])
def test_placing_two_devices_by_local_signals(algorithm):
    options = {"device": "tcsc", "count": 2, "algorithm": algorithm, "budget": 300}
    result = place("wscc9", objective="damping", **options)
    assert len(result.case.devices) == 2
    assert result.best.value == pytest.approx(lowest(result.case))
    assert result.best.value > result.baseline
    for controller in result.best.controllers:
        site = controller.input.partition("@")[2]
        assert controller.signal.partition("@")[2] in (site, site.partition("-")[0])


def test_remote_signals_are_offered_on_request():
    options = {"device": "svc", "objective": "damping", "candidates": 8, "signal": "voltage"}
    result = place("wscc9", remote="all", budget=100, **options)
    assert result.placements == 1 + 3


@slow
def test_ne39_maximised_and_to_a_target():
    most, enough = (tune("ne39", pss="all", target=target) for target in (None, 0.1))
    assert most.baseline < 0 < 0.35 <= most.best.value
    assert (enough.stop, 0.1 <= enough.best.value < 0.11) == ("target", True)
    assert enough.best.effort <= most.best.effort / 3


@slow
@pytest.mark.parametrize("device", ["upfc", "tcsc", "svc"])
def test_one_device_damps_the_inter_area_mode_of_ne39(device):
    result = place("ne39", device=device, objective="damping", band="0.2:0.8", budget=1000)
    assert result.best.value >= result.baseline + 0.05


@slow
def test_tuned_stabilisers_replace_the_textbooks_and_go_to_a_dyr_file(shared_data, tmp_path):
    raw, dyr = (shared_data / "two-area" / name for name in ("two-area.raw", "pss-textbook.dyr"))
    result = tune(raw, dyr=dyr, pss="all", budget=300, out=tmp_path)
    assert result.baseline == pytest.approx(lowest(raw, dyr=dyr))
    assert result.best.value > result.baseline + 0.1
    (saved,) = tmp_path.glob("*.dyr")
    assert lowest(raw, dyr=saved) == pytest.approx(result.best.value, abs=1e-6)


def test_a_target_is_met_with_little_to_spare(wscc9):
    result = tune("wscc9", pss="2,3", target=0.04, budget=400)
    assert 0.04 <= result.best.value < 0.041
    assert result.best.effort < wscc9.best.effort / 3
    s = 2j * np.pi
    gains = [
        abs(c.gain * (1 + s * c.t1) / (1 + s * c.t2) * (1 + s * c.t3) / (1 + s * c.t4))
        for c in result.best.controllers
    ]
    assert result.best.effort == pytest.approx(sum(gains) / 50)


def test_a_target_out_of_reach_is_missed():
    result = tune("wscc9", pss=2, target=0.5, budget=300)
    assert (result.stop, result.to_dict()["target_met"]) == ("budget", False)
    assert "missed" in str(result)
    assert result.best.value > 0.055


@slow
def test_an_unstable_design_says_so():
    result = tune("ne39", pss=39, band="0.2:0.8", budget=30)
    assert not optplace.modes(result.case).stable
    assert not result.to_dict()["stable"]


def mode(hertz, damping):
    return 2 * np.pi * hertz * (1j - damping / np.sqrt(1 - damping**2))


def test_a_mode_that_leaves_the_band_still_counts():
    goal, before = (
        Goal((0.2, 0.8), None),
        np.array([mode(0.7, 0.01), mode(0.4, 0.3), mode(1.1, 0.02)]),
    )
    for hertz in (0.81, 0.95, 1.3, 0.15):
        after = np.array([mode(hertz, 0.03), mode(0.4, 0.3), mode(1.1, 0.03), mode(0.7, 0.6)])
        assert goal.value(before, after) == pytest.approx(0.03)


@pytest.mark.parametrize(
    ("was", "now", "allowed"),
    [(0.03, 0.021, True), (0.03, 0.019, False), (0.2, 0.051, True), (0.2, 0.049, False)],
)
def test_how_far_a_mode_outside_the_band_may_fall(was, now, allowed):
    before, after = (np.array([mode(0.5, 0.3), mode(1.5, damping)]) for damping in (was, now))
    assert (Goal((0.2, 0.8), None).sacrificed(before, after).size == 0) == allowed


@slow
def test_a_search_neither_pushes_a_mode_over_the_edge_nor_sacrifices_another():
    # The band ends just above the 1.33 Hz mode, and this loop moves it easily; 2.03 Hz is outside.
    result = tune("wscc9", upfc="7-5", band="1.25:1.35", budget=800)
    before, after = (
        [
            each.damping
            for each in optplace.modes(case).modes
            if each.damping < result.best.value - 1e-9
        ]
        for case in ("wscc9", result.case)
    )
    assert result.best.value > 0.1
    assert min(after) >= 0.0564 - 0.01 - 1e-4
    assert len(after) < len(before)  # the band's mode is no longer among the weak ones, anywhere


def test_the_cases_own_controllers_are_tuned_if_no_loop_is_named():
    old = Controller(input="vref@2", signal="speed@2", gain=1)
    result = tune(replace(optplace.load("wscc9"), controllers=[old]), budget=50)
    assert result.case.controllers == result.best.controllers != (old,)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "Nothing to tune"),
        ({"pss": 5}, "no generator"),
        ({"loop": "vref@2=sped@2"}, "Did you mean 'speed'"),
        ({"pss": 2, "band": "5:6"}, "no mode there"),
        ({"pss": 2, "target": 10}, "fraction"),
        ({"pss": 2, "algorithm": "exhaustive"}, "exhaustively"),
    ],
)
def test_bad_options_are_named(options, message):
    with pytest.raises(optplace.InputError, match=message):
        tune("wscc9", **options)
