"""A table as LaTeX, for a paper."""

import re

from optplace._report.plain import one_line
from optplace._report.table import Column, Table

_ESCAPES = {mark: rf"\{mark}" for mark in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",  # these two would be read as options of the line break before them
    "*": "{*}",
}


def as_latex(table: Table) -> str:
    """A `tabular` with the rules of booktabs, rounded as on screen. Its title is a comment."""
    columns = table.columns
    head = " & ".join(_text(column.heading) for column in columns)
    rows = [" & ".join(_cell(column, column.show(row)) for column in columns) for row in table.rows]
    lines = [
        f"% {one_line(table.title)}",
        rf"\begin{{tabular}}{{{''.join('r' if column.spec else 'l' for column in columns)}}}",
        r"\toprule",
        rf"{head} \\",
        r"\midrule",
        *(rf"{row} \\" for row in rows),
        r"\bottomrule",
        r"\end{tabular}",
    ]
    return "\n".join(lines) + "\n"


def _text(text: str) -> str:
    return one_line(text).translate(str.maketrans(_ESCAPES))


def _cell(column: Column, shown: str) -> str:
    if not column.spec:
        return _text(shown)
    number = re.sub(r"e\+?(-?)0*(\d+)", r" \\times 10^{\1\2}", _text(shown)).replace(",", "{,}")
    return "--" if shown == "-" else f"${number}$"
