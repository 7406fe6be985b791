"""The equations of docs/devices.md and docs/infeed.md, as printed, against the code's."""

import cmath
import math

import numpy as np
import pytest

from optplace.cases.dc import Converter
from optplace.cases.devices import Hvdc
from optplace.cases.lcc import LccLine, LccTerminal
from optplace.cases.links import link_converter
from optplace.formulations.devices import DEVICE_MODELS
from optplace.formulations.infeed.model import Inverter
from optplace.formulations.physics.branch import Line, Power, Voltage, line_flows
from optplace.formulations.physics.converter import cable_flow, converter_draw, source_behind
from optplace.formulations.physics.lcc import lcc_state


@pytest.fixture(params=range(3))
def draw(request):
    return np.random.default_rng(request.param).uniform


@pytest.fixture
def ends(draw):
    return [cmath.rect(draw(0.9, 1.1), draw(-0.3, 0.3)) for _ in "ik"]


@pytest.fixture
def line(draw):
    return Line(draw(0.01, 0.05), draw(0.1, 0.3), draw(0.05, 0.3))


def polar(*phasors):
    return [Voltage(*cmath.polar(phasor)) for phasor in phasors]


def currents(vi, vk, r, x, b, tau=1.0, phi=0.0):
    y, n = 1 / complex(r, x), cmath.rect(tau, phi)
    own = y + 1j * b / 2
    return own * vi / tau**2 - y * vk / n.conjugate(), own * vk - y * vi / n


def powers(ends, *branch):
    return pytest.approx(ends * np.conj(currents(*ends, *branch)))


def flows(kind, line, ends, *settings):
    return DEVICE_MODELS[kind].flows(line, *polar(*ends), settings, math)


def at_ends(found):
    return [complex(*found.drawn), complex(*found.into_far)]


def reactive_power(p, alpha, mu):
    above = 2 * mu + math.sin(2 * alpha) - math.sin(2 * (alpha + mu))
    return p * above / (math.cos(2 * alpha) - math.cos(2 * (alpha + mu)))


def test_branch_and_phase_shifter(draw, line, ends):
    line = line._replace(tap=draw(0.9, 1.1), shift=draw(-0.2, 0.2))
    assert [complex(*s) for s in line_flows(line, *polar(*ends), math)] == powers(ends, *line)
    alpha = draw(0.02, 0.1)
    shifted = flows("pst", line, ends, math.degrees(alpha))
    assert at_ends(shifted) == powers(ends, *line[:4], line.shift + alpha)
    assert shifted.drawn.p < flows("pst", line, ends, 0.0).drawn.p


def test_tcsc(draw, line, ends):
    kappa = draw(-0.7, 0.2)
    x = line.x * (1 + kappa)
    assert at_ends(flows("tcsc", line, ends, kappa)) == powers(ends, line.r, x, line.b)
    size = abs(kappa * line.x) * abs((ends[0] - ends[1]) / complex(line.r, x)) ** 2
    found = DEVICE_MODELS["tcsc"].size_squared(line, *polar(*ends), kappa, math)
    assert found == pytest.approx(size**2)


def test_upfc(draw, line, ends):
    (vi, vk), (up, uq, iq) = ends, draw(-0.1, 0.1, 3)
    u = vi + complex(up, uq) * vi / abs(vi)
    conjugate = currents(u, vk, *line)[0].conjugate()
    found = flows("upfc", line, ends, up, uq, iq)
    assert complex(*found.into_near) == pytest.approx(u * conjugate)
    assert found.drawn == pytest.approx(
        ((u * conjugate).real, (vi * conjugate).imag - abs(vi) * iq)
    )
    idle = flows("upfc", line, ends, 0, 0, 0).into_near
    assert flows("upfc", line, ends, 0, 0.01, 0).into_near.p > idle.p
    assert flows("upfc", line, ends, 0.01, 0, 0).into_near.q > idle.q


def test_sssc(draw, ends):
    vi, terminal = ends
    current = complex(*draw(-1, 1, 2))
    into_line = terminal * current.conjugate()
    turn = cmath.phase(terminal / vi)
    parts = DEVICE_MODELS["sssc"].direction(Power(into_line.real, into_line.imag), turn, math)
    assert complex(*parts) * vi / abs(vi) == pytest.approx(1j * current / abs(current))


