"""The governors and turbines, as `formulations/dynamics/governors` has them."""

from .blocks import block, by, clip, integrator, lag, lead_lag, minus, plus, ratio, times, total
from .diagram import Diagram

VALVE = "vmin", "vmax"
DROOP = "ω", ratio("1", "r"), total("−", plus("P0"))
EXHAUST = lag("1", "t3"), total("−", down=plus("at")), block("kt"), total(down=plus("at"))

DRAWINGS = {
    "tgov1": Diagram(
        "TGOV1",
        (*DROOP, lag("1", "t1", VALVE), lead_lag("t2", "t3"), total(up=minus("dt·ω")), "Pm"),
    ),
    "ieeeg1": Diagram(
        "IEEEG1",
        (
            *("ω", lag("k (1 + s·t2)", "t1"), total("−", plus("g0"), minus("@g"))),
            *(ratio("1", "t3"), clip("uc", "uo"), integrator("", ("pmin", "pmax")), "g"),
        ),
        (
            *("g", lag("1", "t4"), "x1", lag("1", "t5"), "x2", lag("1", "t6"), "x3"),
            *(lag("k7", "t7"), total(down=plus("@x3", block("k5")))),
            total(down=plus("@x2", block("k3"), lane=2)),
            *(total(down=plus("@x1", block("k1"), lane=3)), "Pm"),
        ),
    ),
    "ieesgo": Diagram(
        "IEESGO",
        (
            *("ω", ratio("k1 (1 + s·t2)", "(1 + s·t1)(1 + s·t3)"), total("−", plus("P0"))),
            *(clip("pmin", "pmax"), "g"),
        ),
        (
            *("g", lag("1", "t4"), "x1", lag("k2", "t5"), "x2", lag("k3", "t6")),
            total(down=plus("@x2", block("1 − k3"))),
            *(total(down=plus("@x1", block("1 − k2"), lane=2)), "Pm"),
        ),
    ),
    "hygov": Diagram(
        "HYGOV",
        (
            *("ω", total("−", plus("r·g0"), minus("@c", block("r"))), lag("1", "tf")),
            *(ratio("1 + s·tr", "r_temporary·tr"), clip("−velm", "velm")),
            *(integrator("", ("gmin", "gmax")), "c", lag("1", "tg"), "g"),
        ),
        (
            *("1", total(down=minus("@q", block("(q / g)²"), "h")), integrator("tw"), "q"),
            *(total(up=minus("qnl")), times(by("h")), block("at")),
            *(total(up=minus("dturb·g·ω")), "Pm"),
        ),
    ),
    "gast": Diagram(
        "GAST",
        (
            *(*DROOP, block("min", down=by("@fuel", *EXHAUST)), lag("1", "t1", VALVE)),
            *(lag("1", "t2"), "fuel", total(up=minus("dturb·ω")), "Pm"),
        ),
    ),
    "ggov1-demands": Diagram(
        "GGOV1",
        (
            *("Pe", lag("1", "tpelec"), total(up=minus("its start")), "ΔPe"),
            *(ratio("−kimw", "s", ("−1.1 r", "1.1 r")), "reset"),
        ),
        (
            *("ω", total("−", plus("reset"), minus("r·Δ")), block("dead band", "±db")),
            clip("minerr", "maxerr"),
            block("kpgov + kigov/s +", "s·kdgov/(1 + s·tdgov)"),
            *(total(up=plus("g0")), "for speed"),
        ),
        (
            *("fuel", lead_lag("tsa", "tsb"), lag("1", "tfload")),
            *(total("−", plus("ldref/kturb + wfnl")), block("kpload")),
            *(total(down=plus("demand", lag("1", "kpload/kiload"))), "for heat"),
        ),
        (
            *("ω", lag("s", "ta"), total("−", plus("aset")), block("ka·Δt")),
            *(total(down=plus("demand", lag("1", "Δt"))), "for acceleration"),
        ),
    ),
    "ggov1-turbine": Diagram(
        "GGOV1",
        (
            *("for speed", block("min", up=by("for heat"), down=by("for acceleration"))),
            *(clip(*VALVE), "demand", total(down=minus("@g")), ratio("1", "tact")),
            *(clip("rclose", "ropen"), integrator(), "g"),
        ),
        (
            *("g", times(by("1 + ω, if flag = 1")), "fuel", total(down=minus("wfnl"))),
            *(block("kturb"), block("delay", "teng"), lead_lag("tc", "tb")),
            *(total(up=minus("dm·ω")), "Pm"),
        ),
    ),
}
