"""Power flows that Newton's iteration does not find from the stored voltages alone."""

from dataclasses import replace

import numpy as np
import pytest

from optplace.cases import Case, load
from optplace.cases.devices import B2b
from optplace.cases.grid import Branch, Bus, Generator
from optplace.cases.scenarios import Scenario
from optplace.formulations.flow import solve_flow
from optplace.formulations.network import Network, column

P, X = 0.5, 0.2
UPPER, LOWER = (np.sqrt(0.5 + side * np.sqrt(0.25 - (P * X) ** 2)) for side in (1, -1))


def feeder(vm, va_deg, **transformer):
    return Case(
        name="feeder",
        base_mva=100,
        buses=(Bus(number=1, kind="slack"), Bus(number=2, load_mw=100 * P, vm=vm, va_deg=va_deg)),
        generators=(Generator(bus=1),),
        branches=(Branch(from_bus=1, to_bus=2, x=X, **transformer),),
    )


@pytest.mark.parametrize("shift", [0, 30, 90, 150, 180, -150])
@pytest.mark.parametrize("stored", [0, 60, 120, -120, -75])
def test_a_stale_angle_or_a_vector_group_still_gives_the_upper_solution(shift, stored):
    point = solve_flow(Network(feeder(1, stored, tap=1, shift_deg=shift)))
    assert point.vm[1] == pytest.approx(UPPER)
    assert np.sin(-point.va[1] - np.radians(shift)) == pytest.approx(P * X / UPPER)


def test_a_stored_solution_on_the_lower_branch_is_kept():
    case = feeder(LOWER, -np.degrees(np.arcsin(P * X / LOWER)))
    assert solve_flow(Network(case)).vm[1] == pytest.approx(LOWER)


def test_a_converter_gives_up_a_voltage_at_which_no_solution_exists(shared_data):
    network = Network(load(shared_data / "raw-samples" / "case16_all_components.raw"))
    assert solve_flow(network).vm == pytest.approx(column(network.buses, "vm"), abs=1e-4)


def test_the_curve_near_its_nose_has_no_gap():
    case = replace(load("ieee14-vsc"), devices=(B2b(site="1-5", p_mw=60, q_mvar=8),))
    scales = (1.5, 1.501, 1.5010777, 1.5015, 1.502)
    points = [solve_flow(Network(Scenario(scale).apply(case))) for scale in scales]
    assert (np.diff([point.vm.min() for point in points]) < 0).all()
    assert all("source voltage limit" in point.warnings[0] for point in points)
