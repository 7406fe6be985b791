"""An answer does not depend on phase shifts that cancel, on bus numbers or on the rows' order."""

import cmath
import math
from dataclasses import replace
from functools import cache

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import optplace

CASE = optplace.load("ieee14")
LOW_VOLTAGE = set(range(6, 15))  # three transformers join these buses to the rest


def turned(case, degrees):
    """The low-voltage side lags by this much more, as behind another vector group."""

    def branch(old):
        if (old.from_bus in LOW_VOLTAGE) == (old.to_bus in LOW_VOLTAGE):
            return old
        keys = ("shift_deg", "angle_min_deg", "angle_max_deg")
        return replace(old, **{key: getattr(old, key) + degrees for key in keys})

    return replace(case, branches=list(map(branch, case.branches)))


def shuffled(case, number, random):
    tables = {
        "buses": [replace(bus, number=number[bus.number]) for bus in case.buses],
        "generators": [replace(unit, bus=number[unit.bus]) for unit in case.generators],
        "branches": [
            replace(each, from_bus=number[each.from_bus], to_bus=number[each.to_bus])
            for each in case.branches
        ],
    }
    return replace(case, **{key: random.sample(rows, len(rows)) for key, rows in tables.items()})


def phasors(case):
    buses = optplace.flow(case).to_dict()["buses"]
    return {bus["bus"]: cmath.rect(bus["vm"], math.radians(bus["va_deg"])) for bus in buses}


def values(case):
    placed = optplace.place(case, objective="losses", workers=1)
    return optplace.opf(case).value, placed.baseline, placed.best.value


@cache
def as_given():
    return phasors(CASE), values(CASE)


@pytest.mark.slow
@settings(max_examples=12)
@given(
    degrees=st.sampled_from([30, 150, 180, 210, 330, -150]) | st.floats(-360, 360),
    numbers=st.lists(st.integers(1, 99_999), min_size=14, max_size=14, unique=True),
    random=st.randoms(use_true_random=False),
)
def test_a_turned_and_shuffled_grid_gives_the_same_answers(degrees, numbers, random):
    number = dict(enumerate(numbers, start=1))
    case = shuffled(turned(CASE, degrees), number, random)
    voltages, answers = as_given()
    found, lag = phasors(case), cmath.rect(1, -math.radians(degrees))
    for bus, voltage in voltages.items():
        expected = voltage * lag if bus in LOW_VOLTAGE else voltage
        assert found[number[bus]] == pytest.approx(expected, abs=1e-7)
    assert values(case) == pytest.approx(answers, rel=1e-6)
