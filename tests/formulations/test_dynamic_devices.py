"""Devices in time, against power flows, closed forms and a separate program's figures."""

import cmath
import math
from dataclasses import replace

import casadi
import numpy as np
import pytest

import optplace
from optplace.cases import B2b, Converter, DcBus, Hvdc, InputError, Svc, Tcsc, Upfc, load, save
from optplace.cases.dynamics import Model
from optplace.cases.sites import Sites
from optplace.formulations.dynamics.names import Name
from optplace.formulations.dynamics.system import Extras, System
from optplace.formulations.flow import solve_flow
from optplace.formulations.network import Network

LOSSY = {"rating_mva": 100, "loss_percent": (0.3, 0.3, 0.4)}
UPFC = Upfc(site="8-7", series_pu=0.05, series_deg=40, shunt_pu=0.1)
TCSC = Tcsc(site="7-5", compensation=-0.3)
SVC = Svc(site="5", susceptance_pu=0.2)
HVDC = Hvdc(site="7-5", p_mw=30, to_q_mvar=9, voltage_kv=100, resistance_ohm=2, **LOSSY)
B2B = B2b(site="7-8", p_mw=60, q_mvar=5, from_q_mvar=-4, source_vmax=1.3, **LOSSY)
ORDERED = Upfc(site="7-8", p_mw=80, q_mvar=0, voltage=1.025, regulators={})
DEVICES = [UPFC, TCSC, SVC, HVDC, B2B, ORDERED]


def wscc9(*devices):
    return replace(load("wscc9"), devices=devices)


def stiff(*devices):
    """With an infinite bus at 1 and no other generator, a steady state is a power flow."""
    case = wscc9(*devices)
    return replace(
        case,
        buses=[replace(b, kind="pq", load_mw=-90) if b.kind == "pv" else b for b in case.buses],
        generators=case.generators[:1],
        models=[Model(name="classical", site="1", parameters={"h": 0, "xd1": 0})],
    )


def evaluate(dae, *expressions):
    vectors = dae.x, dae.y, dae.p
    function = casadi.Function("at_start", [v.symbols for v in vectors], list(expressions))
    return [value.full() for value in function.call([v.start for v in vectors])]


def linear(case, inputs=(), signals=(), probes=()):
    """A, and [B; D] for these inputs."""
    dae = System(case, extras=Extras(probes=probes)).finish(signals)
    upper = casadi.vertcat(dae.f, *dae.signals.values())
    left = casadi.vertcat(dae.x.symbols, dae.p.symbols)
    blocks = [casadi.jacobian(top, by) for top in (upper, dae.g) for by in (left, dae.y.symbols)]
    f_x, f_y, g_x, g_y = evaluate(dae, *blocks)
    whole, n = f_x - f_y @ np.linalg.solve(g_y, g_x), len(dae.x.names)
    return whole[:n, :n], whole[:, [n + dae.p.names.index(name) for name in inputs]]


def moved(upfc, change):
    size, angle = cmath.polar(cmath.rect(upfc.series_pu, math.radians(upfc.series_deg)) + change)
    return replace(upfc, series_pu=size, series_deg=math.degrees(angle))


@pytest.mark.parametrize("lag_s", [0.02, 0])
@pytest.mark.parametrize("device", [*DEVICES, replace(UPFC, converters={"vdc_regulator": {}})])
def test_starts_at_rest(device, lag_s):
    dae = System(wscc9(replace(device, lag_s=lag_s), Svc(site="6"))).finish()
    assert max(np.abs(part).max() for part in evaluate(dae, dae.f, dae.g)) < 1e-8


@pytest.mark.parametrize(
    ("before", "step", "after"),
    [
        (UPFC, "in-phase@8-7=0.02", moved(UPFC, 0.02)),
        (UPFC, "quadrature@8-7=0.02", moved(UPFC, 0.02j)),
        (UPFC, "shunt@8-7=0.02", replace(UPFC, shunt_pu=0.12)),
        (TCSC, "reactance@7-5=0.05", replace(TCSC, compensation=-0.25)),
        (SVC, "susceptance@5=0.05", replace(SVC, susceptance_pu=0.25)),
        (HVDC, "order@7-5=0.05", replace(HVDC, p_mw=35)),
        (B2B, "order@7-8=0.05", replace(B2B, p_mw=65)),
        # Beyond the rating.
        (Upfc(site="7-8"), "quadrature@7-8=1", moved(Upfc(site="7-8"), 0.1j)),
        (TCSC, "reactance@7-5=-1", replace(TCSC, compensation=-0.7)),
        (SVC, "susceptance@5=1", replace(SVC, susceptance_pu=0.5)),
    ],
)
def test_a_step_ends_at_the_power_flow(before, step, after):
    names = [f"voltage@{bus}" for bus in range(1, 10)] + ["power@7-8", "power@8-7", "power@7-5"]
    run = optplace.simulate(stiff(before), step=step, start=0.1, until=1, signals=names)
    point = solve_flow(Network(stiff(after)), tolerance=1e-10)
    expected = [*point.vm[:9], point.from_flow.p[7], point.to_flow.p[7], point.to_flow.p[5]]
    assert [run.signals[name][-1] for name in names] == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize(
    ("quantity", "device"),
    [
        *((q, Upfc(site=s)) for q in ("in-phase", "quadrature", "shunt") for s in ("7-8", "8-7")),
        ("reactance", Tcsc(site="8-7")),
        ("susceptance", Svc(site="8")),
        ("order", Hvdc(site="7-5")),
    ],
)
def test_a_probe_is_the_idle_device_without_its_lag(quantity, device):
    name = Name(quantity, device.site)
    watched = [str(name)], ["power@7-8", "power@8-7", "current@7-8", "current@8-7", "voltage@8"]
    others = [Name("quadrature", site) for site in ("7-8", "8-7")]
    a, probed = linear(wscc9(), *watched, probes=[name, *others])
    assert probed == pytest.approx(linear(wscc9(replace(device, lag_s=0)), *watched)[1], abs=1e-9)
    assert a == pytest.approx(linear(wscc9())[0], abs=1e-12)


