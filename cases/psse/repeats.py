"""Records that contradict an earlier one."""

from itertools import chain

from optplace.cases.psse.rawfile import RawFile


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
    seen: dict[tuple[object, ...], int] = {}
    for row in chain(*(raw.rows[section] for section in ("branch", "switch", "transformer"))):
        ends = [abs(row[field]) for field in "IJK" if row.get(field)]
        if (first := seen.setdefault((*sorted(ends), row["CKT"].upper()), row.line)) != row.line:
            raw.note(
                "Circuits that share their buses and their ID are all kept, in parallel",
                f"{'-'.join(map(str, ends))}:{row['CKT']} (lines {first} and {row.line})",
            )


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
