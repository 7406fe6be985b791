"""Reads a profile's sheet from an xlsx file."""

import io
import re
import warnings
from collections.abc import Iterator
from datetime import datetime
from decimal import Decimal
from itertools import repeat
from typing import Any
from zipfile import ZipFile

from optplace.cases.errors import InputError
from optplace.cases.limits import MOST_FILE_MB
from optplace.cases.profile_file.sheet import (
    NO_HEADER,
    Cell,
    Line,
    Sheet,
    below,
    check_size,
    headings_in,
)

UNCALCULATED = "=?"  # stands for a formula whose value the file does not hold


def xlsx_sheet(data: bytes) -> Sheet:
    """The one visible sheet that has a header; among several, the one named `profile`."""
    try:
        with warnings.catch_warnings(action="ignore"):  # of styles that openpyxl drops
            return _sheet(data)
    except (InputError, MemoryError, ImportError):
        raise
    except Exception:  # a damaged file fails in many ways
        raise InputError("not an xlsx workbook, or a damaged one. Save it again.") from None


def _sheet(data: bytes) -> Sheet:
    has_formulas, stale = _survey(ZipFile(io.BytesIO(data)))
    from openpyxl import load_workbook

    values = load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    formulas = load_workbook(io.BytesIO(data), read_only=True) if has_formulas else None

    def lines(name: str) -> Iterator[Line]:
        return _lines(values[name], formulas[name] if formulas else None, stale)

    shown = [sheet.title for sheet in values.worksheets if sheet.sheet_state == "visible"]
    headers = {name: found for name in shown if (found := headings_in(lines(name)))[0]}
    if not headers:
        raise InputError(NO_HEADER)
    names = [name for name in headers if name.strip().lower() == "profile"] or list(headers)
    if len(names) > 1:
        raise InputError(
            f"the sheets {', '.join(map(repr, names))} each have a header. "
            "Name the one to read 'profile'."
        )
    return below(headers[names[0]][1], lines(names[0]))


def _survey(archive: ZipFile) -> tuple[bool, bool]:
    """Whether there are formulas, and whether their writer left them to be calculated."""
    if sum(each.file_size for each in archive.infolist()) > 1e6 * MOST_FILE_MB:
        raise InputError(f"it unpacks to more than {MOST_FILE_MB} MB, which is the limit.")
    has_formulas = stale = False
    for name in archive.namelist():
        if name.endswith("workbook.xml"):
            stale = bool(re.search(rb'fullCalcOnLoad="(1|true)"', archive.read(name)))
        elif "worksheets/" in name and name.endswith(".xml"):
            text = archive.read(name)
            check_size(text.count(b"</v></c></row>") - 1)
            has_formulas |= bool(re.search(rb"</(?:\w+:)?f>", text))
    return has_formulas, stale


def _lines(values: Any, formulas: Any, stale: bool) -> Iterator[Line]:
    for sheet in filter(None, (values, formulas)):
        sheet.reset_dimensions()  # some programs state too few rows
    written = formulas.iter_rows() if formulas else repeat(())
    for line, (row, typed) in enumerate(zip(values.iter_rows(), written, strict=False), 1):
        cells = [_cell(cell) for cell in row]
        for index, (cell, source) in enumerate(zip(row, typed, strict=False)):
            absent = cell.value is None and cell.data_type != "str"
            if source.data_type == "f" and (absent or (stale and cell.value == 0)):
                cells[index] = UNCALCULATED
        if any(cell != "" for cell in cells):
            yield line, cells


def _cell(cell: Any) -> Cell:
    value = cell.value
    if type(value) in (int, float):
        percent = "%" in re.sub(r'".*?"|\\.', "", cell.number_format or "")
        return f"{Decimal(repr(value)) * 100:e}%" if percent else float(value)
    if isinstance(value, datetime):
        return value.isoformat(" ", "seconds").removesuffix(":00")
    return "" if value is None else str(value).strip()
