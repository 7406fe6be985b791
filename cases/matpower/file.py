"""A MATPOWER file's tables, with the line on which each row stands."""

from collections import Counter
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from optplace.cases.errors import InputError
from optplace.cases.limits import check_rows
from optplace.cases.matpower.table import Row, Table

_T = TypeVar("_T")


class File:
    """A file's tables. It knows which were asked for, and where each row stands."""

    def __init__(self, path: Path, tables: dict[str, Table]) -> None:
        self._path, self._tables = path, tables
        self._used: set[str] = set()

    def has(self, name: str) -> bool:
        return name in self._tables and bool(self._tables[name].rows)

    def rows(self, name: str) -> list[Row]:
        if name not in self._tables:
            raise InputError(f"{self._path}: mpc.{name} is missing; a MATPOWER case needs it.")
        self._used.add(name)
        return self._tables[name].rows

    def scalar(self, name: str, default: str | None = None) -> float | str:
        if default is not None and not self.has(name):
            return default
        values: list[float | str] = [value for row in self.rows(name) for value in row.values]
        if len(values) != 1:
            raise self.error(name, f"expected one value; got {len(values)}.")
        return values[0]

    def records(
        self, name: str, convert: Callable[[list[Any]], _T], columns: int, *, ragged: bool = False
    ) -> list[_T]:
        """Convert each row of a table of numbers that has at least so many columns."""
        rows, records = self.rows(name), []
        try:
            check_rows("the table", len(rows), buses=name == "bus")
        except InputError as error:
            raise self.error(name, str(error)) from None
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

    def columns(self, name: str) -> tuple[str, ...]:
        return self._tables[name].columns

    def unread(self) -> list[str]:
        """A warning for what nobody asked for. `internal` is the state of pandapower's solver."""
        names = [
            f"mpc.{name}"
            for name in self._tables
            if self.has(name) and name not in self._used and not name.startswith("internal.")
        ]
        return [f"Read but not modelled: {', '.join(names)}."] if names else []

    def error(self, name: str, cause: str, index: int | None = None) -> InputError:
        table = self._tables[name]
        line = table.line if index is None else table.rows[index].line
        row = "" if index is None else f" row {index + 1}"
        where = f", line {line}" if line else ""
        return InputError(f"{self._path}{where} (mpc.{name}{row}): {cause}")
