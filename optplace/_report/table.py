"""A result's table, and its CSV."""

import csv
import io
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from optplace._report.plain import one_line

MOST_ENTRIES = 200  # of a participation or a mode shape, so that a large grid's JSON stays small
_FORMULA_STARTS = ("=", "+", "-", "@")


@dataclass(frozen=True)
class Column:
    """`key` names the column in rows and files; `heading` and `spec` show it to a reader."""

    key: str
    heading: str
    spec: str = ""  # a format specification; empty for text

    def show(self, row: Mapping[str, Any]) -> str:
        """The cell as a reader sees it."""
        value = row.get(self.key)
        if value is None:
            return "-"
        return format(value, self.spec) if self.spec else str(value)


@dataclass(frozen=True)
class Table:
    """Rows under columns. A terminal shows the first `shown` rows; files hold them all.

    With an `excerpt`, the page shows that many rows, unfolded, or leaves the table out if it is 0.
    """

    name: str
    title: str
    columns: Sequence[Column]
    rows: Sequence[Mapping[str, Any]]
    shown: int = 30
    excerpt: int | None = None
    filed: Sequence[Mapping[str, Any]] | None = None  # the file's rows, where it has more
    ranked: bool = False  # its first rows matter most, so the page does not fold them
    note: str = ""  # under it, on the page


def as_csv(table: Table) -> str:
    """All rows at full precision, headed by the columns' keys."""
    keys = [column.key for column in table.columns]
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(map(_cell, keys))
    writer.writerows([_cell(row.get(key)) for key in keys] for row in table.filed or table.rows)
    return text.getvalue()


def _cell(value: object) -> object:
    if not isinstance(value, str):
        return value
    mark = "'" * value.lstrip().startswith(_FORMULA_STARTS)  # or a spreadsheet would run it
    return mark + one_line(value)
