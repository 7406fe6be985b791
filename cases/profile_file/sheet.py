"""Finds a profile's header and rows among the cells of a file."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

from optplace.cases.casefile.csv_file import HEADER_WITHIN_ROWS, is_number, raw_rows, separators
from optplace.cases.errors import InputError
from optplace.cases.limits import MOST_PROFILE_CELLS, MOST_PROFILE_ROWS
from optplace.cases.profile_file.headings import is_heading
from optplace.cases.profile_file.writer import unescaped

Cell = str | float
Line = tuple[int, list[Cell]]  # its number in the file, and its trimmed cells
NO_HEADER = "no header was found; expected one such as time,hours,load."


class Sheet(NamedTuple):
    """Rows that are as wide as their header."""

    header: list[str]
    lines: list[int]
    rows: list[list[Cell]]
    separator: str = ""


def csv_sheet(content: str) -> Sheet:
    """By the separator that gives most headings. In a single column, a comma is a decimal mark."""

    def known(separator: str) -> tuple[int, bool]:
        with suppress(InputError):  # with the wrong separator, a cell may seem endless
            return headings_in(_lines(content, separator))[0], separator != ","
        return 0, False

    separator = max(separators(content), key=known)
    count, line = headings_in(_lines(content, separator))
    if not count:
        raise InputError(NO_HEADER)
    return below(line, _lines(content, separator))._replace(separator=separator)


def headings_in(lines: Iterable[Line]) -> tuple[int, int]:
    """The most headings that one of the first lines has, and that line's number."""
    counts = ((sum(map(is_heading, cells)), n) for n, cells in islice(lines, HEADER_WITHIN_ROWS))
    return max(counts, key=lambda each: each[0], default=(0, 0))


def below(header_line: int, lines: Iterable[Line]) -> Sheet:
    """The table under a header. What stands above is a title, and `#` starts a comment."""
    sheet = Sheet([], [], [])
    for line, cells in lines:
        while cells and cells[-1] == "":
            cells.pop()
        if not cells or (line != header_line and _is_comment(cells)):
            continue
        if line < header_line:
            if sum(is_number(str(cell)) for cell in cells) > 1:
                raise InputError(f"row {line}: figures stand above the header.")
        elif line == header_line:
            sheet.header.extend(map(str, cells))
        elif len(cells) > len(sheet.header):
            raise InputError(
                f"row {line}: a value has no heading. If commas part the cells, write decimal "
                "points and no thousands separators."
            )
        elif cells != sheet.header:
            sheet.lines.append(line)
            sheet.rows.append(cells + [""] * (len(sheet.header) - len(cells)))
            check_size(len(sheet.rows), len(sheet.header))
    return sheet


def check_size(rows: int, columns: int = 1) -> None:
    """Refuse a table that is too large, before its figures are read."""
    if rows > MOST_PROFILE_ROWS:
        raise InputError(f"it has more than {MOST_PROFILE_ROWS:,} rows, which is the limit.")
    if rows * columns > MOST_PROFILE_CELLS:
        raise InputError(f"it has more than {MOST_PROFILE_CELLS:,} cells, which is the limit.")


def _is_comment(cells: list[Cell]) -> bool:
    """A label such as #1 has figures beside it, and #N/A is a spreadsheet's error."""
    first = str(cells[0])
    if not first.startswith("#") or (first[1:2].isupper() and first.isupper()):
        return False
    return not any(is_number(str(cell).rstrip("% ")) for cell in cells[1:])


def _lines(content: str, separator: str) -> Iterator[Line]:
    texts: dict[str, Cell] = {}  # a year repeats its figures, so each is kept once
    for line, cells in raw_rows(content, separator):
        texts.update((cell, unescaped(cell.strip())) for cell in cells if cell not in texts)
        if any(trimmed := [texts[cell] for cell in cells]):
            yield line, trimmed
