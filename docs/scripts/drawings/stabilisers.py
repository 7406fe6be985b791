"""The stabilisers, and the damping controller that is tuned."""

from .blocks import block, clip, lag, lead_lag, minus, plus, ratio, total, washout
from .diagram import Diagram

STAGES = lead_lag("t1", "t2"), lead_lag("t3", "t4")
OUTPUT = clip("lsmin", "lsmax"), block("cut out", "beyond", "vcl, vcu"), "Vs"
NOTCH = ratio("1 + a5·s + a6·s²", "(1 + a1·s + a2·s²)(1 + a3·s + a4·s²)")

DRAWINGS = {
    "controller": Diagram(
        "",
        (
            *("signal", washout("washout", "washout"), block("gain"), *STAGES),
            *(clip("−limit", "limit"), "input"),
        ),
    ),
    "ieeest": Diagram(
        "IEEEST",
        ("input ics", NOTCH, *STAGES, "x"),
        ("x", washout("t5", "t6"), block("ks"), *OUTPUT),
    ),
    "stab1": Diagram(
        "STAB1",
        (
            *("ω", washout("t", "t"), lead_lag("t1_t3·t3", "t3"), lead_lag("t2_t4·t4", "t4")),
            *(block("k_t"), clip("−hlim", "hlim"), "Vs"),
        ),
    ),
    "pss2": Diagram(
        "PSS2A PSS2B",
        (
            *("input ics1", clip("vs1min", "vs1max"), washout("tw1", "tw1")),
            *(washout("tw2", "tw2"), lag("1", "t6"), "x1"),
        ),
        (
            *("input ics2", clip("vs2min", "vs2max"), washout("tw3", "tw3")),
            *(washout("tw4", "tw4"), lag("ks2", "t7"), "x2"),
        ),
        (
            *("x1", total(up=plus("ks3·x2")), ratio("(1 + s·t8)$^{n}$", "(1 + s·t9)$^{m·n}$")),
            *(total(up=minus("x2")), *STAGES, lead_lag("t10", "t11"), block("ks1")),
            *(clip("vstmin", "vstmax"), "Vs"),
        ),
    ),
    "st2cut": Diagram(
        "ST2CUT",
        (
            *("input ics1", lag("k1", "t1"), total(down=plus("input ics2", lag("k2", "t2")))),
            *(washout("t3", "t4"), "x"),
        ),
        ("x", lead_lag("t5", "t6"), lead_lag("t7", "t8"), lead_lag("t9", "t10"), *OUTPUT),
    ),
}
