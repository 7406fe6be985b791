"""Devices in the power flow: the published figures, the control modes and the limits."""

from dataclasses import replace

import pytest

from ac_equations import assert_obeys_the_network
from edits import changed
from figures import quoted
from optplace import InputError, NoSolution, bifurcate, flow, load
from optplace.cases.dc import Converter, DcBranch, DcBus
from optplace.cases.devices import B2b, Hvdc, Svc, Tcsc, Upfc
from optplace.formulations.flow import solve_flow
from optplace.formulations.network import Network

CASE = load("ieee14-vsc")
CABLE = Hvdc(site="1-6", p_mw=84, voltage_kv=160, resistance_ohm=1.202, to_voltage=1.001)


def having(*devices):
    return replace(CASE, devices=devices)


def vm(result, bus):
    return result.to_dict()["buses"][bus - 1]["vm"]


@pytest.mark.parametrize(
    ("devices", "losses", "within", "row"),
    [
        ([], 13.6345, 1e-4, "| No link | {} | {} |"),
        ([B2b(site="1-5", p_mw=100, q_mvar=8)], 13.7074, 1e-4, "1-5: {} MW, {} Mvar | {} | {} |"),
        ([B2b(site="2-5", p_mw=35, q_mvar=7)], 13.5525, 1e-4, "2-5: {} MW, {} Mvar | {} | {} |"),
        ([B2b(site="2-3", p_mw=84, q_mvar=8)], 13.4329, 1e-4, "2-3: {} MW, {} Mvar | {} | {} |"),
        ([CABLE], 9.0447, 0.02, "from 1 to 6: {} MW, {} kV, {} Ω | {} | {} |"),
    ],
)
def test_the_figures_of_al_faqih(devices, losses, within, row):
    flat = [replace(bus, vm=1, va_deg=0) for bus in CASE.buses]
    result = flow(replace(having(*devices), buses=flat), tolerance=1e-12)
    assert result.losses_mw == pytest.approx(losses, abs=within)
    assert result.iterations <= 8
    keys = ("p_mw", "q_mvar", "voltage_kv", "resistance_ohm")
    orders = [getattr(link, key) for link in devices for key in keys if hasattr(link, key)]
    quoted(row, *orders, losses, result.losses_mw)


def test_a_upfc_holds_its_orders_and_its_settings_give_the_same_flow():
    case = having(Upfc(site="4-2", p_mw=-65, q_mvar=5, voltage=1.01))
    result = flow(case)
    answer = result.to_dict()
    assert_obeys_the_network(case, answer)
    line = answer["branches"][3]
    assert (line["p_to_mw"], line["q_to_mvar"], vm(result, 4)) == pytest.approx((-65, 5, 1.01))
    assert flow(having(*result.devices)).losses_mw == pytest.approx(result.losses_mw)


def test_a_upfc_at_its_shunt_limit_gives_up_the_voltage():
    result = flow(having(Upfc(site="14-9", voltage=1.09)))
    assert result.devices[0].shunt_pu == pytest.approx(0.2)
    assert "UPFC at 14-9 is at its shunt current limit" in result.warnings[0]


def test_a_tcsc_and_an_svc_equal_plain_network_data():
    plain = changed(CASE, "branches", 1, x=CASE.branches[1].x / 2)
    plain = changed(plain, "buses", 13, shunt_mvar=10)
    case = having(Tcsc(site="5-1", compensation=-0.5), Svc(site="14", susceptance_pu=0.1))
    assert_obeys_the_network(plain, flow(case).to_dict() | {"devices": []})


@pytest.mark.parametrize("order", [{"to_voltage": 1.2}, {"to_q_mvar": 200}])
def test_a_source_at_its_voltage_limit_gives_way(order):
    result = flow(having(Hvdc(site="1-14", p_mw=20, **order)))
    v, q = vm(result, 14), result.devices[0].to_q_mvar / 100
    assert abs(v + 0.1j * complex(0.2, -q) / v) == pytest.approx(1.1)
    assert "source voltage limit" in result.warnings[0]


@pytest.mark.parametrize(
    ("order", "limit"),
    [
        ({"to_voltage": 1.2}, 1.1),
        ({"to_q_mvar": 200}, 1.1),
        ({"to_voltage": 0.8}, 0.9),
        ({"to_q_mvar": -80}, 0.9),
    ],
)
def test_a_source_without_a_reactance_keeps_its_bus_within_its_limits(order, limit):
    result = flow(having(Hvdc(site="1-14", p_mw=20, reactor_x=0, **order)))
    assert vm(result, 14) == pytest.approx(limit)
    assert "source voltage limit" in result.warnings[0]


