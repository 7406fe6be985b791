"""Turns the tables of a MATPOWER file into a case."""

from dataclasses import replace
from itertools import zip_longest
from math import inf
from pathlib import Path

from optplace.cases.case import Case
from optplace.cases.errors import InputError, RecordError
from optplace.cases.grid import Branch, Bus, Generator
from optplace.cases.matpower import dcline, matacdc, matfile, mfile, pandapower, rows
from optplace.cases.matpower.file import File
from optplace.cases.matpower.gaps import fill_gaps
from optplace.cases.text import read_text

_TABLE_OF = {"buses": "bus", "generators": "gen", "branches": "branch"}
# Leaving any of these out would change the answer.
_REFUSED = {
    "storage units": ("storage",),
    "switches": ("switch",),
    "custom constraints and costs": ("A", "N"),
}


def read(path: Path) -> Case:
    """The case in a `.m` or `.mat` file."""
    text = None if path.suffix.lower() == ".mat" else read_text(path)
    file = File(path, mfile.parse(text.content, str(path)) if text else matfile.parse(path))
    _refuse_unsupported(file)
    _upgrade(file)
    base_mva = file.scalar("baseMVA")
    if isinstance(base_mva, str) or not 0 < base_mva < inf:
        raise file.error("baseMVA", f"expected a positive number; got {base_mva!r}.")
    notes = fill_gaps(file)
    buses = _named(file, file.records("bus", rows.bus, 13))
    units = file.records("gen", lambda values: rows.generator(values, base_mva), 10)
    generators = _priced(file, units, notes)
    branches = _with_lines(file.records("branch", rows.branch, 11), buses, notes)
    branches = pandapower.with_end_shunts(file, branches)
    dc = matacdc.read(file, base_mva, {bus.number for bus in buses})
    terminals = dcline.add_lines(file, dc, base_mva, buses)
    buses, generators = dcline.share_voltages(terminals, buses, generators, dc.warnings)
    warnings = [
        *notes,
        *dc.warnings,
        *file.unread(),
        *rows.generator_warnings([row.values for row in file.rows("gen")]),
        *(text.warnings([bus.name for bus in buses]) if text else []),
    ]
    try:
        return Case(
            name=path.stem,
            base_mva=base_mva,
            buses=tuple(buses),
            generators=tuple(generators),
            branches=tuple(branches),
            dc_buses=tuple(dc.dc_buses),
            dc_branches=tuple(dc.dc_branches),
            converters=tuple(dc.converters),
            warnings=tuple(warnings),
        )
    except RecordError as error:
        origin = dc.origins.get((error.table, error.index))
        table, index = origin or (_TABLE_OF[error.table], error.index)
        raise file.error(table, error.cause, index) from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _upgrade(file: File) -> None:
    """Drop the results that version 1 stores where version 2 has limits."""
    short = all(len(row.values) < 21 for row in file.rows("gen"))
    version = file.scalar("version", "1" if short else "2")
    if version not in ("1", 1, "2", 2):
        raise file.error("version", f"expected '2' or '1'; got {version!r}.")
    # Other widths are version 2's, whatever the file says: flows come in fours.
    for name, kept, solved in (("gen", 10, {14}), ("branch", 11, {15, 17})):
        if version in ("1", 1) and {len(row.values) for row in file.rows(name)} <= solved:
            for row in file.rows(name):
                del row.values[kept:]


def _refuse_unsupported(file: File) -> None:
    for what, names in _REFUSED.items():
        for name in filter(file.has, names):
            cause = f"{what} are not modelled, and leaving them out would change the answer."
            raise file.error(name, cause)


def _named(file: File, buses: list[Bus]) -> list[Bus]:
    if not file.has("bus_name"):
        return buses
    names = [str(value).strip() for row in file.rows("bus_name") for value in row.values]
    if len(names) != len(buses):
        raise file.error("bus_name", f"{len(names)} names for {len(buses)} buses.")
    return [replace(bus, name=name) for bus, name in zip(buses, names, strict=True)]


def _with_lines(branches: list[Branch], buses: list[Bus], warnings: list[str]) -> list[Branch]:
    """Some programs give lines a tap of 1. Their files have no tap of 0, which marks a line."""
    if not all(branch.tap for branch in branches):
        return branches
    kv = {bus.number: bus.base_kv for bus in buses}
    marked = [
        replace(each, tap=0)
        if each.tap == 1 and not each.shift_deg and kv.get(each.from_bus) == kv.get(each.to_bus)
        else each
        for each in branches
    ]
    if lines := sum(not each.tap for each in marked):
        warnings.append(
            "No branch has a tap of 0, so those with a tap of 1, no shift and one voltage level "
            f"count as lines: {lines} of {len(branches)}."
        )
    return marked


def _priced(file: File, units: list[Generator], warnings: list[str]) -> list[Generator]:
    """A table that makes no sense gives no costs, since most studies need none."""
    if not file.has("gencost"):
        return units
    try:
        costs, count = file.records("gencost", rows.cost, 4, ragged=True), len(units)
        if len(costs) not in (count, 2 * count):
            cause = f"expected {count} rows, or {2 * count} with reactive costs; got {len(costs)}."
            raise file.error("gencost", cause)
    except InputError as error:
        warnings.append(f"No costs were read. {error}")
        return units
    return [
        replace(unit, cost=cost, reactive_cost=reactive_cost)
        for unit, cost, reactive_cost in zip_longest(units, costs[:count], costs[count:])
    ]
