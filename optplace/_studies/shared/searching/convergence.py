"""How a search's best value moved."""

from collections.abc import Iterable

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from optplace._report.report import Chart
from optplace._report.style import GREY, legend_above
from optplace._report.wording import Measure
from optplace.algorithms.statistics import NOISE

_VISIBLE = 0.02  # of an axis


def convergence(history: list[float | None], baseline: float | None, measure: Measure) -> Chart:
    """The best value after each evaluation, against the value before the search."""

    def draw(figure: Figure) -> None:
        axes, best = figure.subplots(), np.array(history, float)
        counts = np.arange(1, len(best) + 1)
        gains = np.isfinite(best) & (np.diff(best, prepend=np.nan) != 0)
        kept = gains | (counts == len(best))
        axes.step(counts[kept], best[kept], "o-", where="post", ms=3.5, markevery=gains[kept])
        axes.lines[0].set_label("Best so far")
        if baseline is not None:
            axes.axhline(baseline, color=GREY, linestyle="--", label="Before")
        axes.set(xlabel="Evaluations", ylabel=measure.heading, xlim=(0, 1.02 * len(best) + 0.5))
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        if measure.is_percent:
            axes.yaxis.set_major_formatter(PercentFormatter(1))
        legend_above(axes)

    caption = "The best value found after each evaluation. A dot marks each improvement."
    return Chart(
        "convergence", "Convergence", caption, draw, (7.0, 3.0), is_flat(history, baseline)
    )


def is_flat(values: Iterable[float | None], reference: float | None) -> bool:
    """Whether these values would look alike, on an axis that also shows the reference."""
    found = [value for value in values if value is not None] or [0.0]
    shown = found if reference is None else [*found, reference]
    return bool(np.ptp(found) <= max(_VISIBLE * np.ptp(shown), NOISE * abs(found[-1])))
