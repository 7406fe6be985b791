"""A table as the page has it, and the room that it needs there."""

import math
from typing import NamedTuple

from optplace._report.table import Column, Table

_OPEN_ROWS = 15  # a longer table is folded
_HEAD_ROWS = 10
_MOST_ROWS, _SAMPLE_ROWS = 200, 40  # of a longer table, a few rows say as much as many
# Widths are in the table's own em, and allow for the widest of the usual fonts.
_NARROW, _WIDE = set(" .,:;'-/()fijlrt\xa0"), set("mwMW@%")
_BOLD, _PADDING = 1.14, 0.85
_LEAST_PROSE = 7.0  # across, below which a cell of several words is hard to read
_CARD_CELL = 5.7  # a longer text takes two cells of a card, or a whole line


class PageTable(NamedTuple):
    """With much less room than `least_em`, each row becomes a card."""

    table: Table
    cells: list[list[str]]
    classes: list[str]  # by column
    is_open: bool
    least_em: int
    head: int  # if the table is split, how many rows stand before its folded rest


def page_table(table: Table, *, leads: bool = False) -> PageTable:
    """A table that `leads` the page may be longer before it is folded."""
    rows = table.rows[: table.excerpt or (_SAMPLE_ROWS if table.rows[_MOST_ROWS:] else None)]
    cells = [
        [
            ("no", "yes")[value] if isinstance(value := row.get(c.key), bool) else c.show(row)
            for c in table.columns
        ]
        for row in rows
    ]
    columns = [_measured(*each) for each in zip(table.columns, *cells, strict=True)]
    is_open = len(rows) <= _OPEN_ROWS * (1 + leads) and bool(table.shown or table.excerpt)
    least_em = math.ceil(sum(width + _PADDING for _, width in columns))
    head = _HEAD_ROWS if table.ranked and table.shown and not is_open else 0
    return PageTable(table, cells, [name for name, _ in columns], is_open, least_em, head)


def _measured(column: Column, *texts: str) -> tuple[str, float]:
    """A column's class, and its least width. Lines break at spaces only."""
    whole = max(map(_width, set(texts)))
    word = max(map(_width, {word for text in texts for word in text.split(" ")}))
    heading = _BOLD * max(map(_width, column.heading.split(" ")))
    kind = "number" if column.spec else "words" if word < whole else "word"
    if whole > _CARD_CELL:
        kind += " longest" if whole > 2 * _CARD_CELL else " long"
    return kind, max(heading, word, min(whole, _LEAST_PROSE))


def _width(text: str) -> float:
    return sum(
        0.4
        if c in _NARROW
        else 1.0
        if c in _WIDE or c > "\u2000"
        else 0.76
        if c.isupper()
        else 0.64
        for c in text
    )
