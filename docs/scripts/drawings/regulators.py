"""The controls of devices and links, as `formulations/dynamics/devices` has them."""

from .blocks import Path, block, clip, integrator, lag, minus, pi, plus, ratio, total
from .diagram import Diagram

RANGE = "least", "most"
FOLLOWING = total(up=plus("input")), lag("1", "lag_s", RANGE)


def upfc_loop(gains: str, inputs: str) -> Path:
    """From the scaled error to the order, before the rating cuts it."""
    return (
        *("e", block(f"{gains}_ki"), total(up=plus("(allowed − order) / 0.02")), integrator()),
        *(total(down=plus("@e", block(f"{gains}_kp"))), total(up=plus(inputs)), "order"),
    )


DRAWINGS = {
    "setting": Diagram("", ("order", *FOLLOWING, "setting")),
    "upfc-settings": Diagram(
        "",
        (
            *("$u_p$ + j$u_q$ at the start", total(up=plus("in-phase + j quadrature")), "order"),
            *(block("shortened to", "series_max_pu"), "allowed", lag("1", "lag_s")),
            "$u_p$ + j$u_q$",
        ),
        (
            *("$I_q$ at the start", total(up=plus("shunt")), "order"),
            *(clip("−shunt_max_pu", "shunt_max_pu"), "allowed", lag("1", "lag_s"), "$I_q$"),
        ),
    ),
    "shunt-regulator": Diagram(
        "",
        (
            *("V", total("−", plus("its start")), ratio("1", "|Zbus|"), "e"),
            *(ratio("ki", "s", RANGE), total(down=plus("@e", block("kp"))), *FOLLOWING, "setting"),
        ),
    ),
    "upfc-regulators": Diagram(
        "",
        (
            *("P − jQ", total("−", plus("its start")), block("Zloop")),
            *upfc_loop("flow", "in-phase + j quadrature"),
        ),
        ("V", total("−", plus("its start")), ratio("1", "|Zbus|"), *upfc_loop("voltage", "shunt")),
    ),
    "vdc-regulator": Diagram(
        "",
        (
            *("$V_{dc}$", total(up=minus("vdc")), pi("kp", "ki")),
            *(total("+", plus("φ at the start"), plus("angle-shunt")), "$φ_{sh}$"),
        ),
    ),
    "link-control": Diagram(
        "",
        (
            *("p_mw / base", total(up=plus("order")), lag("1", "lag_s", ("−Pmax", "Pmax")), "P"),
            *(block("DC balance,", "with all losses"), "P of the other converter"),
        ),
    ),
    "infeed-control": Diagram(
        "",
        (
            *("order", total(down=minus("@P")), ratio("1", "$U_d$"), integrator("T"), "I"),
            *(block("inverter", "and grid"), "P"),
        ),
    ),
}
