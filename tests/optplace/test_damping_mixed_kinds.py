"""Placing by damping chooses each device's kind as well as its site."""

import pytest

import optplace
from optplace.cases import InputError


def placed(**options):
    return optplace.place("wscc9", budget=60, workers=1, **options)


def inputs(result):
    return {controller.input for controller in result.best.controllers}


def test_each_kind_takes_the_sites_and_the_ratings_that_suit_it():
    result = placed(
        objective="damping",
        device="tcsc,svc",
        candidates="7-8,5",
        count=2,
        compensation="-0.3:0.1",
        susceptance="-0.2:0.4",
    )
    assert inputs(result) == {"reactance@7-8", "susceptance@5"}
    ranges = {device.kind: device.range for device in result._case.devices}
    assert ranges == {"tcsc": (-0.3, 0.1), "svc": (-0.2, 0.4)}


def test_a_stabiliser_leaves_its_bus_free_and_implies_damping():
    result = placed(device="pss,svc", candidates="2", count=2, signal="speed,voltage")
    assert inputs(result) == {"vref@2", "susceptance@2"}


def test_a_bus_takes_one_shunt_device():
    with pytest.raises(InputError, match="room for 1 devices"):
        placed(objective="damping", candidates="svc@5,statcom@5", count=2)


def test_a_site_that_suits_no_kind_is_refused():
    with pytest.raises(InputError, match="99"):
        placed(objective="damping", device="tcsc,svc", candidates="7-8,99")


def test_a_stabiliser_has_no_steady_objective_among_other_kinds():
    with pytest.raises(InputError, match="steady state"):
        placed(objective="cost", device="svc,pss")
