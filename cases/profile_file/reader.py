"""From a file or a table of columns to a profile of a case."""

import re
from collections.abc import Sequence
from decimal import Decimal
from math import isfinite, isnan
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np

from optplace.cases.case import Case
from optplace.cases.casefile.csv_file import decimal_mark, is_number, number
from optplace.cases.errors import InputError, located
from optplace.cases.paths import find_file, read_bytes
from optplace.cases.profile import Floats, Profile, Series
from optplace.cases.profile_file.headings import HOURS, TIME, is_heading, plain, series_of
from optplace.cases.profile_file.sheet import Cell, Sheet, check_size, csv_sheet
from optplace.cases.profile_file.workbook import UNCALCULATED, xlsx_sheet
from optplace.cases.sites import Sites
from optplace.cases.text import as_typed, read_text

_SUMMARIES = ("total", "totals", "grand total", "sum", "mean", "average")
_LARGEST = 1e9


def read_profile(source: Any, case: Case) -> Profile:
    """`source` is a CSV or xlsx file's Path, or has `items()` that give its columns."""
    if not isinstance(source, Path):
        with located("profile"):
            return _profile("the profile", _of_columns(source), case)
    path = find_file(str(source), Path(), (".csv", ".xlsx"))
    data = read_bytes(path)
    if data.startswith(b"\xd0\xcf\x11\xe0") or path.suffix.lower() in (".ods", ".xlsb"):
        raise InputError(f"{path}: save this workbook as xlsx or CSV, without a password.")
    text = None if data.startswith(b"PK\3\4") else read_text(path)
    with located(path):
        return _profile(path.name, csv_sheet(text.content) if text else xlsx_sheet(data), case)


def _of_columns(table: Any) -> Sheet:
    try:
        pairs = [(str(heading), list(column)) for heading, column in table.items()]
    except (AttributeError, TypeError):
        raise InputError("expected a file's path, or columns of figures by heading.") from None
    if len({len(column) for _, column in pairs}) > 1:
        lengths = ", ".join(f"{heading} has {len(column)}" for heading, column in pairs)
        raise InputError(f"the columns differ in length: {lengths}.")
    check_size(count := len(pairs[0][1]) if pairs else 0, len(pairs))
    rows = [list(map(_as_cell, row)) for row in zip(*(each for _, each in pairs), strict=True)]
    return Sheet([heading for heading, _ in pairs], list(range(1, count + 1)), rows, ",")


def _as_cell(value: object) -> Cell:
    if isinstance(value, bool) or not isinstance(value, Real):
        return "" if value is None else str(value).strip()
    return "" if isnan(value) else float(value)


def _profile(name: str, sheet: Sheet, case: Case) -> Profile:
    if not sheet.rows:
        raise InputError("there are no rows below the header.")
    columns, series = _columns(sheet, case)
    labels = _labels(columns.pop(TIME, None), sheet.lines)
    texts = {cell for column in columns.values() for cell in column if isinstance(cell, str)}
    texts = set(map(_bare, texts))
    shown = decimal_mark(texts, "")
    marks = shown or decimal_mark(texts, sheet.separator), bool(shown)
    figures = {key: _figures(key, cells, sheet.lines, *marks) for key, cells in columns.items()}
    hours = figures.get(HOURS, np.ones(len(labels)))
    if not hours.any():
        raise InputError("column 'hours': every weight is 0.")
    values = np.column_stack([figures[each.heading] for each in series])
    return Profile(name, labels, hours, series, values)


def _columns(sheet: Sheet, case: Case) -> tuple[dict[str, Sequence[Cell]], tuple[Series, ...]]:
    """The cells by shortest heading, and the series in an order that the file's does not change."""
    columns: dict[str, Sequence[Cell]] = {}
    typed_as: dict[str, str] = {}
    series, sites = [], Sites(case)
    for typed, cells in zip(sheet.header, zip(*sheet.rows, strict=True), strict=True):
        if not (heading := plain(typed)):
            counts = all(cell in (row, str(row)) for row, cell in enumerate(cells))  # pandas' index
            filled = [n for n, cell in zip(sheet.lines, cells, strict=True) if cell != ""]
            if filled and not counts:
                raise InputError(f"row {filled[0]}: a value has no heading.")
            continue
        if not is_heading(typed) and "@" not in heading and all(map(_is_remark, cells)):
            continue
        with located(f"column {typed!r}"):
            if heading not in (TIME, HOURS):
                series.append(series_of(case, sites, heading))
                heading = series[-1].heading
            if heading in columns:
                raise InputError(f"it repeats the column {typed_as[heading]!r}.")
        columns[heading], typed_as[heading] = cells, typed
    if not series:
        raise InputError("no column gives a load, or a generator's available power.")
    return columns, tuple(sorted(series))


def _is_remark(cell: Cell) -> bool:
    return (
        isinstance(cell, str) and cell != UNCALCULATED and not re.match(r"[-+.,]*\d", _bare(cell))
    )


def _labels(cells: Sequence[Cell] | None, lines: list[int]) -> tuple[str, ...]:
    if cells is None:
        return tuple(f"row {row + 1}" for row in range(len(lines)))
    labels = [c if isinstance(c, str) else repr(c).removesuffix(".0") for c in cells]
    for line, label in zip(lines, labels, strict=True):
        with located(f"row {line}, column 'time'"):
            _require_value(label)
            if label.lower().rstrip(":") in _SUMMARIES and len(lines) > 1 and line == lines[-1]:
                raise InputError(f"{label!r} seems to sum up the rows above. Remove or rename it.")
    return tuple(labels)


def _figures(
    heading: str, cells: Sequence[Cell], lines: list[int], mark: str | None, sure: bool
) -> Floats:
    distinct = dict.fromkeys(cells, 0.0)
    # Beside 987.5 MW, 1,234 is a thousand. A factor is never that large.
    grouped = sure and heading != "load"
    for cell in distinct:
        try:
            distinct[cell] = _figure(heading, cell, mark, grouped)
        except InputError as error:
            where = f"row {lines[cells.index(cell)]}, column {heading!r}"
            raise InputError(f"{where}: {error}") from None
    return np.array([distinct[cell] for cell in cells])


def _figure(heading: str, cell: Cell, mark: str | None, grouped: bool) -> float:
    if isinstance(cell, str):
        _require_value(cell)
        text, percent = _bare(cell), as_typed(cell).endswith("%")
        if percent and heading != "load" and is_number(text):
            unit = "hours" if heading == HOURS else "MW"
            raise InputError(f"expected {unit}, not a percentage.")
        if grouped and mark and mark not in text and re.fullmatch(r"-?[1-9]\d{0,2}[.,]\d{3}", text):
            text = re.sub("[.,]", "", text)
        value = float(Decimal(repr(number(text, mark))) / (100 if percent else 1))
    else:
        value = cell
    if not isfinite(value) or abs(value) > _LARGEST:
        raise InputError(f"{value:g} is too large.")
    if value < 0 and not re.fullmatch(r"load@\d+", heading):  # a bus may export
        what = "weight" if heading == HOURS else "value"
        raise InputError(f"the {what} {value:g} is negative.")
    return value


def _require_value(cell: str) -> None:
    if not cell:
        raise InputError("the cell is empty. Fill the gap, or remove the row.")
    if cell == UNCALCULATED:
        raise InputError(
            "a formula has no saved value. Open the file in a spreadsheet, and save it."
        )


def _bare(cell: str) -> str:
    return as_typed(cell).removesuffix("%").strip()
