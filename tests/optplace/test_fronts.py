"""Fronts of two objectives of the OPF."""

import json
from itertools import pairwise

import numpy as np
import pytest

import optplace
from optplace._options.commands import PlaceOptions
from optplace._studies.place.problem import PlacementProblem
from optplace._studies.shared.watch import watching
from optplace.formulations.opf.goal import Aim
from optplace.formulations.opf.objectives import OBJECTIVES

SMALL = {"objective": "cost,losses", "setting": {"points": 4}, "workers": 1}


def values_of(result):
    return np.array([point.values for point in result.front])


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    folder = tmp_path_factory.mktemp("front")
    return optplace.place("pjm5", objective="cost,losses", workers=1, out=folder), folder


def test_no_placement_at_any_bound_beats_the_front(saved):
    front = values_of(saved[0])
    cost, losses = OBJECTIVES["cost"], OBJECTIVES["losses"]
    steady = PlacementProblem.of(optplace.load("pjm5"), cost, PlaceOptions(), losses).evaluate
    (opf,), swept = steady._problems, []
    for site in steady.devices.sites:
        ends = [opf.solve([site], aim=Aim(index)).values for index in (0, 1)]
        bounds = [mw for mw in front[:, 1] - 2e-4 if ends[1][1] < mw < ends[0][1]]
        swept += ends + [opf.solve([site], aim=Aim(0, mw)).values for mw in bounds]
    assert len(front) >= 8
    assert len(swept) > 60
    assert not (np.array(swept)[:, None] < front - 1e-4).all(axis=2).any()
    assert np.min(swept, axis=0) == pytest.approx(front.min(axis=0), rel=1e-6)


def test_each_point_is_saved_as_a_case_that_gives_its_losses(saved):
    result, folder = saved
    keys = json.loads((folder / "result.json").read_text())
    assert keys["objectives"] == ["cost", "losses"]
    for number, point in enumerate(keys["front"], start=1):
        flow = optplace.flow(folder / f"point-{number}.toml").to_dict()
        assert flow["losses_mw"] == pytest.approx(point["values"][1], abs=1e-4)
        assert point["controllers"] == []
    assert "optimal" not in repr(result)
    assert (folder / "front.svg").exists()


def test_a_point_that_the_user_edited_is_not_overwritten(saved):
    result, folder = saved
    path = folder / "point-2.toml"
    text = path.read_text()
    path.write_text(text + "# mine\n")
    with pytest.raises(optplace.InputError, match=r"point-2\.toml"):
        result.save(folder, overwrite=True)
    path.write_text(text)


@pytest.mark.slow
def test_an_interrupted_front_resumes_to_the_same(tmp_path):
    def interrupt(task, done, most):
        if done == 30:
            raise KeyboardInterrupt

    with watching(interrupt), pytest.raises(KeyboardInterrupt) as caught:
        optplace.place("ieee14", out=tmp_path, **SMALL)
    assert caught.value.result.stop == "interrupted"
    assert optplace.run(tmp_path) == optplace.place("ieee14", **SMALL)


@pytest.mark.slow
def test_building_nothing_belongs_to_a_front_of_investment():
    result = optplace.place("pjm5", **SMALL | {"objective": "investment,loadability"})
    plain = optplace.opf("pjm5", objective="loadability").value
    assert result.front[0].devices == ()
    assert result.front[0].values == pytest.approx((0, plain))
    assert (np.diff(values_of(result), axis=0) > 0).all()  # more money, more load
    assert len(result.front) > 1


def test_objectives_that_agree_give_one_point():
    twice = optplace.Objective("twice", lambda grid: 2 * grid.losses_mw)
    result = optplace.place("pjm5", objective=["losses", twice], workers=1)
    (point,) = result.front
    assert point.values[1] == pytest.approx(2 * point.values[0])
    assert "do not conflict" in repr(result)


def test_the_genetic_algorithm_keeps_the_budget():
    result = optplace.place("pjm5", count=2, algorithm="ga", population=4, budget=40, **SMALL)
    assert result.evaluations <= 40
    assert result.stop == "budget"
    assert "a better front may exist" in repr(result)


def test_a_front_says_where_building_nothing_is_better():
    options = SMALL | {"objective": "losses,voltage-deviation", "candidates": "13-12"}
    assert "Building nothing beats point" in repr(optplace.place("ieee14", device="b2b", **options))


@pytest.mark.slow
def test_the_ends_are_the_single_optima_and_the_points_are_spread():
    front = values_of(optplace.place("ieee30", objective="cost,losses", workers=1))
    alone = [optplace.place("ieee30", objective=name).best.value for name in ("cost", "losses")]
    assert [front[0, 0], front[-1, 1]] == pytest.approx(alone, rel=1e-6)
    assert len(front) >= 8
    assert all(a[0] < b[0] and a[1] > b[1] for a, b in pairwise(front))
    assert np.abs(np.diff(front, axis=0) / np.ptp(front, axis=0)).max() < 0.25


@pytest.mark.slow
def test_workers_give_the_same_front():
    assert optplace.place("pjm5", **SMALL | {"workers": 2}) == optplace.place("pjm5", **SMALL)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"objective": "investment,damping"}, "does not depend on a device's size"),
        ({"objective": "cost,losses", "min_damping": 0.1}, "one objective of the OPF"),
        ({"objective": "damping", "min_damping": 0.1}, "one objective of the OPF"),
        ({"objective": "cost,losses", "target": 0.1}, "target does not apply"),
        ({"objective": "cost,losses", "setting": "points=1"}, "points: expected"),
        ({"objective": "losses,damping", "device": "pst"}, "damps nothing"),
        ({"objective": "losses,damping"}, "model"),
    ],
)
def test_refusals(options, cause):
    with pytest.raises(optplace.InputError, match=cause):
        optplace.place("pjm5", **options)


def test_compare_refuses_a_floor():
    with pytest.raises(optplace.InputError, match="min_damping"):
        optplace.compare("place", "two-area", min_damping=0.1)
