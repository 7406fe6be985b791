"""The exciters and stabilisers of real grids: their diagrams, limits, flags and ringing."""

from types import SimpleNamespace

import casadi
import numpy as np
import pytest

import optplace
from figures import quoted
from one_machine import at_start, distance, figures, roots_at_rest, system
from optplace.cases import InputError
from ringing import ringing_error

S = 0.3 + 2j
NO_SATURATION = {"se1": 0, "se2": 0}
SETTINGS = [
    *((name, {}) for name in ("ESST4B", "EXPIC1", "EXAC1", "EXAC2", "ESAC6A", "IEEET2")),
    *((name, {}) for name in ("STAB1", "PSS2B")),
    *(("SCRX", {"cswitch": fed, "rc_rfd": bar}) for fed in (0, 1) for bar in (0, 10)),
    # The zeros of real files.
    ("SCRX", {"te": 0, "cswitch": 0}),
    ("ESST4B", dict.fromkeys(["tr", "ta", "kim", "kg", "ki", "xl", "thetap"], 0)),
    ("ESST4B", {"kir": 0, "kim": 0}),
    ("EXPIC1", dict.fromkeys(["tr", "ta2", "ta3", "ta4", "kf", "tf2", "ke", "te", "ki"], 0)),
    ("EXPIC1", {"kp": 0, "ki": 0, "vr1": 9, "vrmax": 9}),
    ("EXAC2", {"kl": 0, "kh": 0, "kc": 0, "kd": 0}),
    ("ESAC6A", dict.fromkeys(["vfelim", "kh", "th", "tj", "kc", "kd"], 0)),
    ("PSS2B", {"vs2max": 0.5}),
]


@pytest.mark.slow
@pytest.mark.parametrize(("name", "changes"), SETTINGS)
def test_rests_and_rings_as_its_modes_say(name, changes):
    built = system(name, **changes)
    roots_at_rest(built)
    error = ringing_error(built.network.case, {"vref@1": 1e-3}, ["speed@1", "efd@1"])
    within = 0.02
    assert error < within
    quoted("follows the linear model to {}% of the swing", within)


def lead(lead_s, lag_s):
    return (1 + S * lead_s) / (1 + S * lag_s)


def lag(time_s):
    return lead(0, time_s)


def exciter_response(name, **changes):
    """Efd / Vref at S with the machine held, and the unit as it starts."""
    built = system(name, **changes)
    unit, value = built.units["1"], built.builder.value
    start = SimpleNamespace(
        voltage=complex(value(unit.vd), value(unit.vq)),
        current=complex(value(unit.id), value(unit.iq)),
        efd=value(unit.efd),
    )
    dae = built.finish()
    names = dae.x.names + dae.y.names
    pencil = S * np.diag(np.arange(len(names)) < len(dae.x.names)) - at_start(dae)[1]
    own = [i for i, each in enumerate(names) if each.startswith(("exciter", "efd@"))]
    sides = dae.function([casadi.vertcat(dae.f, dae.g)])
    step = 1e-7 * (np.array(dae.p.names) == "vref@1")
    up, down = (sides(dae.x.start, dae.y.start, dae.p.start + d).full() for d in (step, -step))
    moved = np.linalg.solve(pencil[np.ix_(own, own)], (up - down)[own, 0] / 2e-7)
    return moved[own.index(names.index("efd@1"))], start


def supply(p, start, kp, xl):
    return (
        abs(kp * start.voltage + 1j * (p.ki + kp * xl) * start.current) - p.kc * start.efd / 3**0.5
    )


def scrx(p, start):
    return abs(start.voltage) * p.k * lead(p.ta_tb * p.tb, p.tb) * lag(p.te)


def esst4b(p, start):
    kp = p.kp * np.exp(1j * np.radians(p.thetap))
    inner = (p.kpm + p.kim / S) * supply(p, start, kp, p.xl)
    return (p.kpr + p.kir / S) * lag(p.ta) * inner / (1 + p.kg * inner)


def expic1(p, start):
    forward = p.ka * (1 + S * p.ta1) / S * lead(p.ta3, p.ta2) * lag(p.ta4)
    closed = forward / (1 + forward * S * p.kf * lag(p.tf1) * lag(p.tf2))
    return closed * supply(p, start, p.kp, 0) / (p.ke + S * p.te)


def ieeet2(p, _):
    return 1 / (1 / (p.ka * lag(p.ta)) + S * p.kf * lag(p.tf) * lag(p.tf2)) / (p.ke + S * p.te)


def exac(p, _):
    kb, kh = getattr(p, "kb", 1), getattr(p, "kh", 0)
    forward = kb * p.ka * lag(p.ta) * lead(p.tc, p.tb)
    return forward / (S * p.te + p.ke * (1 + kb * kh + forward * S * p.kf * lag(p.tf)))


def esac6a(p, _):
    forward = p.ka * lead(p.tk, p.ta) * lead(p.tc, p.tb)
    return forward / (S * p.te + p.ke * (1 + p.kh * lead(p.tj, p.th)))


DIAGRAMS = {"SCRX": scrx, "ESST4B": esst4b, "EXPIC1": expic1, "IEEET2": ieeet2}
DIAGRAMS |= {"EXAC1": exac, "EXAC2": exac, "ESAC6A": esac6a}


@pytest.mark.parametrize("name", DIAGRAMS)
def test_exciters_follow_their_diagrams(name):
    changes = NO_SATURATION if "se1" in figures(name) else {}
    found, start = exciter_response(name, **changes)
    assert found == pytest.approx(DIAGRAMS[name](SimpleNamespace(**figures(name)), start), rel=1e-6)


def test_pss2b_with_a_plain_third_stage_is_pss2a():
    plain = roots_at_rest(system("PSS2B", t10=0, t11=0))
    assert distance(plain, roots_at_rest(system("PSS2A"))) < 1e-3
    assert distance(plain, roots_at_rest(system("PSS2B"))) > 0.1


@pytest.mark.parametrize(
    ("name", "changes", "warning"),
    [
        ("EXAC2", {"vlr": 1}, "exciter.gate@1 starts at"),
        ("PSS2B", {"vs2max": 0.5}, "small swings do not pass it"),
        ("EXPIC1", {"vr1": -1, "vr2": 1}, "swapped back"),
    ],
)
def test_odd_limits_are_named(name, changes, warning):
    built = system(name, **changes)
    roots_at_rest(built)
    assert warning in " ".join(built.warnings)


def test_a_crowbar_takes_over_when_the_field_current_would_reverse():
    def least_and_last(rc_rfd):
        case = system("SCRX", cswitch=1, rc_rfd=rc_rfd, emin=-30).network.case
        run = optplace.simulate(case, step={"vref@1": -3}, start=0.1, until=1, signals="efd@1")
        return min(run.signals["efd@1"]), run.signals["efd@1"][-1]

    assert least_and_last(0) == pytest.approx((-30, -30), abs=0.01)
    least, last = least_and_last(10)
    assert least < -15 < last


@pytest.mark.parametrize(
    ("name", "changes", "cause"),
    [("SCRX", {"cswitch": 2}, "cswitch"), ("ESST4B", {"vbmax": 0}, "source gives no voltage")],
)
def test_refusals(name, changes, cause):
    with pytest.raises(InputError, match=cause):
        system(name, **changes)
