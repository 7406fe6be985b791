"""The exciters, as `formulations/dynamics/exciters` has them."""

from .blocks import (
    Feed,
    Limits,
    Node,
    Path,
    block,
    by,
    clip,
    integrator,
    lag,
    lead_lag,
    minus,
    pi,
    plus,
    ratio,
    times,
    total,
    washout,
)
from .diagram import Diagram

VR, VA, VI, VM = ((f"{name}min", f"{name}max") for name in ("vr", "va", "vi", "vm"))
SENSED = "V", lag("1", "tr")
COMPENSATOR, RATE = lead_lag("tc", "tb"), washout("kf", "tf")
SOURCE = times(by("min(VB, vbmax)"))


def error(feedback: Feed | None = None) -> Node:
    return total("−", plus("Vref + Vs"), feedback)


def dc_machine(limits: Limits = ("", ""), load: str = "ke + SE(Efd)") -> Path:
    return total(down=minus("@Efd", block(load))), integrator("te", limits), "Efd"


def two_lags(first: str, second: str) -> Node:
    return ratio("s·kf", f"(1 + s·{first})(1 + s·{second})")


SIMPLE = "V", error(), lead_lag("ta_tb·tb", "tb"), lag("k", "te", ("emin", "emax"))
FROM_FIELD = error(minus("@Efd", RATE, lane=2))
AMPLIFIER = *SENSED, error(minus("VFE", RATE)), COMPENSATOR, lag("ka", "ta", VA)

DRAWINGS = {
    "static": Diagram("static", ("V", error(), lag("ka", "ta", ("efd_min", "efd_max")), "Efd")),
    "sexs": Diagram("SEXS", (*SIMPLE, "Efd")),
    "scrx": Diagram(
        "SCRX",
        (
            *SIMPLE,
            times(by("V, or 1 if cswitch = 1")),
            block("crowbar:", "−rc_rfd·Ifd", "while Ifd < 0"),
            "Efd",
        ),
    ),
    "exst1": Diagram(
        "EXST1",
        (
            *(*SENSED, error(minus("@VR", RATE)), clip(*VI), COMPENSATOR, lag("ka", "ta"), "VR"),
            *(clip("V·vrmin − kc·Ifd", "V·vrmax − kc·Ifd"), "Efd"),
        ),
    ),
    "esst1a": Diagram(
        "ESST1A",
        (
            *(*SENSED, total("−", plus("Vref, and Vs if vos = 1"), minus("VR", RATE)), clip(*VI)),
            *(COMPENSATOR, lead_lag("tc1", "tb1"), lag("ka", "ta", VA), "VA"),
        ),
        (
            "VA",
            total("+", plus("Vs if vos = 2"), minus("Ifd − ilr", block("klr"), clip("0", ""))),
            *("VR", clip("V·vrmin", "V·vrmax − kc·Ifd"), "Efd"),
        ),
    ),
    "esst3a": Diagram(
        "ESST3A",
        (*SENSED, error(), clip(*VI), COMPENSATOR, lag("ka", "ta", VR), "VR"),
        (
            *("VR", total(down=minus("@Efd", block("min(kg·Efd, vgmax)")))),
            *(lag("km", "tm", VM), SOURCE, "Efd"),
        ),
    ),
    "esst4b": Diagram(
        "ESST4B",
        (
            *(*SENSED, error(), pi("kpr", "kir", VR), lag("1", "ta")),
            *(total(down=minus("@Efd", block("kg"))), pi("kpm", "kim", VM), SOURCE, "Efd"),
        ),
    ),
    "expic1": Diagram(
        "EXPIC1",
        (
            *(*SENSED, error(minus("@VR", two_lags("tf1", "tf2")))),
            ratio("ka (1 + s·ta1)", "s", ("vr2", "vr1")),
            *(ratio("1 + s·ta3", "(1 + s·ta2)(1 + s·ta4)"), clip(*VR), "VR"),
        ),
        ("VR", times(by("VB")), clip("efdmin", "efdmax"), *dc_machine()),
    ),
    "ieee-type-1": Diagram(
        "ieee-type-1",
        (
            *("V", FROM_FIELD, lag("ka", "ta", ("vr_min", "vr_max")), "VR"),
            *dc_machine(load="ke + ax·exp(bx·Efd)"),
        ),
    ),
    "dc-exciter": Diagram(
        "IEEET1 IEEEX1 EXDC2 ESDC1A ESDC2A",
        (*SENSED, FROM_FIELD, COMPENSATOR, lag("ka", "ta", VR), "VR", *dc_machine()),
    ),
    "ieeet2": Diagram(
        "IEEET2",
        (
            *(*SENSED, error(minus("@VR", two_lags("tf", "tf2"))), lag("ka", "ta", VR), "VR"),
            *dc_machine(),
        ),
    ),
    "dc4b": Diagram(
        "DC4B",
        (
            *(*SENSED, error(minus("Efd", RATE)), "e"),
            ratio("ki", "s", ("vrmin/ka", "vrmax/ka")),
            total(down=plus("@e", block("kp"))),
            total(down=plus("@e", washout("kd", "td"), lane=2)),
            *(clip("vrmin/ka", "vrmax/ka"), "VA"),
        ),
        (
            *("VA", times(by("V")), lag("ka", "ta", ("V·vrmin", "V·vrmax")), "VR"),
            *dc_machine(("vemin", "")),
        ),
    ),
    "alternator": Diagram(
        "EXAC1 ESAC1A EXAC2 ESAC6A",
        (
            "VR",
            total(down=minus("@VE", block("ke + SE(VE)"), total(down=plus("kd·Ifd")), "VFE")),
            *(integrator("te", ("0", "")), "VE", times(by("FEX(kc·Ifd / VE)")), "Efd"),
        ),
    ),
    "esac1a": Diagram("EXAC1 ESAC1A", (*AMPLIFIER, clip(*VR), "VR")),
    "exac2": Diagram(
        "EXAC2",
        (
            *(*AMPLIFIER, total(down=minus("kh·VFE")), block("min", up=by("kl (vlr − VFE)"))),
            *(block("kb"), clip(*VR), "VR"),
        ),
    ),
    "esac6a": Diagram(
        "ESAC6A",
        (
            *(*SENSED, error(), lag("ka (1 + s·tk)", "ta"), lead_lag("tc", "tb", VA)),
            *(total(down=minus("VH")), clip("V·vrmin", "V·vrmax"), "VR"),
        ),
        (
            *("VFE", total(up=minus("vfelim")), block("kh"), clip("0", "vhmax")),
            *(lead_lag("tj", "th"), "VH"),
        ),
    ),
}
