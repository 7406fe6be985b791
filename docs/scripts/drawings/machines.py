"""The machines, the loads and the SVC of a DYR file, and the key to all the diagrams."""

from .blocks import block, by, clip, integrator, lag, lead_lag, minus, plus, ratio, times, total
from .diagram import Diagram

DRAWINGS = {
    "limits": Diagram(
        "",
        ("u", lag("k", "t", ("least", "most")), "y, without windup"),
        ("u", lag("k", "t"), clip("least", "most"), "y, with windup"),
    ),
    "rotor": Diagram(
        "classical GENCLS",
        (
            *("Pm", total("+", minus("Te"), minus("@ω", block("d"))), ratio("1", "s·2h"), "ω"),
            *(ratio("$ω_b$", "s"), "δ"),
        ),
    ),
    "two-axis": Diagram(
        "one-axis two-axis",
        (
            *("Efd", total(down=minus("@E′q", total(down=plus("(xd − xd1)·Id")), "Ifd"))),
            *(integrator("td01"), "E′q"),
        ),
        ("Iq", lag("xq − xq1", "tq01"), "E′d"),
    ),
    "subtransient": Diagram(
        "GENROU GENROE GENSAL GENSAE",
        (
            *("Efd", total(up=minus("Ifd")), integrator("td01"), "E′q"),
            *(total(up=minus("(xd1 − xl)·Id")), lag("1", "td02"), "ψd", block("$c_d$")),
            *(total(down=plus("@E′q", block("1 − $c_d$"))), "E″q"),
        ),
        (
            *("0", total(up=minus("I1q")), integrator("tq01"), "E′d"),
            *(total(up=plus("(xq1 − xl)·Iq")), lag("1", "tq02"), "ψq", block("$c_q$")),
            *(total(down=plus("@E′d", block("1 − $c_q$"))), "E″d"),
        ),
    ),
    "csvgn1": Diagram(
        "CSVGN1",
        (
            *("V", total(up=minus("Vref")), block("k"), lead_lag("t1", "t3")),
            *(lead_lag("t2", "t4", ("vmin", "vmax")), lag("1", "t5", ("rmin / base", "1"))),
            *(total("−", plus("cbase / base")), "B"),
        ),
    ),
    "load": Diagram(
        "IEELBL IEELAR IEELAL",
        *(
            (
                "V",
                block(" + ".join(f"a{term}·V$^{{n{term}}}$" for term in terms)),
                times(by(f"1 + {slope}·Δf")),
                block(f"scaled to start at {power}0"),
                power,
            )
            for terms, slope, power in (("123", "a7", "P"), ("456", "a8", "Q"))
        ),
    ),
}
