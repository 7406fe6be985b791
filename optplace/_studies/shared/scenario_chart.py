"""A study's value in each scenario."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from optplace._report.chart import Chart
from optplace._report.style import BLUE, GREY, legend_above
from optplace._report.wording import Measure
from optplace.cases.scenarios import Scenario

_MOST = 30


def scenario_charts(
    scenarios: Sequence[Scenario],
    measure: Measure,
    after: Sequence[float | None],
    before: Sequence[float | None] | None = None,
) -> list[Chart]:
    """One chart, if there are several scenarios. None marks one without a solution."""
    if len(scenarios) == 1:
        return []
    values, rows = np.array(after, float), np.arange(len(scenarios))
    caption = "The value at each operating point."
    if len(rows) > _MOST:
        solved = rows[np.isfinite(values)]
        rows = solved[np.argsort(values[solved] * (1 if measure.more_is_better else -1))][:_MOST]
        caption = f"The worst {len(rows)} of the {len(solved):,} scenarios that have a solution."

    def draw(figure: Figure) -> None:
        axes, heights = figure.subplots(), range(len(rows))
        if before:
            old = np.array(before, float)[rows]
            axes.plot(old, heights, "o", color=GREY, mfc="white", markersize=7, label="Before")
        axes.plot(values[rows], heights, "o", color=BLUE, markersize=4.5, label="After")
        names = [
            scenarios[row].name + (" (no solution)" if after[row] is None else "")
            for row in rows.tolist()
        ]
        axes.set_yticks(heights, names)
        axes.set(xlabel=measure.heading, ylim=(len(rows) - 0.5, -0.5))
        axes.xaxis.set_major_locator(MaxNLocator(6))
        if measure.is_percent:
            axes.xaxis.set_major_formatter(PercentFormatter(1))
        if before:
            legend_above(axes)

    return [Chart("scenarios", "Scenarios", caption, draw, (7.0, 1.1 + 0.2 * len(rows)))]
