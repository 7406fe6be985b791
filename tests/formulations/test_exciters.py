"""Each exciter on a bench, against the closed forms of its block diagram in IEEE 421.5."""

from dataclasses import fields
from types import SimpleNamespace

import casadi
import numpy as np
import pytest

from optplace.cases import InputError
from optplace.formulations.dynamics.blocks import Blocks
from optplace.formulations.dynamics.dae import Builder
from optplace.formulations.dynamics.exciters import EXCITERS
from optplace.formulations.dynamics.exciters.parts import rectified, rectifier_source
from optplace.formulations.dynamics.unit import Unit

EFD, VM, VOLTAGE, CURRENT = 2.5, 1.05, 1.05 * np.exp(0.9j), 0.7 + 0.4j
DC1 = "tr ka ta tb tc vrmax vrmin ke te kf tf switch e1 se1 e2 se2"
RECORDS = {
    "SEXS": "ta_tb tb k te emin emax",
    "EXST1": "tr vimax vimin tc tb ka ta vrmax vrmin kc kf tf",
    "ESST1A": "uel vos tr vimax vimin tc tb tc1 tb1 ka ta vamax vamin vrmax vrmin kc kf tf klr ilr",
    "ESST3A": "tr vimax vimin km tc tb ka ta vrmax vrmin kg kp ki vbmax kc xl vgmax thetap tm "
    "vmmax vmmin",
    "IEEET1": "tr ka ta vrmax vrmin ke te kf tf switch e1 se1 e2 se2",
    **dict.fromkeys(["IEEEX1", "EXDC2", "ESDC1A", "ESDC2A"], DC1),
    "DC4B": "oel uel tr kp ki kd td vrmax vrmin ka ta ke te kf tf vemin e1 se1 e2 se2",
    "ESAC1A": "tr tb tc ka ta vamax vamin te kf tf kc kd ke e1 se1 e2 se2 vrmax vrmin",
}
TIMES = {"tr": 0.02, "ta": 0.05, "tb": 3.0, "tc": 0.7, "tb1": 0.2, "tc1": 0.4, "te": 0.6}
TIMES |= {"tf": 1.1, "td": 0.03, "tm": 0.4}
FIGURES = TIMES | {"ka": 40, "k": 60, "ta_tb": 0.3, "kf": 0.04, "kc": 0.1, "ke": 0.9, "kd": 0.3}
FIGURES |= {"kp": 4, "ki": 0.5, "km": 7, "kg": 0.8, "xl": 0.05, "thetap": 20, "klr": 4, "ilr": 5}
FIGURES |= {"uel": 1, "oel": 1, "vos": 1, "switch": 0}
# These points lie on E S(E) = (E - 1)^2 / 4.
FIGURES |= {"e1": 2, "se1": 0.125, "e2": 4, "se2": 0.5625}
FIGURES |= {f"{v}max": 9 for v in ("e", "vi", "va", "vr", "vb", "vg", "vm")}
FIGURES |= {f"{v}min": -8 for v in ("e", "vi", "va", "vr", "ve", "vm")}
INPUTS = ["vref@1", "vs", "vm", "ifd"]


class Bench:
    """An exciter whose machine is replaced by inputs."""

    def __init__(self, name, **changes):
        figures = FIGURES | changes
        self.builder = dae = Builder()
        dae.parameter("vref@1")
        unit = SimpleNamespace(name="1", grid=SimpleNamespace(dae=dae), blocks=Blocks(dae, "1"))
        unit.stabilising, unit.vm = dae.parameter("vs"), dae.parameter("vm", VM)
        unit.field_current, unit.efd = dae.parameter("ifd", EFD), dae.variable("efd", EFD)
        unit.vd, unit.vq, unit.id, unit.iq = VOLTAGE.real, VOLTAGE.imag, CURRENT.real, CURRENT.imag
        unit.voltage_error = lambda *given, **options: Unit.voltage_error(unit, *given, **options)
        model = EXCITERS[name](**{key: figures[key] for key in RECORDS[name].split()})
        dae.equate(unit.efd, model.declare(Blocks(dae, "1", "exciter"), unit) - unit.efd)
        self.dae = done = dae.finish({})
        self.names, self.order = done.x.names + done.y.names, len(done.x.names)
        self.unknowns = casadi.vertcat(done.x.symbols, done.y.symbols)
        self.start = np.concatenate([done.x.start, done.y.start])
        self.residuals = casadi.vertcat(done.f, done.g)
        self.mass = np.diag(np.arange(len(self.names)) < self.order).astype(float)

    def at_start(self, expression):
        function = casadi.Function("at", [self.unknowns, self.dae.p.symbols], [expression])
        return function(self.start, self.dae.p.start).full()

    def response(self, s):
        """The field voltage's response to each of INPUTS."""
        a = self.at_start(casadi.jacobian(self.residuals, self.unknowns))
        b = self.at_start(casadi.jacobian(self.residuals, self.dae.p.symbols))
        return np.linalg.solve(s * self.mass - a, b)[self.names.index("efd")]

    def settled(self, inputs):
        """The field voltage long after the inputs have ramped to these values."""
        p, time = self.dae.p, casadi.SX.sym("time")
        end = np.array([inputs.get(name, at) for name, at in zip(INPUTS, p.start, strict=True)])
        ramp = p.start + casadi.fmin(time, 1) * (end - p.start)
        f, g = (casadi.substitute(side, p.symbols, ramp) for side in (self.dae.f, self.dae.g))
        problem = {"t": time, "x": self.dae.x.symbols, "z": self.dae.y.symbols, "ode": f, "alg": g}
        run = casadi.integrator("run", "idas", problem, 0, 200)
        return float(run(x0=self.dae.x.start, z0=self.dae.y.start)["zf"][-1])


