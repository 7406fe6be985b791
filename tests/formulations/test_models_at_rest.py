"""Every registered model starts at rest, and the controls follow their block diagrams."""

import re

import numpy as np
import pytest

from figures import quoted
from one_machine import AT_REST, MODELS, NEEDS, at_start, distance, figures, roots_at_rest, system
from optplace.cases import InputError
from optplace.formulations.dynamics.saturation import exponential, quadratic

S = 0.3 + 2j


def response(name, **changes):
    """At S, from the speed to a governor's or a stabiliser's output."""
    built, role = system(name, **changes), MODELS[name].role
    unit = built.units["1"]
    output = built.builder.variable(f"{role}.probe", 0.0)
    built.builder.equate(output, (unit.stabilising if role == "stabiliser" else 0.0) - output)
    dae = built.finish()
    names = dae.x.names + dae.y.names
    pencil = S * np.diag(np.arange(len(names)) < len(dae.x.names)) - at_start(dae)[1]
    own = [i for i, each in enumerate(names) if each.startswith((role, "pm@"))]
    moved = np.linalg.solve(pencil[np.ix_(own, own)], -pencil[own, names.index("speed@1")])
    return moved[own.index(names.index("pm@1" if role == "governor" else output.name()))]


@pytest.mark.parametrize("name", MODELS)
def test_at_rest_on_any_base_and_with_two_machines_on_a_bus(name):
    whole = system(name, bases=(250,), frequency_hz=(hertz := 50))
    quoted("residuals under {}: on its own base, at {} Hz", AT_REST, hertz)
    roots = roots_at_rest(whole)
    halves = roots_at_rest(system(name, bases=(125, 125), frequency_hz=hertz))
    assert not whole.warnings
    assert len(halves) == 2 * len(roots)
    assert distance(roots, halves) < 1e-5


def test_a_classical_swing_goes_with_the_root_of_the_frequency():
    at_50, at_60 = (roots_at_rest(system("GENCLS", frequency_hz=f, d=0)) for f in (50, 60))
    assert at_50.imag.max() / at_60.imag.max() == pytest.approx((50 / 60) ** 0.5)


def test_the_machine_base_scales_its_figures():
    own = roots_at_rest(system("classical", bases=(200,), h=2, d=0.5, xd1=0.6, ra=0.006))
    assert distance(own, roots_at_rest(system("classical"))) < 1e-9


def time_constants(name):
    return [each for each in figures(name) if re.fullmatch(r"t[a-z]?\d*|a\d", each)]


@pytest.mark.parametrize("name", [name for name in MODELS if time_constants(name)])
def test_zero_time_constants_remove_their_states(name):
    zeros = dict.fromkeys(time_constants(name), 0.0)
    if name == "GGOV1":
        zeros |= dict.fromkeys(
            ("tpelec", "tdgov", "kdgov", "tact", "teng", "tfload", "tsa", "tsb"), 0
        )
    zeros |= {gain: 0.0 for gain in ("kf", "kd") if gain in figures(name)}
    full = len(roots_at_rest(system(name)))
    left = len(roots_at_rest(system(name, **zeros)))
    others = {"machine": 2, "stabiliser": 8, "compensator": 0}.get(MODELS[name].role, 6)
    integrators = {"DC4B": 1, "EXPIC1": 1, "ESST4B": 2, "GGOV1": 5}  # they have no time constant
    assert left == others + integrators.get(name, 0) < full


@pytest.mark.parametrize("name", [name for name in MODELS if time_constants(name)])
def test_one_zero_time_constant_is_at_rest_or_leaves_a_bare_derivative(name):
    refusals = []
    for each in time_constants(name):
        try:
            roots_at_rest(system(name, **{each: 0.0}))
        except InputError as error:
            refusals.append(str(error))
    assert all(re.search("no lag|no time constant", text) for text in refusals)


@pytest.mark.parametrize(
    ("name", "limit"),
    [
        (name, each)
        for name in MODELS
        for each in figures(name)
        if each in ("vrmax", "vr_max", "efd_max", "emax", "vmax", "pmax", "gmax")
    ]
    + [("GAST", "at"), ("GGOV1", "ldref")],
)
def test_a_regulator_that_starts_beyond_its_limit_is_named(name, limit):
    built = system(name, **{limit: 0.1})
    roots_at_rest(built)
    assert re.search(rf"{MODELS[name].role}\.\w+@1 starts at .* beyond", " ".join(built.warnings))


@pytest.mark.parametrize(
    ("name", "changes", "message"),
    [
        ("classical", {"h": -1}, "h cannot be negative"),
        ("GENCLS", {"h": -1}, "h cannot be negative"),
        ("one-axis", {"h": 0}, "h must be positive"),
        ("two-axis", {"xq1": 2}, r"xq1 \(2\) cannot exceed xq"),
        ("GENROU", {"xd1": 2}, r"xd1 \(2\) cannot exceed xd"),
        ("GENROE", {"s12": 0.01}, "saturation must grow"),
        ("GENSAL", {"td02": -1}, "td02 cannot be negative"),
        ("TGOV1", {"r": 0}, "r must be positive"),
        ("HYGOV", {"velm": -1}, "velm cannot be negative"),
        ("IEEEG1", {"jbus": 2}, "cross-compound"),
        ("IEEEST", {"ics": 7}, "code"),
        ("IEEEST", {"ics": 5, "ib": 9}, "no bus 9"),
        ("PSS2A", {"m": 1.5}, "whole numbers"),
    ],
)
def test_bad_figures_are_refused(name, changes, message):
    with pytest.raises(InputError, match=f"{name} at 1: .*{message}"):
        system(name, **changes)