def test_svc_and_statcom(draw):
    vm, setting = draw(0.9, 1.1), draw(-0.5, 0.5)
    assert DEVICE_MODELS["svc"].draw(vm, setting) == pytest.approx((0, -setting * vm**2))
    assert DEVICE_MODELS["statcom"].draw(vm, setting) == pytest.approx((0, -setting * vm))


def test_converter_station(draw, ends):
    rt, xt, bf, rc, xc, a, b, c, share = draw(0.01, 0.1, 9)
    vi, tau, s = ends[0], draw(0.9, 1.1), complex(*draw(-1, 1, 2))
    transformer = {"transformer_r": rt, "transformer_x": xt, "tap": tau}
    rest = {"filter_b": bf, "reactor_r": rc, "reactor_x": xc, "loss_share": share}
    station = Converter(bus=1, dc_bus=1, losses=(a, b, c), **transformer, **rest)
    it = (tau * s / vi).conjugate()
    vf = vi / tau + complex(rt, xt) * it
    ic = it + 1j * bf * vf
    e = vf + complex(rc, xc) * ic
    drawn = (e * ic.conjugate()).real + a + b * abs(ic) + c * abs(ic) ** 2 - share * s.real
    given = station, abs(vi), Power(s.real, s.imag)
    assert source_behind(*given)[:2] == pytest.approx((abs(e) ** 2, abs(ic) ** 2))
    assert converter_draw(*given) == pytest.approx(drawn)


def test_cable_and_link(draw):
    (v1, v2), r = draw(0.9, 1.1, 2), draw(0.01, 0.1)
    assert cable_flow(v1, v2, r, 2) == pytest.approx(2 * v1 * (v1 - v2) / r)
    lost = cable_flow(v1, v2, r, 1) + cable_flow(v2, v1, r, 1)
    assert lost == pytest.approx((v1 - v2) ** 2 / r)
    rating, (p0, p1, p2) = draw(0.5, 3), draw(0, 0.01, 3)
    link = Hvdc(site="1-2", rating_mva=100 * rating, loss_percent=(100 * p0, 100 * p1, 100 * p2))
    station = link_converter(link, 100.0)
    assert station.losses == pytest.approx((p0 * rating, p1, p2 / rating))
    assert station.current_max == pytest.approx(rating)


def test_line_commutated_line(draw):
    n, rc, xc, r, current = 2, draw(0.1, 1), draw(5, 10), draw(2, 9), draw(0.5, 1.5)
    terminal = LccTerminal(bus=1, valve_kv=220, bridges=n, r_ohm=rc, x_ohm=xc, tap=draw(0.95, 1))
    line = LccLine(
        rectifier=terminal, inverter=terminal, voltage_kv=500, current_ka=current, r_ohm=r
    )
    vm = draw(0.98, 1.05, 2)
    states = lcc_state(line, vm, math)
    assert states[0].dc_kv - states[1].dc_kv == pytest.approx(r * current)
    for state, v, sign in zip(states, vm, (1, -1), strict=True):
        alpha, v0 = state.angle, 3 * math.sqrt(2) / math.pi * 220 * v / state.tap
        vd = n * (v0 * math.cos(alpha) - 3 / math.pi * xc * current - sign * 2 * rc * current)
        mu = math.acos(math.cos(alpha) - 6 * xc * current / (math.pi * v0)) - alpha
        p = vd * current + sign * 2 * n * rc * current**2
        assert state.dc_kv == pytest.approx(vd)
        assert state.mva == pytest.approx((sign * p, reactive_power(p, alpha, mu)))


def test_multi_infeed_inverter(draw):
    gamma, dx, u, i = draw(0.25, 0.35), draw(0.05, 0.1), draw(0.9, 1.1), draw(0.5, 1.2)
    p = i * (u * math.cos(gamma) - dx * i) / (math.cos(gamma) - dx)
    mu = math.acos(math.cos(gamma) - 2 * dx * i / u) - gamma
    assert Inverter(gamma, dx)(u, i) == pytest.approx((p, reactive_power(p, gamma, mu), mu))