def closed_form(name, s, **changes):
    """Efd / Vref, with the field current and the terminal voltage held."""
    p = SimpleNamespace(**FIGURES | changes)
    regulator = p.ka / (1 + s * p.ta)
    compensated = regulator * (1 + s * p.tc) / (1 + s * p.tb)
    feedback = s * p.kf / (1 + s * p.tf)
    machine = s * p.te + p.ke + (EFD - 1) / 2
    if name == "SEXS":
        return p.k * (1 + s * p.ta_tb * p.tb) / (1 + s * p.tb) / (1 + s * p.te)
    if name == "ESST3A":
        kp = p.kp * np.exp(1j * np.radians(p.thetap))
        supply = abs(kp * VOLTAGE + 1j * (p.ki + kp * p.xl) * CURRENT) - p.kc * EFD / 3**0.5
        return compensated / ((1 + s * p.tm) / (p.km * supply) + p.kg)
    if name == "ESAC1A":
        field = p.ke + (EFD + p.kc * EFD / 3**0.5 - 1) / 2  # the slope of VFE, which is fed back
        return compensated / (s * p.te + field * (1 + compensated * feedback))
    forward = {
        "EXST1": compensated,
        "ESST1A": compensated * (1 + s * p.tc1) / (1 + s * p.tb1),
        "IEEET1": regulator / machine,
        "DC4B": (p.kp + p.ki / s + s * p.kd / (1 + s * p.td)) * VM * regulator / machine,
    }.get(name, compensated / machine)
    return forward / (1 + forward * feedback)


WITH_ZEROS = {
    "all lags": {},
    "no lags": dict.fromkeys(TIMES, 0.0) | {"kf": 0.0, "kd": 0.0, "ki": 0.0},
    "only the feedback's": dict.fromkeys(set(TIMES) - {"tf", "td"}, 0.0),
}


@pytest.mark.parametrize("name", RECORDS)
def test_fields_are_in_record_order(name):
    assert [field.name for field in fields(EXCITERS[name])] == RECORDS[name].split()


@pytest.mark.parametrize("zeros", WITH_ZEROS)
@pytest.mark.parametrize("name", RECORDS)
def test_starts_at_rest_and_has_its_transfer_function(name, zeros):
    bench = Bench(name, **WITH_ZEROS[zeros])
    assert np.abs(bench.at_start(bench.residuals)).max() < 1e-8
    assert not bench.builder.notes.sentences()
    tr = 0.0 if name == "SEXS" else (FIGURES | WITH_ZEROS[zeros])["tr"]
    for s in (0.1j, 2j, 30j):
        gain = closed_form(name, s, **WITH_ZEROS[zeros])
        expected = [gain, gain, -gain / (1 + s * tr)]
        if name == "DC4B":  # terminal voltage also multiplies the regulator's input
            p = SimpleNamespace(**FIGURES | WITH_ZEROS[zeros])
            pid = p.kp + p.ki / s + s * p.kd / (1 + s * p.td)
            expected[2] += gain / (pid * VM) * (p.ke * EFD + (EFD - 1) ** 2 / 4) / (p.ka * VM)
        assert bench.response(s)[:3] == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("name", RECORDS)
def test_zero_time_constants_leave_no_state(name):
    assert Bench(name, **WITH_ZEROS["no lags"]).order == 0