@pytest.mark.parametrize("code", range(1, 7))
@pytest.mark.parametrize("bus", [0, 2])
def test_every_stabiliser_input_is_at_rest_and_acts(code, bus):
    roots = roots_at_rest(system("IEEEST", ics=code, ib=bus))
    assert distance(roots_at_rest(system("IEEEST", ks=0)), roots) > 1e-3


@pytest.mark.parametrize("cut", [{"vcu": 0.95}, {"vcl": 1.05}])
def test_a_stabiliser_is_cut_out_beyond_its_voltages(cut):
    assert response("IEEEST", **cut) == 0
    assert "starts cut out" in system("IEEEST", **cut).warnings[0]


def lead(lead_s, lag_s):
    return (1 + S * lead_s) / (1 + S * lag_s)


def lag(time_s):
    return lead(0, time_s)


def washout(time_s):
    return S * time_s * lag(time_s)


@pytest.mark.parametrize(
    "zeros", ["", "a1", "a2", "a1 a2", "a3 a4", "a2 a4", "a2 a3 a4 a6", "a5 a6 t2 t4", "t5"]
)
def test_ieeest_follows_its_diagram(zeros):
    changes = dict.fromkeys(zeros.split(), 0.0)
    p = MODELS["IEEEST"](**figures("IEEEST") | changes)
    notch = 1 + p.a5 * S + p.a6 * S**2
    notch /= (1 + p.a1 * S + p.a2 * S**2) * (1 + p.a3 * S + p.a4 * S**2)
    expected = p.ks * notch * lead(p.t1, p.t2) * lead(p.t3, p.t4) * (S * p.t5 or 1) * lag(p.t6)
    assert response("IEEEST", **changes) == pytest.approx(expected)


def test_dual_input_stabilisers_follow_their_diagrams():
    first = washout(2) * washout(3) * lag(0.02)
    second = 0.15 * washout(4) * washout(5) * lag(2)
    ramp = ((1 + 0.5 * S) * lag(0.1) ** 3) ** 2
    pss2a = 10 * (ramp * (first + 0.9 * second) - second) * lead(0.2, 0.04) * lead(0.3, 0.03)
    assert response("PSS2A", ics2=1, m=3, n=2) == pytest.approx(pss2a)
    stages = 0.9 * washout(10) * lead(0.2, 0.05) * lead(0.3, 0.04) * lead(0.1, 0.06)
    assert response("ST2CUT", ics2=1) == pytest.approx((5 * lag(0.03) - 0.2 * lag(0.04)) * stages)


def test_thermal_governors_follow_their_diagrams():
    assert response("TGOV1") == pytest.approx(-20 * lag(0.5) * lead(2, 7) - 0.3)
    assert response("GAST") == pytest.approx(-20 * lag(0.4) * lag(0.1) - 0.2)
    turbine = lag(0.3) * (0.2 + lag(6) * (0.3 + lag(0.5) * (0.25 + 0.15 * lag(0.4))))
    assert response("IEEEG1") == pytest.approx(-20 * lead(0.1, 0.2) * lag(0.25) * turbine)


@pytest.mark.parametrize("tf", [0.06, 0])
def test_hygov_follows_its_diagram(tf):
    built = system("HYGOV")
    power = built.builder.value(built.units["1"].pm)
    gate = power / 1.1 + 0.08
    forward = lag(tf) * (1 + 5 * S) / (0.4 * 5 * S)
    turbine = 1.1 * (1 - (gate - 0.08) * 1.3 * S) * lag(gate * 1.3 / 2)
    expected = -forward / (1 + 0.05 * forward) * lag(0.3) * turbine - 0.5 * gate
    assert response("HYGOV", tf=tf) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("machine", "governed", "divisions"),
    [(name, each, 1) for name in ("GENROU", "GENROE", "GENSAL", "GENSAE") for each in (0, 1)]
    + [(name, each, each) for name in ("GENCLS", "two-axis") for each in (0, 1)],
)
def test_power_is_divided_by_speed_once_at_most(machine, governed, divisions, monkeypatch):
    """With Pm eliminated, 2H times the slope of the acceleration by speed is -D - Pm each time."""
    monkeypatch.setitem(NEEDS, "governor", [machine])
    built = system("HYGOV", dturb=0) if governed else system(machine)
    power = built.builder.value(built.units["1"].pm)
    dae = built.finish()
    j, names = at_start(dae)[1], dae.x.names + dae.y.names
    speed, pm = names.index("speed@1"), names.index("pm@1")
    slope = j[speed, speed] - j[speed, pm] * j[pm, speed] / j[pm, pm]
    own = figures(machine)
    assert 2 * own["h"] * slope == pytest.approx(-own["d"] - divisions * power)


@pytest.mark.parametrize("curve", [quadratic, exponential])
def test_saturation_passes_through_its_points(curve):
    for points in ((2, 0.05, 3, 0.3), (3, 0.3, 2, 0.05)):
        assert [curve(*points)(e) for e in (0, 2, 3)] == pytest.approx([0, 0.05, 0.3])
    assert curve(0, 0, 1, 1)(2) == 0
