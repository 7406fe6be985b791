"""Reads a table of numbers from a CSV file, however a spreadsheet saved it."""

import csv
import io
import re
import reprlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

from optplace.cases.errors import InputError
from optplace.cases.limits import check_rows
from optplace.cases.text import as_typed

_SEPARATORS = ",;\t|"
HEADER_WITHIN_ROWS = 50
_DECLARED = re.compile(r'\s*"?sep=(.)"?[,;\t ]*$', re.IGNORECASE | re.MULTILINE)
_EITHER_WAY = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}")
_NUMBERS = {
    mark: re.compile(
        rf"[-+]?(?=[{mark}]?\d)(?:[1-9]\d{{0,2}}(?:[{other} '\u2019]\d{{3}})+|\d*)"
        rf"(?:[{mark}]\d*)?(?:e[-+]?\d+)?",
        re.IGNORECASE,
    )
    for mark, other in (".,", ",.")
}


class Row(NamedTuple):
    """Trimmed cells, and the line on which they end."""

    line: int
    cells: list[str]


def read_sheet(
    content: str, is_heading: Callable[[str], bool], example: str
) -> tuple[Row, list[Row], str]:
    """The header, the rows below it that hold anything, all equally wide, and the separator.

    The header is the row with the most known headings. What stands above is a title.
    """
    candidates: list[tuple[int, str, Row]] = []
    for separator in separators(content):
        with suppress(InputError):  # with the wrong separator, a cell may seem endless
            head = islice(_rows(content, separator), HEADER_WITHIN_ROWS)
            candidates += ((sum(map(is_heading, row.cells)), separator, row) for row in head)
    known, separator, header = max(candidates, key=lambda each: each[0], default=(0, "", None))
    if not known or header is None:
        raise InputError(f"no header was found; expected one such as {example}.")
    named = [index for index, heading in enumerate(header.cells) if heading]
    rows = []
    for row in _rows(content, separator):
        if row.line > header.line:
            if row.cells != header.cells and not row.cells[0].startswith("#"):
                rows.append(_fitted(row, set(named)))
            check_rows("The table", len(rows))
        elif row.line < header.line and sum(map(is_number, row.cells)) > 1:
            raise InputError(f"line {row.line}: figures stand above the header.")
    header, *rows = (Row(line, [cells[i] for i in named]) for line, cells in (header, *rows))
    return header, rows, separator


def separators(content: str) -> str:
    """Those that may part a file's cells."""
    return declared[1] if (declared := _DECLARED.match(content)) else _SEPARATORS


def decimal_mark(cells: Iterable[str], separator: str) -> str | None:
    """The mark that these numbers show beyond doubt, or that a file with commas implies."""
    shown = {
        mark
        for cell in cells
        for mark, pattern in _NUMBERS.items()
        if mark in cell and pattern.fullmatch(cell) and not _EITHER_WAY.fullmatch(cell)
    }
    if not shown and separator == ",":
        return "."
    return shown.pop() if len(shown) == 1 else None


def number(cell: str, mark: str | None) -> float:
    """A cell's value. One such as 1,234 is read only if its mark is the file's decimal mark."""
    if doubtful := _EITHER_WAY.fullmatch(cell):
        if doubtful[1] != mark:
            whole = cell.replace(doubtful[1], "")
            raise InputError(
                f"{cell!r} is ambiguous. Write {whole} for thousands, or {cell}0 for a fraction."
            )
        return float(cell.replace(",", "."))
    if cell.lower() in ("inf", "+inf", "-inf"):
        return float(cell)
    for own, pattern in _NUMBERS.items():
        if pattern.fullmatch(cell):
            return float(re.sub(rf"[^-+\deE{own}]", "", cell).replace(",", "."))
    raise InputError(f"expected a number; got {reprlib.repr(cell)}.")


def is_number(cell: str) -> bool:
    """With either decimal mark."""
    return any(pattern.fullmatch(cell) for pattern in _NUMBERS.values())


def _rows(content: str, separator: str) -> Iterator[Row]:
    for line, cells in raw_rows(content, separator):
        if any(trimmed := [as_typed(cell).strip() for cell in cells]):
            yield Row(line, trimmed)


def raw_rows(content: str, separator: str) -> Iterator[Row]:
    """Every row, with its cells as they stand."""
    try:
        reader = csv.reader(io.StringIO(content), delimiter=separator, skipinitialspace=True)
    except ValueError:
        raise InputError(f"{separator!r} cannot part cells.") from None
    try:
        for cells in reader:
            yield Row(reader.line_num, cells)
    except csv.Error as error:
        raise InputError(f"line {reader.line_num}: not valid CSV: {error}.") from None


def _fitted(row: Row, named: set[int]) -> Row:
    if len(row.cells) <= max(named):
        raise InputError(f"line {row.line}: fewer cells than the header has.")
    if any(cell and index not in named for index, cell in enumerate(row.cells)):
        raise InputError(
            f"line {row.line}: a value has no heading. If commas part the cells, write decimal "
            "points and no thousands separators."
        )
    return row
