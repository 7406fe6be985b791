"""The circuits of the branch, the devices and the DC lines."""

from .circuit import Circuit, Item

NEAR, FAR = Item("bus", "$V_i$"), Item("bus", "$V_k$")
CHARGING = Item("shunt", "jb/2", "Capacitor")
IMPEDANCE = Item("series", "r + jx", "ResistorIEC")
LINE = CHARGING, IMPEDANCE, CHARGING, FAR
INTO_LINE = Item("point", "U"), Item("flow", "I")
REACTOR = Item("series", "reactor_x", "Inductor")
TO_DC, TO_AC = Item("converter", "$E_1$", "~="), Item("converter", "$E_2$", "=~")
SUPPLIED = Item("back-flow", "Q")
COMMUTATING = Item("series", "$R_c$ + j$X_c$", "ResistorIEC")


def _infeed(link: int) -> tuple[Item, ...]:
    return (
        Item("shunt", f"$E_{link}$", "SourceSin"),
        Item("series", f"j/$SCR_{link}$", "Inductor"),
        Item("point", f"$U_{link}$"),
        Item("bus"),
        Item("shunt", f"$Q_c$ of link {link}", "Capacitor"),
        Item("back-flow", f"$P_{link}$ − j$Q_{link}$"),
        Item("converter", "γ", "~="),
        Item("point", f"$U_{{d{link}}}$"),
        Item("shunt", f"$I_{link}$", "SourceI"),
    )


DRAWINGS = {
    "branch": Circuit(
        "",
        (
            *(NEAR, Item("flow", "$I_{ik}$"), Item("ratio", "N : 1"), Item("point", "$V_i$/N")),
            *(CHARGING, IMPEDANCE, CHARGING, Item("back-flow", "$I_{ki}$"), FAR),
        ),
    ),
    "upfc": Circuit(
        "upfc",
        (
            *(NEAR, Item("flow", "$P_i$ + j$Q_i$"), Item("shunt", "$I_q$", "SourceI")),
            *(Item("flow", "I"), Item("series", "$U_T$", "SourceV", fed=True), *INTO_LINE, *LINE),
        ),
    ),
    "sssc": Circuit("sssc", (NEAR, Item("series", "$U_T$", "SourceV"), *INTO_LINE, *LINE)),
    "tcsc": Circuit(
        "tcsc",
        (
            NEAR,
            CHARGING,
            Item("series", "jκx", "CapacitorVar"),
            Item("flow", "$I_s$"),
            *LINE[1:],
        ),
    ),
    "pst": Circuit("pst", (NEAR, Item("ratio", "1∠α : 1"), Item("point", "$V_i$ · 1∠−α"), *LINE)),
    "shunts": Circuit(
        "svc statcom",
        (
            Item("shunt", "jB", "CapacitorVar", "SVC"),
            *(Item("flow", "Q"), NEAR, SUPPLIED),
            Item("shunt", "$I_q$", "SourceI", "STATCOM"),
        ),
    ),
    "station": Circuit(
        "",
        (
            *(NEAR, Item("back-flow", "P + jQ"), Item("ratio", "τ : 1")),
            *(Item("series", "$z_t$", "ResistorIEC"), Item("back-flow", "$I_t$")),
            *(Item("point", "$V_f$"), Item("shunt", "j$b_f$", "Capacitor")),
            *(Item("series", "$z_c$", "ResistorIEC"), Item("back-flow", "$I_c$")),
            *(Item("point", "E"), Item("converter", "", "~="), Item("back-flow", "$P_{dc}$")),
            Item("bus", "v"),
        ),
    ),
    "hvdc": Circuit(
        "hvdc",
        (
            *(NEAR, Item("flow", "p_mw"), REACTOR, TO_DC, Item("point", "$v_1$")),
            *(Item("series", "r", "ResistorIEC", "cable"), Item("point", "$v_2$ = 1")),
            *(TO_AC, REACTOR, FAR),
        ),
    ),
    "b2b": Circuit(
        "b2b",
        (NEAR, REACTOR, TO_DC, TO_AC, REACTOR, Item("bus", "new bus"), Item("flow", "p_mw"), *LINE),
    ),
    "lcc": Circuit(
        "",
        (
            *(NEAR, Item("ratio", "τ : 1"), COMMUTATING, Item("converter", "α", "~=", "rectifier")),
            *(Item("point", "$V_d$"), Item("series", "R", "ResistorIEC"), Item("flow", "$I_d$")),
            *(Item("converter", "γ", "=~", "inverter"), COMMUTATING, Item("ratio", "1 : τ"), FAR),
        ),
    ),
    "two-converters": Circuit(
        "",
        (
            *(NEAR, Item("flow", "I"), Item("series", "$E_{se}$", "SourceV")),
            *(Item("series", "series_x", "Inductor"), Item("point", "U"), *LINE),
        ),
        (
            *(NEAR, Item("flow", "$I_{sh}$"), Item("series", "shunt_x", "Inductor")),
            *(Item("converter", "$E_{sh}$", "~="), Item("point", "$V_{dc}$")),
            *(
                Item("shunt", "C", "Capacitor"),
                Item("converter", "$E_{se}$", "=~", "in series, above"),
            ),
        ),
    ),
    "infeed": Circuit("", _infeed(1), _infeed(2), tie="tie"),
}
