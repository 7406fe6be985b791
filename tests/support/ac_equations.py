"""The AC equations in complex numbers, written apart from the product, to check its answers."""

import cmath
import math
from collections import defaultdict

import pytest

TOLERANCE = 1e-6


def voltages(answer):
    return {b["bus"]: cmath.rect(b["vm"], math.radians(b["va_deg"])) for b in answer["buses"]}


def assert_obeys_the_network(case, answer, load_factor=1.0):
    """Every bus balances, and the reported flows follow from the reported voltages."""
    base, v = case.base_mva, voltages(answer)
    drawn = defaultdict(complex)
    for bus in case.buses:
        shunt = complex(bus.shunt_mw, -bus.shunt_mvar) * abs(v[bus.number]) ** 2
        drawn[bus.number] += (load_factor * complex(bus.load_mw, bus.load_mvar) + shunt) / base
    for unit in answer["generators"]:
        drawn[unit["bus"]] -= complex(unit["p_mw"], unit["q_mvar"]) / base
    for device in answer["devices"]:
        if device["kind"] == "statcom":
            drawn[device["bus"]] -= 1j * abs(v[device["bus"]]) * device["shunt_pu"]
        elif device["kind"] == "svc":
            drawn[device["bus"]] -= 1j * abs(v[device["bus"]]) ** 2 * device["susceptance_pu"]
    for branch, reported in zip(case.branches, answer["branches"], strict=True):
        if not branch.in_service:
            continue
        ends = (branch.from_bus, branch.to_bus)
        upfcs = [_device(answer, "upfc", reported["branch"], bus) for bus in ends]
        u = [v[bus] + _series(upfc, v[bus]) for bus, upfc in zip(ends, upfcs, strict=True)]
        _pass_devices(answer, branch, reported["branch"], u)
        currents = _currents(branch, u)
        for end, side in enumerate(("from", "to")):
            bus, upfc, current = ends[end], upfcs[end], currents[end]
            flow = u[end] * current.conjugate()
            stated = complex(reported[f"p_{side}_mw"], reported[f"q_{side}_mvar"]) / base
            assert stated == pytest.approx(flow, abs=TOLERANCE)
            shunt = abs(v[bus]) * upfc["shunt_pu"] if upfc else 0
            shifted = _device(answer, "pst", reported["branch"], bus)
            reactive = (flow if shifted else v[bus] * current.conjugate()).imag
            drawn[bus] += complex(flow.real, reactive - shunt)
    assert max(map(abs, drawn.values())) < TOLERANCE


def assert_keeps_the_limits(case, answer, loading=1.0):
    v, slack = voltages(answer), TOLERANCE * case.base_mva
    buses = {bus.number: bus for bus in case.buses}
    terminals = [(bus, v[bus]) for bus in buses]
    for upfc in (device for device in answer["devices"] if device["kind"] == "upfc"):
        assert upfc["series_pu"] <= 0.1 + TOLERANCE
        assert abs(upfc["shunt_pu"]) <= 0.2 + TOLERANCE
        terminals.append((upfc["bus"], v[upfc["bus"]] + _series(upfc, v[upfc["bus"]])))
    for bus, voltage in terminals:
        assert buses[bus].vmin - TOLERANCE <= abs(voltage) <= buses[bus].vmax + TOLERANCE
    for unit, output in zip(case.generators, answer["generators"], strict=True):
        if unit.in_service:
            assert unit.pmin_mw - slack <= output["p_mw"] <= unit.pmax_mw + slack
            assert unit.qmin_mvar - slack <= output["q_mvar"] <= unit.qmax_mvar + slack
    for branch, flow in zip(case.branches, answer["branches"], strict=True):
        across = math.degrees(cmath.phase(v[branch.from_bus] / v[branch.to_bus]))
        assert branch.angle_min_deg - 1e-4 <= across <= branch.angle_max_deg + 1e-4
        for side in ("from", "to"):
            apparent = math.hypot(flow[f"p_{side}_mw"], flow[f"q_{side}_mvar"])
            assert apparent <= loading * (branch.rating_mva or math.inf) + slack


def _pass_devices(answer, branch, number, u):
    """Move the voltages `u` to the line's side of a phase shifter or an SSSC."""
    ends, v = (branch.from_bus, branch.to_bus), voltages(answer)
    for end, bus in enumerate(ends):
        if pst := _device(answer, "pst", number, bus):
            u[end] *= cmath.rect(1, -math.radians(pst["shift_deg"]))
    for end, bus in enumerate(ends):
        if sssc := _device(answer, "sssc", number, bus):
            source = cmath.rect(sssc["series_pu"], cmath.phase(v[bus]) + _turn(sssc))
            u[end] += source
            current = _currents(branch, u)[end]
            leading = 1j * sssc["series_pu"] * current
            assert source * abs(current) == pytest.approx(leading, abs=TOLERANCE)


def _currents(branch, u):
    y, half = 1 / complex(branch.r, branch.x), 0.5j * branch.b
    ratio = cmath.rect(branch.tap or 1, math.radians(branch.shift_deg))
    return (
        ((y + half) * u[0] / ratio - y * u[1]) / ratio.conjugate(),
        (y + half) * u[1] - y * u[0] / ratio,
    )


def _turn(sssc):
    return math.radians(sssc["series_deg"])


def _device(answer, kind, branch, bus):
    place = {"kind": kind, "branch": branch, "bus": bus}
    return next((d for d in answer["devices"] if place.items() <= d.items()), None)


def _series(upfc, voltage):
    if not upfc:
        return 0
    return cmath.rect(upfc["series_pu"], cmath.phase(voltage) + math.radians(upfc["series_deg"]))
