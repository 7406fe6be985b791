"""Ratings that are currents, and loads that stay as they are."""

import math
from dataclasses import replace

import pytest

import optplace
from edits import changed
from optplace.cases import Branch, Bus, Case, Cost, Generator, Upfc

X = 0.2
FEEDER = Case(
    name="feeder",
    buses=[
        Bus(number=1, kind="slack", vmin=0.96, vmax=0.96),
        Bus(number=2, load_mw=50, vmin=0.5),
    ],
    generators=[Generator(bus=1, voltage=0.96, cost=Cost(polynomial=(10, 0)))],
    branches=[Branch(from_bus=1, to_bus=2, x=X, rating_mva=80, rating_is_current=True)],
)


def most_mw(source, current):
    """Of a resistive load behind a reactance."""
    return 100 * current * math.sqrt(source**2 - (X * current) ** 2)


def test_the_loading_is_that_of_the_current():
    answer = optplace.flow(FEEDER).to_dict()
    assert most_mw(0.96, 0.8 * answer["branches"][0]["loading"]) == pytest.approx(50)


def test_the_opf_keeps_the_current():
    assert optplace.opf(FEEDER, objective="loadability").value == pytest.approx(
        most_mw(0.96, 0.8) / 50
    )


def test_a_device_keeps_the_current_at_its_lines_own_terminal():
    case = changed(FEEDER, "buses", 0, vmin=0.9, vmax=0.9 + 0.1)
    case = replace(case, devices=[Upfc(site="2-1", shunt_max_pu=0)])
    answer = optplace.opf(case, objective="loadability").to_dict()
    line = answer["branches"][0]
    assert math.hypot(line["p_from_mw"], line["q_from_mvar"]) == pytest.approx(80, rel=1e-6)
    assert line["loading"] == pytest.approx(1, rel=1e-6)


STEADY = changed(FEEDER, "buses", 1, unscaled_load=(20, 0, 0, 0, 0, 0))


def test_scaling_spares_a_load_that_stays():
    assert optplace.flow(STEADY, scale=1.5).to_dict()["generators"][0]["p_mw"] == pytest.approx(65)


def test_scheduled_generation_follows_the_load_that_there_is():
    case = replace(STEADY, generators=[*STEADY.generators, Generator(bus=2, p_mw=50)])
    slack, scheduled = optplace.flow(case, scale=1.5).to_dict()["generators"]
    assert (slack["p_mw"], scheduled["p_mw"]) == pytest.approx((0, 65), abs=1e-6)


def test_loadability_spares_it():
    result = optplace.opf(STEADY, objective="loadability")
    assert 20 + 30 * result.value == pytest.approx(most_mw(0.96, 0.8))
    assert result.to_dict()["losses_mw"] == pytest.approx(0, abs=1e-6)
    assert result.case.buses[1].load_mw == pytest.approx(most_mw(0.96, 0.8))


def test_the_nose_of_the_pv_curve_spares_it():
    nose = optplace.bifurcate(STEADY).points[0]
    assert nose.load_mw == pytest.approx(100 * 0.96**2 / (2 * X))
    assert 20 + 30 * nose.scale == pytest.approx(nose.load_mw)


def test_a_dynamic_bifurcation_spares_it():
    case = optplace.load("two-bus")
    load = case.buses[1]
    stays = (0.4 * load.load_mw, 0.4 * load.load_mvar, 0, 0, 0, 0)
    hopf = optplace.bifurcate(changed(case, "buses", 1, unscaled_load=stays)).points[0]
    assert hopf.load_mw == pytest.approx(68.1977, abs=1e-3)  # as with all of it growing
    assert load.load_mw * (0.4 + 0.6 * hopf.scale) == pytest.approx(hopf.load_mw)
