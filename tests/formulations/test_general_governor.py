"""GGOV1, IEESGO and CSVGN1 against their diagrams, in the modes and in time."""

from dataclasses import replace

import numpy as np
import pytest

import optplace
from one_machine import at_start, distance, figures, roots_at_rest, system
from optplace.cases import InputError, Model
from optplace.formulations.dynamics import names
from ringing import ringing_error

S = 0.3 + 2j


def lag(time_s):
    return 1 / (1 + S * time_s)


def speed_to_pm(name, **changes):
    dae = system(name, **changes).finish()
    unknowns = dae.x.names + dae.y.names
    pencil = S * np.diag(np.arange(len(unknowns)) < len(dae.x.names)) - at_start(dae)[1]
    own = [i for i, each in enumerate(unknowns) if each.startswith(("governor", "pm@"))]
    moved = np.linalg.solve(pencil[np.ix_(own, own)], -pencil[own, unknowns.index("speed@1")])
    return moved[own.index(unknowns.index("pm@1"))]


def test_ieesgo_follows_its_diagram():
    turbine = lag(0.25) * (0.3 + 0.7 * lag(7) * (0.57 + 0.43 * lag(0.4)))
    assert speed_to_pm("IEESGO") == pytest.approx(-20 * lag(0.1) * lag(0.3) / lag(0.2) * turbine)


@pytest.mark.parametrize("flag", [0, 1])
@pytest.mark.parametrize("rselect", [1, 0, -1, -2])
def test_ggov1_follows_its_diagram(rselect, flag):
    pid = 10 + 2 / S + S * lag(0.8)
    valve = -pid * lag(0.5) / (1 + 0.04 * pid * {-1: lag(0.5), -2: 1}.get(rselect, 0))
    fuel = valve + flag * (0.802 / 1.2 / 1.5 + 0.2)
    expected = 1.2 * (1.5 * fuel * np.exp(-0.1 * S) * lag(0.3) / lag(0.1) - 0.4)
    found = speed_to_pm("GGOV1", rselect=rselect, flag=flag, trate=120, dm=0.4)
    assert found == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize("flag", [0, 1])
@pytest.mark.parametrize("rselect", [1, -1, -2])
@pytest.mark.parametrize(
    "more",
    [{}, {"kimw": 0.01, "dm": -2}, {"db": 3e-4, "kimw": 0.01}, {"kigov": 0, "kiload": 0, "ka": 0}],
)
def test_ggov1_rests_and_every_root_decays(rselect, flag, more):
    assert roots_at_rest(system("GGOV1", rselect=rselect, flag=flag, **more)).real.max() < -1e-3


def test_idle_limiters_add_only_their_own_lags():
    plain = roots_at_rest(system("GGOV1", kpload=0, kiload=0, ka=0))
    expected = np.r_[plain, -1 / 3, -1 / 5, -0.67 / 2, -1 / 0.1, -120]
    found = roots_at_rest(system("GGOV1"))
    assert max(distance(found, expected), distance(expected, found)) < 1e-6


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("GGOV1", {"flag": 1, "kimw": 0.01}),
        ("GGOV1", {"db": 3e-4}),
        ("GGOV1", {"rselect": 0}),
        ("IEESGO", {}),
    ],
)
def test_rings_as_its_modes_say(name, changes):
    case = system(name, **changes).network.case
    assert ringing_error(case, {"torque@1": 1e-4}, ["speed@1"]) < 0.01


def test_a_dead_band_is_said():
    assert "dead band" in system("GGOV1", db=3e-4).warnings[0]


def islanded(monkeypatch, step_mw, **changes):
    """The time, Pm and speed of one machine that feeds 80 MW and then more."""
    monkeypatch.setitem(names.SIGNALS, "pm", "generator")
    case = system("GGOV1", teng=0, kdgov=0, **changes).network.case
    buses = replace(case.buses[0], kind="slack", load_mw=80), replace(case.buses[1], kind="pq")
    models = Model(name="GENCLS", site="1", values=(20, 0)), case.models[-1]
    case = replace(case, buses=buses, generators=case.generators[:1], models=models)
    options = {"until": 100, "loads": "power", "signals": "pm@1,speed@1"}
    run = optplace.simulate(case, step={"load@1": step_mw}, **options)
    return run.time, *run.signals.values()


