"""The chart of a profile's power flows."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from optplace._report.report import Chart
from optplace._report.style import BLUE, VERMILION

_MOST_DOTTED = 200


def row_chart(rows: list[dict[str, Any]]) -> Chart:
    """The load, the highest loading and the lowest voltage, row by row."""
    count = rows[-1]["row"]

    def by_row(key: str) -> Any:
        return np.array([row.get(key) for row in rows], float).reshape(count, -1)

    panels = {
        "Load (MW)": by_row("load_mw")[:, 0],
        "Highest loading": by_row("highest_loading").max(axis=1),
        "Lowest V (pu)": by_row("lowest_vm").min(axis=1),
    }
    panels = {name: values for name, values in panels.items() if np.isfinite(values).any()}

    def draw(figure: Figure) -> None:
        column = figure.subplots(len(panels), sharex=True, squeeze=False)[:, 0]
        style = ".-" if count <= _MOST_DOTTED else "-"
        for axes, (name, values) in zip(column, panels.items(), strict=True):
            axes.plot(np.arange(count) + 1, values, style, color=BLUE, linewidth=0.7)
            axes.set_ylabel(name)
            if name == "Highest loading":
                axes.axhline(1, color=VERMILION, linewidth=0.8)
                axes.yaxis.set_major_formatter(PercentFormatter(1))
        column[-1].set_xlabel("Row of the profile")
        column[-1].xaxis.set_major_locator(MaxNLocator(integer=True))

    caption = "Each row's load, and its worst figures. A gap is a row without a solution."
    return Chart("rows", "The profile, row by row", caption, draw, (7.0, 5.0))
