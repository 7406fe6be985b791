"""Turns the tables of a MATPOWER file into a case."""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from itertools import zip_longest
from math import inf
from pathlib import Path
from typing import Any, TypeVar

from optplace.cases import matpower_rows, mfile
from optplace.cases.case import Case
from optplace.cases.errors import InputError, RecordError
from optplace.cases.grid import Bus, Generator
from optplace.cases.text import read_text

_T = TypeVar("_T")

_TABLE_OF = {"buses": "bus", "generators": "gen", "branches": "branch"}
# Leaving any of these out would change the answer.
_REFUSED = {
    "DC grids": ("busdc", "convdc", "branchdc", "dcbus", "dcconv", "dcbranch"),
    "DC lines": ("dcline",),
    "storage units": ("storage",),
    "switches": ("switch",),
    "custom constraints and costs": ("A", "N"),
}


def read(path: Path) -> Case:
    """The case in a `.m` file."""
    text = read_text(path)
    file = _File(path, mfile.parse(text.content, str(path)))
    file.refuse_unsupported()
    if (version := file.scalar("version", "2")) not in ("2", 2):
        raise file.error("version", f"expected '2'; got {version!r}.")
    base_mva = file.scalar("baseMVA")
    if isinstance(base_mva, str) or not 0 < base_mva < inf:
        raise file.error("baseMVA", f"expected a positive number; got {base_mva!r}.")
    buses = _named(file, file.records("bus", matpower_rows.bus, 13))
    units = file.records("gen", lambda values: matpower_rows.generator(values, base_mva), 10)
    generators = _priced(file, units)
    branches = file.records("branch", matpower_rows.branch, 11)
    warnings = [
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
            warnings=tuple(warnings),
        )
    except RecordError as error:
        raise file.error(_TABLE_OF[error.table], error.cause, error.index) from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


class _File:
    """A file's tables. It knows which were asked for, and where each row stands."""

    def __init__(self, path: Path, tables: dict[str, mfile.Table]) -> None:
        self._path, self._tables = path, tables
        self._used: set[str] = set()

    def has(self, name: str) -> bool:
        return name in self._tables and bool(self._tables[name].rows)

    def rows(self, name: str) -> list[mfile.Row]:
        if name not in self._tables:
            raise InputError(f"{self._path}: mpc.{name} is missing; a MATPOWER case needs it.")
        self._used.add(name)
        return self._tables[name].rows

    def scalar(self, name: str, default: str | None = None) -> float | str:
        if default is not None and not self.has(name):
            return default
        values = [value for row in self.rows(name) for value in row.values]
        if len(values) != 1:
            raise self.error(name, f"expected one value; got {len(values)}.")
        return values[0]

    def records(
        self, name: str, convert: Callable[[list[Any]], _T], columns: int, *, ragged: bool = False
    ) -> list[_T]:
        """Convert each row of a table of numbers that has at least so many columns."""
        rows, records = self.rows(name), []
        widths = Counter(len(row.values) for row in rows)
        usual = max(widths, key=widths.__getitem__, default=0)
        for index, (_, values) in enumerate(rows):
            try:
                if len(values) < columns:
                    raise InputError(f"expected at least {columns} columns; got {len(values)}.")
                if len(values) != usual and not ragged:
                    raise InputError(f"{len(values)} columns, where other rows have {usual}.")
                if str in map(type, values):
                    raise InputError("expected numbers; got quoted text.")
                records.append(convert(values))
            except InputError as error:
                raise self.error(name, str(error), index) from None
        return records

    def refuse_unsupported(self) -> None:
        for what, names in _REFUSED.items():
            for name in filter(self.has, names):
                cause = f"{what} are not modelled, and leaving them out would change the answer."
                raise self.error(name, cause)

    def unread(self) -> list[str]:
        names = [
            f"mpc.{name}" for name in self._tables if self.has(name) and name not in self._used
        ]
        return [f"Read but not modelled: {', '.join(names)}."] if names else []

    def error(self, name: str, cause: str, index: int | None = None) -> InputError:
        table = self._tables[name]
        line = table.line if index is None else table.rows[index].line
        row = "" if index is None else f" row {index + 1}"
        return InputError(f"{self._path}, line {line} (mpc.{name}{row}): {cause}")


def _named(file: _File, buses: list[Bus]) -> list[Bus]:
    if not file.has("bus_name"):
        return buses
    names = [str(value).strip() for row in file.rows("bus_name") for value in row.values]
    if len(names) != len(buses):
        raise file.error("bus_name", f"{len(names)} names for {len(buses)} buses.")
    return [replace(bus, name=name) for bus, name in zip(buses, names, strict=True)]


def _priced(file: _File, units: list[Generator]) -> list[Generator]:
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