@pytest.mark.parametrize("name", RECORDS)
def test_zero_gains_leave_no_root_at_the_origin(name):
    bench = Bench(name, ki=0.0, kd=0.0, kf=0.0, kg=0.0, klr=0.0)
    assert np.linalg.cond(bench.at_start(casadi.jacobian(bench.residuals, bench.unknowns))) < 1e9


def held_by(vr):
    """The positive root of 0.9 E + (E - 1)^2 / 4 = vr."""
    return np.roots([0.25, 0.4, 0.25 - vr]).max()


@pytest.mark.parametrize(
    ("name", "ceiling", "floor"),
    [
        ("SEXS", 9, -8),
        ("EXST1", 0.8 * 9 - 0.25, 0.8 * -8 - 0.25),
        ("ESST1A", 0.8 * 9 - 0.25, 0.8 * -8),
        ("IEEET1", held_by(9), -8 / 0.9),
        ("IEEEX1", held_by(9), -8 / 0.9),
        ("EXDC2", held_by(0.8 * 9), 0.8 * -8 / 0.9),
        ("ESDC1A", held_by(9), 0),
        ("ESDC2A", held_by(0.8 * 9), 0),
        ("DC4B", held_by(0.8 * 9), 0.5),
        ("ESAC1A", held_by(9 - 0.3 * EFD) - 0.25 / 3**0.5, 0),
    ],
)
def test_limits_at_low_terminal_voltage(name, ceiling, floor):
    bench = Bench(name, vemin=0.5)
    assert bench.settled({"vm": 0.8, "vref@1": 1}) == pytest.approx(ceiling, abs=1e-4)
    assert bench.settled({"vm": 0.8, "vref@1": -1}) == pytest.approx(floor, abs=1e-4)


def test_esst3a_ceiling_is_its_supply_times_the_inner_limit():
    bench = Bench("ESST3A", vbmax=3.0, vmmax=1.2)
    assert bench.settled({"vref@1": 1}) == pytest.approx(3.6, abs=1e-4)


def test_esst1a_stabiliser_and_current_limiter_enter_after_the_regulator():
    bench = Bench("ESST1A", vos=2, ilr=2.0, kf=0.0)
    assert np.abs(bench.at_start(bench.residuals)).max() < 1e-8
    assert bench.response(2j)[[1, 3]] == pytest.approx([1, -4])


@pytest.mark.parametrize(
    ("changes", "vr"),
    [({"ke": 0}, 0.9), ({"ke": 0, "vrmax": 0}, 0.5625 * 4 / 10)],
)
def test_zero_ke_rests_the_regulator_at_a_tenth_of_its_ceiling(changes, vr):
    bench = Bench("ESDC1A", **changes)
    assert np.abs(bench.at_start(bench.residuals)).max() < 1e-8
    assert bench.start[bench.names.index("exciter.vr@1")] == pytest.approx(vr)


def test_zero_vrmax_just_reaches_the_second_saturation_point():
    assert Bench("IEEET1", vrmax=0).settled({"vref@1": 1}) == pytest.approx(4, abs=1e-4)


@pytest.mark.parametrize(
    ("load", "share"),
    [(0.2, 1 - 0.577 * 0.2), (0.6, (0.75 - 0.36) ** 0.5), (0.9, 1.732 * 0.1)],
)
def test_rectifier_in_each_mode(load, share):
    output = float(rectified(3.0, 3.0 * load))
    assert output == pytest.approx(3.0 * share, rel=1e-4)
    assert rectifier_source(output, 3.0 * load) == pytest.approx(3.0)


def test_lead_without_lag_is_bypassed_with_a_warning():
    bench = Bench("EXST1", tb=0.0)
    assert bench.response(2j)[0] == pytest.approx(closed_form("EXST1", 2j, tb=0.0, tc=0.0))
    assert "bypassed" in bench.builder.notes.sentences()[0]


def test_regulator_beyond_its_limit_is_named():
    assert "exciter.vr@1 starts at" in Bench("IEEEX1", vrmax=1.0).builder.notes.sentences()[0]


@pytest.mark.parametrize(
    ("name", "changes", "cause"),
    [
        ("ESST1A", {"vos": 3}, "vos"),
        ("EXST1", {"tf": 0}, "no time constant"),
        ("IEEET1", {"vrmax": 0, "e2": 0, "se2": 0, "e1": 0, "se1": 0}, "no ceiling"),
    ],
)
def test_refusals(name, changes, cause):
    with pytest.raises(InputError, match=cause):
        Bench(name, **changes)