def test_a_source_without_a_reactance_cannot_stand_at_a_bus_held_beyond_its_limits():
    with pytest.raises(NoSolution, match=r"\(bus 1\) has no reactance.*source voltage limit"):
        flow(having(Hvdc(site="1-14", reactor_x=0, source_vmin=1.07)))


def test_a_converter_at_its_rating_gives_up_reactive_power():
    result = flow(having(Hvdc(site="1-14", p_mw=24, to_q_mvar=40, rating_mva=30)))
    assert result.devices[0].to_q_mvar == pytest.approx(18)


def test_a_converter_takes_over_from_a_generator_at_its_limit():
    result = flow(changed(having(CABLE), "generators", 3, qmin_mvar=0, qmax_mvar=0))
    assert vm(result, 6) == pytest.approx(1.001)
    assert result.to_dict()["generators"][3]["q_mvar"] == pytest.approx(0, abs=1e-5)


@pytest.mark.parametrize("site", ["9-14", "14-9"])
def test_a_converter_forms_an_island_without_generators(site):
    result = flow(changed(having(B2b(site=site, p_mw=1)), "branches", 19, in_service=False))
    assert vm(result, 14) == pytest.approx(CASE.buses[13].vm)
    assert abs(result.devices[0].p_mw) == pytest.approx(14.9, abs=0.5)
    assert "island without a generator" in result.warnings[0]


def test_a_converter_that_forms_an_island_ends_the_pv_curve_at_its_rating():
    # It supplies bus 14 through one line, at a held voltage, so two buses fix the scale.
    case = changed(having(B2b(site="9-14", rating_mva=18)), "branches", 19, in_service=False)
    scale = bifurcate(case).curve[-1].scale
    load = scale * complex(CASE.buses[13].load_mw, CASE.buses[13].load_mvar) / 100
    line = CASE.branches[16]
    supplied = load + complex(line.r, line.x) * abs(load / CASE.buses[13].vm) ** 2
    assert 100 * abs(supplied) == pytest.approx(18, abs=1e-3)


def dc_grid(**control):
    return replace(
        CASE,
        dc_buses=[DcBus(number=1), DcBus(number=2)],
        dc_branches=[DcBranch(from_bus=1, to_bus=2, r=0.05)],
        converters=[Converter(bus=2, dc_bus=1, **control), Converter(bus=4, dc_bus=2, p_mw=40)],
    )


def test_a_droop_sets_the_dc_voltage():
    point = solve_flow(Network(dc_grid(dc_voltage=1, droop=0.05, dc_p_mw=-30)))
    near, far = point.dc_vm
    assert 2 * far * (near - far) / 0.05 == pytest.approx(0.4)
    assert -2 * near * (near - far) / 0.05 == pytest.approx(-0.3 + (near - 1) / 0.05)


def test_a_dc_grid_needs_voltage_control():
    with pytest.raises(InputError, match=r"no voltage control.*converter at bus 2"):
        flow(dc_grid(p_mw=-40))


@pytest.mark.parametrize(
    ("device", "message"),
    [
        (Hvdc(site="1-6", p_mw=84, rating_mva=50), r"link at 1-6.*cannot hold its order.*84 MVA"),
        (B2b(site="1-5", p_mw=2000), "link at 1-5"),
        (B2b(site="7-8", p_mw=30), r"link at 7-8.*cannot hold its order"),
        (Upfc(site="2-4", p_mw=150), r"UPFC at 2-4 cannot hold its order.*series voltage"),
        (Upfc(site="7-8", p_mw=10), r"UPFC at 7-8 cannot hold its order"),
    ],
)
def test_an_order_that_cannot_be_held_is_named(device, message):
    with pytest.raises(NoSolution, match=message):
        flow(having(device))


def test_scenarios_have_their_losses_as_values():
    result = flow(CASE, scale="1,0.8,9")
    values = [scenario["value"] for scenario in result.to_dict()["scenarios"]]
    assert values == [result.losses_mw, flow(CASE, scale=0.8).losses_mw, None]
    assert "scale 9" in result.warnings[0]
    assert "2 solved scenarios" in repr(result)


def test_the_solved_case_needs_no_iteration():
    assert flow(flow(CASE).case).iterations == 0
