"""Sources whose least and greatest Q are equal, where more Q would lower their voltage."""

from dataclasses import replace

import pytest

from optplace.cases import Branch, Bus, Case, DcBus, Generator
from optplace.cases.dc import ideal_converter
from optplace.formulations.flow import solve_flow
from optplace.formulations.network import Network

GRID = Case(
    name="capacitor",
    buses=[Bus(number=1, kind="slack"), Bus(number=2, kind="pv"), Bus(number=3, load_mw=60)],
    generators=[Generator(bus=1)],
    branches=[
        Branch(from_bus=1, to_bus=2, r=0.002, x=-0.04),
        Branch(from_bus=2, to_bus=3, r=0.01, x=0.15),
    ],
)
FIXED = {"qmin_mvar": -6, "qmax_mvar": -6, "voltage": 0.98}
UNIT = Generator(bus=2, **FIXED)
SOURCES = {
    "own bus": {"generators": [*GRID.generators, UNIT]},
    "remote bus": {"generators": [*GRID.generators, replace(UNIT, regulated_bus=3)]},
    "converter": {
        "dc_buses": [DcBus(number=1)],
        "converters": [ideal_converter(bus=2, dc_bus=1, dc_voltage=1, **FIXED)],
    },
}


@pytest.mark.parametrize("source", SOURCES)
def test_a_source_without_a_range_is_a_fixed_injection(source):
    buses = [replace(bus, load_mvar=6 * (bus.number == 2)) for bus in GRID.buses]
    as_load = solve_flow(Network(replace(GRID, buses=buses)))
    point = solve_flow(Network(replace(GRID, **SOURCES[source])))
    assert point.vm == pytest.approx(as_load.vm)
    assert [*point.generation.q[1:], *point.converter_supply.q] == pytest.approx([-0.06])
    assert (point.warnings, point.iterations <= 4) == ((), True)


@pytest.mark.parametrize("source", SOURCES)
def test_without_limits_it_holds_its_voltage(source):
    point = solve_flow(Network(replace(GRID, **SOURCES[source])), q_limits=False)
    assert point.vm[2 if source == "remote bus" else 1] == pytest.approx(0.98)
