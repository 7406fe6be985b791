"""The layout of a figure that has a panel for each loop."""

import math

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from optplace.cases.scenarios import Scenario

MOST_PANELS = 12


def size_inches(count: int) -> tuple[float, float]:
    """Of the whole figure."""
    rows, columns = _grid(count)
    return 7.0, 0.9 + rows * (3.2, 2.7, 2.1)[columns - 1]


def panels(figure: Figure, count: int) -> list[Axes]:
    """Row by row."""
    return [figure.add_subplot(*_grid(count), index + 1) for index in range(count)]


def label(figure: Figure, across: str, upward: str) -> None:
    """Name the outer axes, and give the first panel's legend to all."""
    drawn = figure.axes
    _, columns = _grid(len(drawn))
    for axes in drawn[-columns:]:
        axes.set_xlabel(across)
    for axes in drawn[::columns]:
        axes.set_ylabel(upward)
    figure.legend(*drawn[0].get_legend_handles_labels(), loc="outside lower center", ncols=4)


def scope(scenario: Scenario, shown: int, count: int, which: str) -> str:
    """A caption's last sentences: the scenario, and the loops shown unless all are."""
    where = "" if scenario == Scenario() else f" The scenario is {scenario.name}."
    return where + (f" {shown} of {count} loops are shown: {which}." if shown < count else "")


def _grid(count: int) -> tuple[int, int]:
    columns = count if count < 3 else 2 if count == 4 else 3
    return math.ceil(count / columns), columns