def test_smib_has_the_reference_roots_and_indices():
    indices = {"angle-shunt": 0.1460, "m-series": 0.0179, "m-shunt": 0.0122, "angle-series": 0.0008}
    a, b = linear(load("smib"), [f"{name}@2-3" for name in indices])
    roots = np.sort_complex(np.linalg.eigvals(a))
    expected = [-15.7464, -5.0739, -0.0483, 0.1748 - 8.4807j, 0.1748 + 8.4807j]
    assert roots == pytest.approx(expected, abs=1e-4)
    pencils = [np.column_stack([roots[-1] * np.eye(5) - a, column]) for column in b.T]
    found = [np.linalg.svd(pencil)[1][-1] for pencil in pencils]
    assert found == pytest.approx(list(indices.values()), abs=5e-5)


def test_the_vdc_regulator_steadies_smib_and_is_saved(tmp_path):
    case = load("smib")
    case = replace(case, devices=[replace(case.devices[0], converters={"vdc_regulator": {}})])
    assert np.linalg.eigvals(linear(case)[0]).real.max() < -0.1
    save(case, tmp_path / "regulated.toml")
    assert load(tmp_path / "regulated.toml") == case


def test_default_regulators_are_stable_at_every_site():
    for site in Sites(wscc9()).line_ends():
        roots = np.linalg.eigvals(linear(wscc9(Upfc(site=site.name, regulators={})))[0])
        assert np.sort(roots.real)[-3] < -0.19  # two roots are the free angle and frequency


def split(case):
    line = case.branches[7]
    half = replace(line, r=2 * line.r, x=2 * line.x, b=line.b / 2)
    return replace(case, branches=[*case.branches[:7], half, *case.branches[8:], half])


SELF_CLEARING = {"fault": 6, "clear": 1.08}
OPENING = {"fault": 7, "trip": "7-8:2", "clear": 1.05}


def test_both_faults_run_without_a_upfc():
    assert optplace.simulate(wscc9(), until=5, **SELF_CLEARING).stable
    assert optplace.simulate(split(wscc9()), until=5, **OPENING).stable


@pytest.mark.parametrize(
    ("case", "event"),
    [
        (wscc9(ORDERED), SELF_CLEARING),
        (split(wscc9(replace(ORDERED, p_mw=60, series_max_pu=0.2))), OPENING),
    ],
)
def test_a_regulating_upfc_returns_to_its_orders(case, event):
    upfc, names = case.devices[0], ["power@7-8", "voltage@7"]
    run = optplace.simulate(case, until=30, signals=names, **event)
    power, voltage = (run.signals[name] for name in names)
    assert run.stable
    assert np.ptp(power) > 0.2
    assert (power[-1], voltage[-1]) == pytest.approx((upfc.p_mw / 100, upfc.voltage), abs=1e-3)


def test_regulators_end_at_the_power_flow_of_their_orders():
    upfc = replace(ORDERED, p_mw=45, q_mvar=3, voltage=None, series_max_pu=0.2)
    case, names = split(stiff(upfc)), ["voltage@7", "voltage@8", "power@7-8"]
    run = optplace.simulate(case, trip="7-8:2", until=40, signals=names)
    point = solve_flow(Network(replace(case, branches=case.branches[:-1])))
    assert [run.signals[n][-1] for n in names] == pytest.approx([*point.vm[6:8], 0.45], abs=1e-5)


@pytest.mark.parametrize("device", DEVICES)
def test_a_bolted_fault_at_the_device_has_a_solution(device):
    bus = device.site[0]
    run = optplace.simulate(wscc9(device), fault=bus, clear=1.05, until=2, signals=f"voltage@{bus}")
    assert min(run.signals[f"voltage@{bus}"]) < 0.01
    assert run.signals[f"voltage@{bus}"][-1] > 0.9


@pytest.mark.parametrize(
    "device", [UPFC, B2B, replace(ORDERED, p_mw=45), Tcsc(site="7-8", compensation=-0.3)]
)
def test_an_open_line_carries_nothing(device):
    names = ["current@7-8", "current@8-7", "power@7-8", "power@8-7"]
    run = optplace.simulate(split(wscc9(device)), trip="7-8", until=2, signals=names)
    assert [run.signals[name][-1] for name in names] == pytest.approx([0] * 4, abs=1e-9)


def test_what_is_not_held_in_time_is_named():
    def warnings(case):
        system = System(case)
        system.finish()
        return " ".join(system.warnings)

    assert "not its orders" in warnings(wscc9(replace(ORDERED, regulators=None)))
    assert "not hold a voltage" in warnings(wscc9(Hvdc(site="7-5", to_voltage=1.0)))
    assert "no infinite bus" in warnings(wscc9(replace(UPFC, converters={})))
    stations = [Converter(bus=7, dc_bus=1, dc_voltage=1), Converter(bus=5, dc_bus=1, p_mw=20)]
    meshed = replace(wscc9(), dc_buses=[DcBus(number=1)], converters=stations)
    assert "bus 7, 5 keep the P and Q" in warnings(meshed)


def test_an_island_that_a_converter_forms_is_refused():
    case = wscc9()
    case = replace(
        case, buses=[*case.buses, replace(case.buses[4], number=10, load_mw=10, load_mvar=0)]
    )
    with pytest.raises(InputError, match="island of bus 10"):
        System(replace(case, devices=[Hvdc(site="7-10")]))
