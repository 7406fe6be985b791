"""Records that contradict an earlier one."""

from collections import defaultdict
from itertools import chain, count, filterfalse

from optplace.cases.psse.rawfile import RawFile
from optplace.cases.psse.rows import Row


def note_repeats(raw: RawFile) -> None:
    """Warn of circuits, loads and shunts that share an ID, and of units that disagree."""
    _circuits(raw)
    for section in ("load", "fixed shunt"):
        seen: dict[str, int] = {}
        for row in raw.rows[section]:
            name = f"{row['I']}:{row['ID'].upper()}"
            if (first := seen.setdefault(name, row.line)) != row.line:
                what = f"{section.capitalize()}s that share a bus and an ID are added up"
                raw.note(what, f"{name} (lines {first} and {row.line})")
    _voltage_orders(raw)


def _circuits(raw: RawFile) -> None:
    """A repeat gets the lowest free number as its ID, since a site must name one branch."""
    between: dict[frozenset[int], list[Row]] = defaultdict(list)
    for row in chain(*(raw.rows[section] for section in ("branch", "switch", "transformer"))):
        between[frozenset(_ends(row))].append(row)
    for rows in between.values():
        taken = {row["CKT"].upper() for row in rows}
        free = filterfalse(taken.__contains__, map(str, count(1)))
        seen: dict[str, int] = {}
        for row in rows:
            if (first := seen.setdefault(row["CKT"].upper(), row.line)) != row.line:
                name, row["CKT"] = f"{'-'.join(map(str, _ends(row)))}:{row['CKT']}", next(free)
                raw.note(
                    "Circuits that share their buses and their ID are all kept, in parallel",
                    f"{name} (lines {first} and {row.line}; the later is now {row['CKT']})",
                )


def _ends(row: Row) -> list[int]:
    return [abs(row[field]) for field in "IJK" if row.get(field)]


def _voltage_orders(raw: RawFile) -> None:
    units = [
        (row, abs(row["IREG"]) if abs(row["IREG"]) in raw.buses else row["I"])
        for row in raw.rows["generator"]
        if row["STAT"] and raw.bus(row, "I")["IDE"] in (2, 3)
    ]
    last_at = {row["I"]: (row, held) for row, held in units}
    last_for = {last_at[row["I"]][1]: row for row, _ in units}
    for row, held in units:
        last, followed = last_at[row["I"]]
        if held != followed:
            raw.note(
                "Where units at one bus regulate different buses (IREG), the last counts for all",
                f"bus {row['I']} (lines {row.line} and {last.line})",
            )
        elif abs(row["VS"] - last_for[held]["VS"]) > 1e-4:
            raw.note(
                "Where units ask for different voltages (VS) at one bus, the last counts",
                f"bus {held} (lines {row.line} and {last_for[held].line})",
            )
