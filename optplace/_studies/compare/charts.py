"""The figures of a comparison."""

from functools import partial
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter
from numpy.typing import NDArray

from optplace._report.report import Chart
from optplace._report.style import legend_above
from optplace._report.wording import Measure
from optplace._studies.compare.runs import Entrant
from optplace._studies.shared.searching.convergence import is_flat
from optplace.algorithms.statistics import quantile

_LINE_STYLES = ("-", "--", "-.", (0, (3, 1, 1, 1, 1, 1)), (0, (6, 2)), (0, (1, 1)))
_MOST_POINTS = 400


class Compared(NamedTuple):
    """Each algorithm's runs, and what they are measured against."""

    algorithms: dict[str, Entrant]
    budget: int
    optimum: float | None
    measure: Measure


def charts(compared: Compared) -> list[Chart]:
    """Convergence, the final values and, where the optimum is known, how soon runs reach it."""
    if all(value is None for each in compared.algorithms.values() for value in each.values):
        return []
    band = "The best value so far: the median of the runs, in a band between their quartiles."
    boxes = (
        "A dot is a run with a solution. A box spans their quartiles, with a line at the "
        "median, and its whiskers reach the best and the worst."
    )
    runs = (run for each in compared.algorithms.values() for run in each.runs)
    flat = is_flat((value for run in runs for _, value in run.gains), compared.optimum)
    found = [
        Chart("convergence", "Convergence", band, partial(_convergence, compared), is_flat=flat),
        Chart("box-plots", "Final values", boxes, partial(_boxes, compared)),
    ]
    if compared.optimum is not None:
        caption = "The share of the runs that have reached the optimum."
        found.append(Chart("success", "Reaching the optimum", caption, partial(_success, compared)))
    return found


def _convergence(compared: Compared, figure: Figure) -> None:
    axes = figure.add_subplot()
    spent = np.unique(np.geomspace(1, compared.budget, _MOST_POINTS).round())
    for index, (label, entrant) in enumerate(compared.algorithms.items()):
        better, middle, worse = _quartiles(entrant, spent, compared.measure.more_is_better)
        colour, style = f"C{index}", _LINE_STYLES[index % len(_LINE_STYLES)]
        axes.fill_between(spent, better, worse, step="post", color=colour, alpha=0.2, linewidth=0)
        axes.step(
            spent, middle, where="post", color=colour, linestyle=style, label=_in_legend(label)
        )
    axes.set(xlabel="Evaluations", xscale="log")
    _value_axis(compared, axes)
    legend_above(axes)


def _quartiles(entrant: Entrant, spent: NDArray[np.float64], rising: bool) -> NDArray[np.float64]:
    """The better quartile, the median and the worse; runs still without a solution rank last."""
    curves = []
    for run in entrant.runs:
        values = np.array([None, *(value for _, value in run.gains)], dtype=float)
        curves.append(values[np.searchsorted([at for at, _ in run.gains], spent, side="right")])
    sign = -1 if rising else 1
    ordered = sign * np.sort(sign * np.array(curves), axis=0)
    return np.array([[quantile(each, q) for each in ordered.T.tolist()] for q in (0.25, 0.5, 0.75)])


def _boxes(compared: Compared, figure: Figure) -> None:
    axes, labels = figure.add_subplot(), []
    for index, (label, entrant) in enumerate(compared.algorithms.items()):
        values = [value for value in entrant.values if value is not None]
        missing = len(entrant.runs) - len(values)
        labels.append(f"{label}\n({missing} unsolved)" if missing else label)
        if values:
            line = {"color": "black", "linewidth": 1.5}
            axes.boxplot(values, positions=[index], widths=0.5, whis=(0, 100), medianprops=line)
            across = index + np.linspace(-0.2, 0.2, len(values))
            axes.plot(across, values, "o", color=f"C{index}", markersize=4, alpha=0.8, zorder=3)
    axes.set_xticks(range(len(labels)), labels)
    axes.set(xlabel="Algorithm", xlim=(-0.6, len(labels) - 0.4))
    _value_axis(compared, axes)
    if compared.optimum is not None:
        legend_above(axes)


def _success(compared: Compared, figure: Figure) -> None:
    axes = figure.add_subplot()
    for index, (label, entrant) in enumerate(compared.algorithms.items()):
        arrivals = entrant._arrivals
        shares = np.append(np.arange(len(arrivals) + 1), len(arrivals)) / len(entrant.runs)
        colour, style = f"C{index}", _LINE_STYLES[index % len(_LINE_STYLES)]
        spent = [0, *arrivals, compared.budget]
        axes.step(
            spent, shares, where="post", color=colour, linestyle=style, label=_in_legend(label)
        )
    axes.set(xlabel="Evaluations", ylabel="Runs at the optimum (%)", ylim=(-0.03, 1.03))
    axes.yaxis.set_major_formatter(PercentFormatter(1, symbol=""))
    legend_above(axes)


def _value_axis(compared: Compared, axes: Axes) -> None:
    measure = compared.measure
    if compared.optimum is not None:
        axes.axhline(compared.optimum, color="0.4", linestyle=":", linewidth=1, label="optimum")
    if measure.is_percent:
        axes.set_ylabel(f"{measure.heading} (%)")
        axes.yaxis.set_major_formatter(PercentFormatter(1, symbol=""))
    else:
        axes.set_ylabel(measure.heading + ("" if measure.unit else " (dimensionless)"))
        axes.ticklabel_format(axis="y", style="plain", useOffset=False)


def _in_legend(label: str) -> str:
    """A legend leaves out a label that starts with an underscore, as a function's name may."""
    return f" {label}" if label.startswith("_") else label
