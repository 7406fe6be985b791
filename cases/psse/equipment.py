"""A RAW file's buses with their loads and shunts, its generators and its lines."""

import math
from collections import defaultdict
from collections.abc import Iterator

from optplace.cases.grid import Branch, Bus, Generator
from optplace.cases.psse.rawfile import RawFile, Row

_KINDS = {1: "pq", 2: "pv", 3: "slack", 4: "isolated"}
_JUMPER_X = 1e-6
# For each section, its status field and what each of its powers adds to in a Bus.
_AT_BUSES = {
    "load": (
        "STATUS",
        {
            "PL": ("load_mw", 1),
            "QL": ("load_mvar", 1),
            "IP": ("current_load_mw", 1),
            "IQ": ("current_load_mvar", 1),
            "YP": ("impedance_load_mw", 1),
            "YQ": ("impedance_load_mvar", -1),  # a susceptance: negative if inductive
        },
    ),
    "fixed shunt": ("STATUS", {"GL": ("shunt_mw", 1), "BL": ("shunt_mvar", 1)}),
    "switched shunt": ("STAT", {"BINIT": ("shunt_mvar", 1)}),
}


def buses(raw: RawFile) -> Iterator[tuple[Row, Bus]]:
    """Each bus, with the sum of its loads and shunts in service."""
    powers: dict[int, dict[str, float]] = defaultdict(lambda: defaultdict(float))
    for section, (status, targets) in _AT_BUSES.items():
        for row in raw.rows[section]:
            bus = raw.bus(row, "I")["I"]
            if row.code(status):
                for field, (target, sign) in targets.items():
                    powers[bus][target] += sign * row[field]
    for row in raw.rows["bus"]:
        made = row.make(
            Bus,
            number=row["I"],
            kind=_KINDS[row.code("IDE", tuple(_KINDS))],
            name=row["NAME"],
            base_kv=row["BASKV"],
            area=row["AREA"],
            vm=row["VM"],
            va_deg=row["VA"],
            vmin=row["NVLO"],
            vmax=row["NVHI"],
            **powers[row["I"]],
        )
        yield row, made


def generators(raw: RawFile) -> Iterator[tuple[Row, Generator]]:
    """Each machine, under its own ID."""
    seen: dict[str, int] = {}
    for row in raw.rows["generator"]:
        bus, in_service = raw.bus(row, "I"), bool(row.code("STAT"))
        name = f"{bus['I']}:{row['ID'].upper()}"
        if seen.setdefault(name, row.line) != row.line:
            raise row.fault(f"generator {name} is already on line {seen[name]}.")
        if in_service and bus["IDE"] == 1:
            raw.note("Generators at load buses (IDE 1) are out of service", name)
            in_service = False
        low, high = _reactive_range(row)
        has_step_up = row["RT"] or row["XT"]
        made = row.make(
            Generator,
            bus=bus["I"],
            id=row["ID"],
            in_service=in_service,
            p_mw=row["PG"],
            q_mvar=row["QG"],
            voltage=row["VS"],
            regulated_bus=_remote_bus(raw, row, name) if in_service else None,
            q_share=row["RMPCT"] / 100 if row["RMPCT"] > 0 else 1.0,
            pmin_mw=row["PB"],
            pmax_mw=row["PT"],
            qmin_mvar=low,
            qmax_mvar=high,
            base_mva=row["MBASE"] or None,
            source_r=row["ZR"],
            source_x=row["ZX"],
            step_up_r=row["RT"],
            step_up_x=row["XT"],
            step_up_tap=(row["GTAP"] or 1.0) if has_step_up else 1.0,
        )
        yield row, made


def lines(raw: RawFile) -> Iterator[tuple[Row, Branch]]:
    """Each branch that is not a transformer."""
    for row in raw.rows["branch"]:
        near, far = (raw.bus(row, end)["I"] for end in "IJ")
        impedance = nonzero(raw, complex(row["R"], row["X"]), f"{near}-{far}")
        made = row.make(
            Branch,
            from_bus=near,
            to_bus=far,
            circuit=row["CKT"],
            in_service=bool(row.code("ST")),
            r=impedance.real,
            x=impedance.imag,
            b=row["B"],
            from_g=row["GI"],
            from_b=row["BI"],
            to_g=row["GJ"],
            to_b=row["BJ"],
            rating_mva=row["RATEA"],
        )
        yield row, made


def nonzero(raw: RawFile, impedance: complex, name: str) -> complex:
    """The impedance, or a negligible one in place of none."""
    if abs(impedance) > 1e-12:  # a star's arm can cancel to round-off
        return impedance
    raw.note(f"Branches without impedance are given x = {_JUMPER_X:g} pu", name)
    return 1j * _JUMPER_X


def _remote_bus(raw: RawFile, row: Row, name: str) -> int | None:
    if row["IREG"] in (0, row["I"]):
        return None
    remote = raw.bus(row, "IREG")
    if remote["IDE"] in (1, 2) and raw.bus(row, "I")["IDE"] != 3:
        return int(remote["I"])
    raw.note("IREG is ignored at or towards a swing bus, and towards an isolated one", name)
    return None


def _reactive_range(row: Row) -> tuple[float, float]:
    """A wind machine's power factor sets its range (WMOD 2) or its output (WMOD 3)."""
    mode = row.code("WMOD", (0, 1, 2, 3))
    if mode < 2:
        return row["QB"], row["QT"]
    if not 0 < abs(row["WPF"]) <= 1:
        raise row.fault(f"WPF: expected a power factor; got {row['WPF']:g}.")
    q = row["PG"] * math.sqrt(1 - row["WPF"] ** 2) / row["WPF"]
    return (-abs(q), abs(q)) if mode == 2 else (q, q)
