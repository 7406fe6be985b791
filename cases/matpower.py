"""Turns the tables of a MATPOWER file into a case."""

from dataclasses import replace
from itertools import zip_longest
from math import inf
from pathlib import Path

from optplace.cases import dcline, matacdc, matpower_rows, mfile
from optplace.cases.case import Case
from optplace.cases.errors import InputError, RecordError
from optplace.cases.grid import Bus, Generator
from optplace.cases.matpower_file import File
from optplace.cases.text import read_text

_TABLE_OF = {"buses": "bus", "generators": "gen", "branches": "branch"}
# Leaving any of these out would change the answer.
_REFUSED = {
    "storage units": ("storage",),
    "switches": ("switch",),
    "custom constraints and costs": ("A", "N"),
}


def read(path: Path) -> Case:
    """The case in a `.m` file."""
    text = read_text(path)
    file = File(path, mfile.parse(text.content, str(path)))
    _refuse_unsupported(file)
    _check_version(file)
    base_mva = file.scalar("baseMVA")
    if isinstance(base_mva, str) or not 0 < base_mva < inf:
        raise file.error("baseMVA", f"expected a positive number; got {base_mva!r}.")
    buses = _named(file, file.records("bus", matpower_rows.bus, 13))
    units = file.records("gen", lambda values: matpower_rows.generator(values, base_mva), 10)
    generators = _priced(file, units)
    branches = file.records("branch", matpower_rows.branch, 11)
    dc = matacdc.read(file, base_mva, {bus.number for bus in buses})
    terminals = dcline.add_lines(file, dc, base_mva, buses)
    buses, generators = dcline.share_voltages(terminals, buses, generators, dc.warnings)
    warnings = [
        *dc.warnings,
        *file.unread(),
        *matpower_rows.generator_warnings([row.values for row in file.rows("gen")]),
        *text.warnings([bus.name for bus in buses]),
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


def _check_version(file: File) -> None:
    version = file.scalar("version", "2")
    # Format 1 reads alike, unless it stores flows where format 2 has its angle limits.
    alike = version in ("1", 1) and all(len(row.values) <= 13 for row in file.rows("branch"))
    if version not in ("2", 2) and not alike:
        raise file.error("version", f"expected '2'; got {version!r}.")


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


def _priced(file: File, units: list[Generator]) -> list[Generator]:
    if not file.has("gencost"):
        return units
    costs, count = file.records("gencost", matpower_rows.cost, 4, ragged=True), len(units)
    if len(costs) not in (count, 2 * count):
        cause = f"expected {count} rows, or {2 * count} with reactive costs; got {len(costs)}."
        raise file.error("gencost", cause)
    return [
        replace(unit, cost=cost, reactive_cost=reactive_cost)
        for unit, cost, reactive_cost in zip_longest(units, costs[:count], costs[count:])
    ]
