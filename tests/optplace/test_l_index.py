"""Kessel and Glavitsch's L-index as an objective."""

import cmath
import math
from dataclasses import replace

import numpy as np
import pytest

import optplace
from ac_equations import voltages
from optplace.cases import Branch, Bus, Case, Generator, Pst, Tcsc


def direct_index(case, answer):
    """max |1 - F V_G / V_L|, with F = -inv(Y_LL) Y_LG."""
    v = np.array(list(voltages(answer).values()))
    row = {bus.number: i for i, bus in enumerate(case.buses)}
    y = np.diag([complex(bus.shunt_mw, bus.shunt_mvar) / case.base_mva for bus in case.buses])
    devices = {device["branch"]: device for device in answer["devices"]}
    for number, branch in enumerate(case.branches, start=1):
        device = devices.get(number, {})
        series = 1 / complex(branch.r, branch.x * (1 + device.get("compensation", 0)))
        shift = math.radians(branch.shift_deg + device.get("shift_deg", 0))
        ratio, own = cmath.rect(branch.tap or 1, shift), series + 0.5j * branch.b
        ends = [row[branch.from_bus], row[branch.to_bus]]
        y[np.ix_(ends, ends)] += [
            [own / abs(ratio) ** 2, -series / ratio.conjugate()],
            [-series / ratio, own],
        ]
    g = sorted({row[unit.bus] for unit in case.generators})
    load = [i for i in row.values() if i not in g]
    f = -np.linalg.solve(y[np.ix_(load, load)], y[np.ix_(load, g)])
    return np.abs(1 - f @ v[g] / v[load]).max()


def test_on_two_buses_it_is_the_load_times_the_impedance_over_the_voltage_squared():
    p, q, x, source = 0.8, 0.3, 0.2, 1.05
    case = Case(
        name="two buses",
        buses=[
            Bus(number=1, kind="slack", vmax=source),
            Bus(number=2, load_mw=100 * p, load_mvar=100 * q, vmin=0.8),
        ],
        branches=[Branch(from_bus=1, to_bus=2, r=0, x=x)],
        generators=[Generator(bus=1, pmax_mw=200, qmin_mvar=-200, qmax_mvar=200)],
    )
    half, drop = source**2 / 2 - q * x, math.hypot(p, q) * x
    expected = drop / (half + math.sqrt(half**2 - drop**2))
    assert optplace.opf(case, objective="l-index").value == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize(
    ("devices", "at"),
    [((), None), ((Tcsc(site="27-30"), Pst(site="28-27")), None), ((), "tcsc@27-30,pst@29-30")],
    ids=["plain", "in the case", "new"],
)
def test_it_equals_a_direct_computation(devices, at):
    case = replace(optplace.load("ieee30"), devices=devices)
    answer = optplace.opf(case, objective="l-index", at=at).to_dict()
    assert answer["value"] == pytest.approx(direct_index(case, answer), rel=1e-5)
