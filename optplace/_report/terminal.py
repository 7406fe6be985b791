"""A report as text: the answer, then the tables, then the warnings."""

import textwrap
from collections.abc import Sequence
from typing import TextIO

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table as Grid
from rich.text import Text

from optplace._report.plain import plain
from optplace._report.report import Report
from optplace._report.table import Table

_GAP = 3  # between columns
_UNLIMITED = 10_000  # files and pipes get whole lines, which can be searched


def report_text(report: Report, stream: TextIO | None = None) -> str:
    """The report in plain text or, for a `stream` that is a terminal, styled and fitted to it."""
    terminal = stream is not None and stream.isatty()
    console = Console(
        file=stream,
        width=None if terminal else _UNLIMITED,
        force_terminal=terminal,
        force_jupyter=False,
        color_system="auto" if terminal else None,
    )
    blocks = [_wrap(report.answer, console.width)]
    blocks += [_table(each, console) for each in report.tables if each.shown and each.rows]
    blocks.append(_wrap([f"Warning: {warning}" for warning in report.warnings], console.width))
    return "\n\n".join(filter(None, blocks))


def _wrap(sentences: Sequence[str], width: int) -> str:
    """Break at spaces only, so that numbers and sites stay whole."""
    return "\n".join(
        textwrap.fill(line, width, break_long_words=False, break_on_hyphens=False)
        for sentence in sentences
        for line in plain(sentence).splitlines()
    )


def _table(table: Table, console: Console) -> str:
    headings = [plain(column.heading) for column in table.columns]
    rows = [
        [plain(" ".join(column.show(row).split())) for column in table.columns]
        for row in table.rows[: table.shown]
    ]
    widths = _fit(list(zip(headings, *rows, strict=True)), console.width)
    if widths:
        grid = Grid(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
        for column, heading, width in zip(table.columns, headings, widths, strict=True):
            grid.add_column(Text(heading), width=width, justify="right" if column.spec else "left")
        for row in rows:
            grid.add_row(*map(Text, row))
        with console.capture() as capture:
            console.print(grid)
        body = "\n".join(line.rstrip() for line in capture.get().splitlines())
    else:  # too narrow for columns: one paragraph a row
        named = ([f"{h}: {cell}" for h, cell in zip(headings, row, strict=True)] for row in rows)
        body = "\n\n".join(_wrap(lines, console.width) for lines in named)
    hidden = len(table.rows) - len(rows)
    more = [f"... and {hidden} more; --json gives them all."] if hidden else []
    blocks = [_wrap([table.title], console.width), body, _wrap(more, console.width)]
    return "\n".join(filter(None, blocks))


def _fit(columns: Sequence[Sequence[str]], line_width: int) -> list[int] | None:
    """Column widths that fit the line and break no word, or None if there are none."""
    room = line_width - _GAP * (len(columns) - 1)
    widths = [max(1, *map(cell_len, cells)) for cells in columns]
    least = [max(map(cell_len, " ".join(cells).split()), default=1) for cells in columns]
    if sum(least) > room:
        return None
    while sum(widths) > room:
        widths[max(range(len(widths)), key=lambda i: widths[i] - least[i])] -= 1
    return widths
