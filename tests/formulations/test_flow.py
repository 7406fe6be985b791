"""The AC power flow against PYPOWER."""

from dataclasses import replace

import numpy as np
import pytest

from edits import changed, with_load_times
from optplace.cases import load
from optplace.formulations.errors import NoSolution
from optplace.formulations.flow import solve_flow
from optplace.formulations.network import Network
from pypower_peer import power_flow, tables

NAMES = ["9", "14", "30", "39", "57", "118", "300", "1354pegase"]


@pytest.fixture(scope="module", params=[*NAMES, pytest.param("9241pegase", marks=pytest.mark.slow)])
def case(request, matpower_data):
    return load(matpower_data / f"case{request.param}.m")


def phasors(point):
    return point.vm * np.exp(1j * point.va)


def peer(case):
    with np.errstate(invalid="ignore"):  # PYPOWER shares Q by infinite ranges
        return power_flow(tables(case), 1e-9)


def test_agrees_with_pypower(case):
    point = solve_flow(Network(case), q_limits=False)
    assert np.abs(phasors(point) - peer(case)).max() < 1e-8


def test_generators_hold_their_voltage_or_sit_at_the_right_limit(case):
    network = Network(case)
    point = solve_flow(network)
    buses, units = list(case.buses), []
    for unit, bus, q in zip(
        network.generators, network.generator_bus, case.base_mva * point.generation.q, strict=True
    ):
        units.append(replace(unit, q_mvar=q))
        if case.buses[bus].kind == "pv":
            assert unit.qmin_mvar - 1e-4 <= q <= unit.qmax_mvar + 1e-4
            if abs(rise := point.vm[bus] - unit.voltage) > 1e-7:
                assert q == pytest.approx(unit.qmin_mvar if rise > 0 else unit.qmax_mvar, abs=1e-5)
                buses[bus] = replace(buses[bus], kind="pq")
    assert np.abs(phasors(point) - peer(replace(case, buses=buses, generators=units))).max() < 1e-7


def test_a_wild_stored_solution_falls_back_to_a_flat_start(case):
    angles = np.random.default_rng(0).uniform(-180, 180, len(case.buses))
    buses = [
        bus if bus.kind == "slack" else replace(bus, va_deg=angle, vm=3.0)
        for bus, angle in zip(case.buses, angles, strict=True)
    ]
    point = solve_flow(Network(replace(case, buses=buses)), q_limits=False)
    assert np.abs(phasors(point) - peer(case)).max() < 1e-7


def test_generators_on_one_bus_share_by_range():
    case = load("ieee14-vsc")
    whole = solve_flow(Network(case))
    parts = [
        replace(case.generators[1], p_mw=20, qmin_mvar=low, qmax_mvar=high)
        for low, high in ((-30, 30), (-10, 20))
    ]
    units = [case.generators[0], *parts, *case.generators[2:]]
    first, second = 100 * solve_flow(Network(replace(case, generators=units))).generation.q[1:3]
    assert first + second == pytest.approx(100 * whole.generation.q[1])
    assert (first + 30) / 60 == pytest.approx((second + 10) / 30)


@pytest.mark.parametrize(
    "edit",
    [
        ("buses", 1, {"kind": "slack", "va_deg": -3}),
        ("buses", 1, {"kind": "pq"}),
        ("generators", 2, {"in_service": False}),
    ],
)
def test_kinds_of_bus_behave_as_in_pypower(edit):
    case = changed(load("ieee14-vsc"), *edit[:2], **edit[2])
    assert np.abs(phasors(solve_flow(Network(case), q_limits=False)) - peer(case)).max() < 1e-8


def test_each_island_keeps_its_reference_angle():
    case = load("ieee14-vsc")
    buses = [replace(b, number=b.number + 20, va_deg=b.va_deg + 30) for b in case.buses]
    units = [replace(unit, bus=unit.bus + 20) for unit in case.generators]
    lines = [replace(b, from_bus=b.from_bus + 20, to_bus=b.to_bus + 20) for b in case.branches]
    twins = replace(
        case,
        buses=[*case.buses, *buses],
        generators=[*case.generators, *units],
        branches=[*case.branches, *lines],
    )
    va = np.degrees(solve_flow(Network(twins)).va)
    assert va[14:] - va[:14] == pytest.approx(30)


def test_divergence_names_buses():
    with pytest.raises(NoSolution, match=r"largest mismatches are at bus \d+"):
        solve_flow(Network(with_load_times(load("ieee14-vsc"), 6)))
