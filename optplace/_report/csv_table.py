"""A table as CSV."""

import csv
import io

from optplace._report.plain import one_line
from optplace._report.table import Table

_FORMULA_STARTS = ("=", "+", "-", "@")


def as_csv(table: Table) -> str:
    """All rows at full precision, headed by the columns' keys."""
    keys = [column.key for column in table.columns]
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(map(_cell, keys))
    writer.writerows([_cell(row.get(key)) for key in keys] for row in table.rows)
    return text.getvalue()


def _cell(value: object) -> object:
    if not isinstance(value, str):
        return value
    mark = "'" * value.lstrip().startswith(_FORMULA_STARTS)  # or a spreadsheet would run it
    return mark + one_line(value)
