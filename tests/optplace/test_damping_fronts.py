"""Damping beside an objective of the OPF: as a front, and as a floor."""

from dataclasses import replace

import pytest

import optplace

SITES = {"candidates": "11-10,7-8", "input": "quadrature", "signal": "power", "workers": 1}


def lowest_damping(case):
    return min(mode["damping"] for mode in optplace.modes(case).to_dict()["modes"])


@pytest.fixture(scope="module")
def front():
    return optplace.place("two-area", objective="losses,damping", **SITES).front


@pytest.mark.slow
def test_each_points_case_gives_its_two_values(front):
    assert len(front) == 2
    for point in front:
        again = optplace.flow(point.case).to_dict()["losses_mw"], lowest_damping(point.case)
        assert again == pytest.approx(point.values, abs=1e-4)
        assert len(point.controllers) == 1


@pytest.mark.slow
def test_a_floor_changes_the_site(front):
    floor = (front[0].values[1] + front[1].values[1]) / 2
    plain = optplace.place("two-area", objective="losses", candidates=SITES["candidates"])
    result = optplace.place("two-area", min_damping=floor, **SITES)
    assert result.min_damping_met
    assert result.best.devices[0].site != plain.best.devices[0].site
    assert lowest_damping(result.case) >= floor
    assert [row["kept"] for row in result.to_dict()["tuned"]] == [False, True]
    assert "two-area has no costs, so the objective is losses." in result.warnings


@pytest.mark.slow
def test_a_floor_out_of_reach_is_missed_with_the_nearest(front, tmp_path):
    result = optplace.place("two-area", min_damping=0.9, out=tmp_path, **SITES)
    assert not result.min_damping_met
    assert "is missed" in repr(result)
    assert result.best.damping == pytest.approx(front[-1].values[1])
    assert optplace.run(tmp_path) == result


@pytest.mark.slow
def test_each_scenario_is_linearised_at_its_own_dispatch():
    options = SITES | {"candidates": "7-8"}
    result = optplace.place("two-area", objective="damping,losses", scale="0.8,1", **options)
    (point,) = result.front
    each = [
        optplace.opf("two-area", objective="losses", at="7-8", scale=scale).case
        for scale in (0.8, 1)
    ]
    tuned = [replace(case, controllers=point.controllers) for case in each]
    assert point.values[0] == pytest.approx(min(map(lowest_damping, tuned)), abs=1e-4)


@pytest.mark.slow
def test_a_controller_avoids_an_input_that_the_dispatch_holds_at_its_rating():
    (point,) = optplace.place("ne39", objective="losses,damping", candidates="26-25").front
    assert abs(point.devices[0].shunt_pu) == pytest.approx(0.2)
    assert not point.controllers[0].input.startswith("shunt")
    again = optplace.flow(point.case).to_dict()["losses_mw"], lowest_damping(point.case)
    assert again == pytest.approx(point.values, abs=1e-4)