@pytest.mark.parametrize("db", [0, 5e-4])
def test_the_speed_settles_by_the_droop_and_the_dead_band(monkeypatch, db):
    _, pm, speed = islanded(monkeypatch, 5, db=db, kigov=0)
    assert speed[-1] == pytest.approx(-0.05 * 0.04 - (pm[-1] - pm[0]) / 15 - db, abs=1e-5)


def test_the_temperature_limiter_holds_the_power_at_its_reference(monkeypatch):
    _, pm, _ = islanded(monkeypatch, 5, ldref=0.83)
    assert pm[-1] == pytest.approx(0.83, abs=1e-4)


def test_the_acceleration_limiter_bounds_the_rise_of_the_demand(monkeypatch):
    time, pm, speed = islanded(monkeypatch, 5, aset=1e-4, ka=1, rselect=0)
    # The demand is ka times the integral of aset less the acceleration; the turbine lags by 0.8 s.
    at, before = np.searchsorted(time, [6, 5.2])
    assert pm[at] - pm[0] == pytest.approx(1.5 * (1e-4 * 4.2 - speed[before]), rel=0.03)


@pytest.mark.parametrize("changes", [{"rselect": 2}, {"flag": 3}, {"kturb": 0}, {"db": -1}])
def test_bad_figures_are_refused(changes):
    with pytest.raises(InputError, match=f"GGOV1 at 1: {next(iter(changes))}"):
        system("GGOV1", **changes)


def with_svc(**changes):
    case = system("GENROU").network.case
    buses = (*case.buses, replace(case.buses[0], number=3, load_mw=10, load_mvar=5))
    svc = Model(name="CSVGN1", site="3", parameters=figures("CSVGN1") | changes)
    return replace(
        case,
        buses=buses,
        branches=(*case.branches, replace(case.branches[0], to_bus=3)),
        generators=(*case.generators, replace(case.generators[0], bus=3, p_mw=0)),
        models=(*case.models, svc),
    )


def test_an_svc_rings_as_its_modes_say():
    assert ringing_error(with_svc(), {"vref@3": 1e-4}, ["voltage@3", "speed@1"]) < 0.01


def test_an_svc_stops_at_its_capacitor_and_can_be_tripped():
    options = {"signals": "voltage@3,current@3-1", "until": 4}
    run = optplace.simulate(with_svc(rmin=20), step="vref@3=0.5", **options)
    voltage, current = (series[-1] for series in run.signals.values())
    assert current / voltage == pytest.approx(abs(0.1 + 1j * (0.6 - 0.2 - 0.05)), rel=1e-4)
    run = optplace.simulate(with_svc(), trip="3", **options)
    voltage, current = (series[-1] for series in run.signals.values())
    assert current / voltage == pytest.approx(abs(0.1 - 0.05j), rel=1e-6)


def test_a_frozen_svc_adds_no_root():
    found, free = (optplace.modes(with_svc(**more)) for more in ({"vmin": 1}, {}))
    assert "frozen" in " ".join(found.warnings)
    assert len(found.modes) < len(free.modes)


def margin_mw(case):
    return optplace.bifurcate(case).to_dict()["margin_mw"]


def test_within_its_dead_band_ggov1_leaves_the_fold_where_it_was():
    case = system("GGOV1", db=3e-4).network.case
    assert margin_mw(case) == pytest.approx(margin_mw(system("GENROU").network.case), rel=1e-6)


@pytest.mark.slow
def test_bifurcate_follows_the_temperature_limiter_as_it_does_a_valve_s_limit():
    limited = system("GGOV1", ldref=0.85).network.case, system("IEESGO", pmax=0.85).network.case
    first, second = map(margin_mw, limited)
    assert first == pytest.approx(second, rel=1e-4)


@pytest.mark.slow
def test_an_svc_widens_the_margin():
    assert margin_mw(with_svc()) > margin_mw(with_svc(vmin=1))
