"""A net's tables as plain values, with the notes that reading them gives."""

import reprlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from math import isfinite, isnan
from numbers import Real
from typing import Any, TypeVar

from optplace.cases.errors import InputError, first_few, located
from optplace.cases.limits import check_rows

_T = TypeVar("_T")
_MOST_NAMED = 8
_USUAL_BASE_MVA = 100.0


@dataclass(frozen=True)
class Frame:
    """A DataFrame's content."""

    columns: Sequence[Any]
    index: Sequence[Any]
    data: Sequence[Sequence[Any]]


@dataclass(frozen=True)
class Row:
    """An element, or a net's own settings. A cell that is empty or NaN is not among `cells`."""

    table: str
    index: int
    cells: Mapping[str, Any]

    @property
    def label(self) -> str:
        """As `line 7`."""
        return f"{self.table} {self.index}"

    @property
    def name(self) -> str:
        """The user's own, which may be a number."""
        name = self.cells.get("name", "")
        if isinstance(name, float) and name.is_integer():
            name = int(name)
        return str(name).strip() if isinstance(name, str | Real) else ""

    @property
    def in_service(self) -> bool:
        """The element's own flag."""
        return self.flag("in_service", True)

    def limit(self, column: str, default: float | None) -> float:
        """A number, which may be infinite."""
        if (value := self.cells.get(column, default)) is None:
            raise InputError(f"{column} is missing or NaN.")
        if type(value) is not float and not isinstance(value, Real):
            raise InputError(f"{column}: expected a number; got {reprlib.repr(value)}.")
        return float(value)

    def number(self, column: str, default: float | None = None) -> float:
        """A finite number, which is required unless it has a default."""
        if not isfinite(value := self.limit(column, default)):
            raise InputError(f"{column}: expected a finite number; got {value}.")
        return value

    def positive(self, column: str, default: float | None = None) -> float:
        """The same, above zero."""
        if (value := self.number(column, default)) <= 0:
            raise InputError(f"{column}: expected a positive number; got {value:g}.")
        return value

    def whole(self, column: str) -> int:
        """An index into another table."""
        if (value := _whole(self.cells.get(column))) is None:
            raise InputError(f"{column}: expected an index; got {self.number(column):g}.")
        return value

    def flag(self, column: str, default: bool = False) -> bool:
        """True or false."""
        value = self.cells.get(column, default)
        if value not in (True, False):
            raise InputError(f"{column}: expected true or false; got {reprlib.repr(value)}.")
        return bool(value)

    def word(self, column: str, valid: Sequence[str], default: str = "") -> str:
        """One of a few keywords."""
        value = self.cells.get(column, default)
        if value in ("", "nan", "None"):  # an empty cell, once its column has been made text
            value = default
        if value not in (*valid, default):
            raise InputError(f"{column}: expected {' or '.join(valid)}; got {reprlib.repr(value)}.")
        return str(value)

    def but(self, **cells: Any) -> "Row":
        """With these cells in place of its own."""
        return Row(self.table, self.index, {**self.cells, **cells})


class Net:
    """`entries` are those of a pandapower net, with each DataFrame as a `Frame`."""

    def __init__(self, entries: Mapping[str, Any]) -> None:
        self.entries = entries
        self._rows: dict[str, list[Row]] = {}
        self._steps: dict[str, dict[tuple[float, float], Row]] = {}
        self._notes: dict[str, list[str]] = {}
        self.settings = Row("net", 0, _filled(entries))
        options = entries.get("user_pf_options")
        self.options = Row("user_pf_options", 0, _filled(options if type(options) is dict else {}))
        # A net has 1 MVA unless it is told otherwise, and devices are rated in pu of the base.
        stated_mva = self.settings.positive("sn_mva", 1)
        self.base_mva = _USUAL_BASE_MVA if stated_mva == 1 else stated_mva
        self.frequency_hz = self.settings.positive("f_hz", 50)
        self.is_version_2 = str(entries.get("version")).startswith("2.")
        self.has_angles = self.options.cells.get("calculate_voltage_angles") != 0

    def columns(self, table: str) -> Sequence[Any]:
        """Empty if the net lacks the table."""
        frame = self.entries.get(table)
        return frame.columns if isinstance(frame, Frame) else ()

    def rows(self, table: str) -> list[Row]:
        """In the table's own order."""
        if table not in self._rows:
            self._rows[table] = _rows(table, self.entries.get(table))
        return self._rows[table]

    def steps(self, table: str) -> dict[tuple[float, float], Row]:
        """The rows of a characteristic table, by characteristic and step."""
        if table not in self._steps:
            keys = self.each(table, lambda r: (r.number("id_characteristic"), r.number("step")))
            self._steps[table] = dict(zip(keys, self.rows(table), strict=False))
        return self._steps[table]

    def each(self, table: str, read: Callable[[Row], _T]) -> list[_T]:
        """What `read` makes of each row. A faulty one that is out of service is left out."""
        made = []
        for row in self.rows(table):
            try:
                with about(row.label):
                    made.append(read(row))
            except InputError as error:
                if table == "bus" or row.cells.get("in_service", True) != 0:
                    raise
                self.note("Out of service and faulty, so left out", str(error).rstrip("."))
        return made

    def note(self, what: str, name: str) -> None:
        """Have a warning say this of an element."""
        self._notes.setdefault(what, []).append(name)

    def warnings(self) -> tuple[str, ...]:
        """One for each kind of note."""
        return tuple(
            f"{what}: {first_few(list(dict.fromkeys(names)), _MOST_NAMED)}."
            for what, names in self._notes.items()
        )


@contextmanager
def about(label: str) -> Iterator[None]:
    """Name the element that an error from inside is of."""
    with located(label):
        try:
            yield
        except ArithmeticError:
            raise InputError("its figures give a zero divisor, or are too large.") from None


def refusal(what: str) -> InputError:
    """The error for an element that cannot be done without."""
    return InputError(
        f"{what} is not modelled, and leaving it out would change the answer. To go on without "
        "it, set its in_service to False."
    )


def _rows(table: str, frame: object) -> list[Row]:
    if frame is None:
        return []
    if not isinstance(frame, Frame):
        raise InputError(f"{table}: expected a table; got {reprlib.repr(frame)}.")
    check_rows(table, len(frame.index), buses=table == "bus")
    rows: dict[int, Row] = {}
    # Nothing refers to a characteristic table's rows by index, and `concat` repeats those.
    labels = range(len(frame.index)) if table.endswith("_table") else frame.index
    for label, values in zip(labels, frame.data, strict=True):
        if (index := _whole(label)) is None:
            raise InputError(f"{table}: expected whole numbers as indices; got {label!r:.40}.")
        if index in rows:
            raise InputError(f"{table}: two rows have the index {index}.")
        rows[index] = Row(table, index, _filled(dict(zip(frame.columns, values, strict=True))))
    return list(rows.values())


def _filled(cells: Mapping[str, Any]) -> dict[str, Any]:
    return {
        key: value
        for key, value in cells.items()
        if value is not None and not (isinstance(value, float) and isnan(value))
    }


def _whole(value: Any) -> int | None:
    usable = type(value) is int or (isinstance(value, Real) and not isinstance(value, bool))
    return int(value) if usable and abs(value) < 1e15 and value == int(value) else None
