"""A RAW file's buses with their loads and shunts, its generators and its lines."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import chain

from optplace.cases.controls import SwitchedShunt
from optplace.cases.grid import LOAD_FIELDS, Branch, Bus, Generator
from optplace.cases.psse.controls import switched_shunts
from optplace.cases.psse.converters import drawn_by_facts
from optplace.cases.psse.header import is_current
from optplace.cases.psse.jumpers import nonzero
from optplace.cases.psse.rawfile import RawFile
from optplace.cases.psse.rows import Row

_KINDS = {1: "pq", 2: "pv", 3: "slack", 4: "isolated"}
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
    unscaled: dict[int, dict[str, float]] = defaultdict(lambda: dict.fromkeys(LOAD_FIELDS, 0.0))
    for section, (status, targets) in _AT_BUSES.items():
        for row in raw.rows[section]:
            bus = raw.bus(row, "I")["I"]
            if status not in row or row.code(status):
                for field, (target, sign) in targets.items():
                    powers[bus][target] += sign * row[field]
                    if row.get("SCALE") == 0:
                        unscaled[bus][target] += sign * row[field]
    for bus, mva in chain(_own_generation(raw), drawn_by_facts(raw)):
        for sums in (powers, unscaled):  # these only stand in for load
            sums[bus]["load_mw"] += mva.real
            sums[bus]["load_mvar"] += mva.imag
    switched: dict[int, list[SwitchedShunt]] = defaultdict(list)
    for bus, shunt in switched_shunts(raw):
        switched[bus].append(shunt)
    for row in raw.rows["bus"]:
        powers[row["I"]]["shunt_mw"] += row.get("GL", 0.0)
        powers[row["I"]]["shunt_mvar"] += row.get("BL", 0.0)
        fixed = tuple(unscaled.get(row["I"], {}).values())
        made = row.make(
            Bus,
            number=row["I"],
            kind=_KINDS[row.code("IDE", tuple(_KINDS))],
            name=row["NAME"],
            base_kv=row["BASKV"],
            area=row["AREA"],
            vm=row["VM"],
            va_deg=row["VA"],
            vmin=row.get("NVLO", 0.9),
            vmax=row.get("NVHI", 1.1),
            unscaled_load=fixed if any(fixed) else (),
            switched_shunts=tuple(switched.get(row["I"], ())),
            **powers[row["I"]],
        )
        yield row, made


def _own_generation(raw: RawFile) -> Iterator[tuple[int, complex]]:
    for row in raw.rows["load"]:
        if row["STATUS"] and row.get("DGENF") and (mva := complex(row["DGENP"], row["DGENQ"])):
            raw.note("Distributed generation is taken off the load, at buses", row["I"])
            yield raw.bus(row, "I")["I"], -mva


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
        if raw.version < 35 and row["MBASE"] == 0 and row["ZR"] >= 1:
            raise row.fault(f"the generator is in the form of version 35, not {raw.version}.")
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
    """Each branch that is not a transformer, and each switch."""
    rating_sets = {row["NAME"].upper(): row for row in raw.rows["switch rating set"]}
    currents = is_current(raw.header, "NXFRAT")
    for row in chain(raw.rows["branch"], raw.rows["switch"]):
        rated = row if "RATE" in row else _rating_set(raw, row, rating_sets)
        near, far = (raw.bus(row, end)["I"] for end in "IJ")
        stated = complex(row.get("R", 0.0), row["X"])
        impedance = nonzero(raw, stated, f"{near}-{far}", raw.jumper_threshold)
        made = row.make(
            Branch,
            from_bus=near,
            to_bus=far,
            circuit=row["CKT"],
            in_service=bool(row.code("ST", (0, 1) if "R" in row else (0, 1, 2))),
            r=impedance.real,
            x=impedance.imag,
            b=row.get("B", 0.0),
            from_g=row.get("GI", 0.0),
            from_b=row.get("BI", 0.0),
            to_g=row.get("GJ", 0.0),
            to_b=row.get("BJ", 0.0),
            **(rated.ratings(currents) if rated else {}),
        )
        yield row, made


def _rating_set(raw: RawFile, row: Row, rating_sets: dict[str, Row]) -> Row | None:
    if not (name := row["RSETNAM"].upper()):
        return None
    if name in rating_sets and raw.switch_rating_unit == "MVA":
        return rating_sets[name]
    what = "Switches have no limit where their rating set is missing, or is not in MVA"
    raw.note(what, f"{row['I']}-{row['J']}")
    return None


def _remote_bus(raw: RawFile, row: Row, name: str) -> int | None:
    if row["IREG"] in (0, row["I"]):
        return None
    if abs(row["IREG"]) not in raw.buses:
        raw.note("Generators hold their own bus, as the file lacks the one that IREG names", name)
        return None
    remote = raw.bus(row, "IREG")
    if remote["IDE"] in (1, 2) and raw.bus(row, "I")["IDE"] != 3:
        return int(remote["I"])
    raw.note("IREG is ignored at or towards a swing bus, and towards an isolated one", name)
    return None


def _reactive_range(row: Row) -> tuple[float, float]:
    """A wind machine's power factor sets its range (WMOD 2) or its output (WMOD 3)."""
    mode = row.code("WMOD", range(5))
    if mode == 4:  # an infeed of fixed reactive power
        return row["QG"], row["QG"]
    if mode < 2:
        return row["QB"], row["QT"]
    q = row.mvar("WPF", row["PG"])
    return (-abs(q), abs(q)) if mode == 2 else (q, q)
