"""A result's table, apart from how it is shown."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

MOST_ENTRIES = 200  # of a participation or a mode shape, so that a large grid's JSON stays small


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
    """Rows under columns. A terminal shows the first `shown` rows; files hold them all."""

    name: str
    title: str
    columns: Sequence[Column]
    rows: Sequence[Mapping[str, Any]]
    shown: int = 30
