"""The charts of `place`."""

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from optplace._report.chart import Chart
from optplace._report.plain import label
from optplace._report.style import BLUE, GREY, ORANGE, PALE_GREY, legend_above
from optplace._studies.opf.charts import dispatch_charts
from optplace._studies.opf.dispatch import Dispatch
from optplace._studies.place.result import PlaceResult
from optplace._studies.shared.searching.convergence import convergence


def charts(result: PlaceResult) -> list[Chart]:
    """The best placement, its rivals, and how the search came to it."""
    network, *others = dispatch_charts(result._best)
    measure = result._best.measure
    progress = convergence(result, measure.heading, percent=measure.is_percent)
    searched = any(value is not None for value in result.history)
    return [network, _ranking(result), *others, *([progress] if searched else [])]


def _ranking(result: PlaceResult) -> Chart:
    ranking, measure = result._dispatches, result._best.measure

    def draw(figure: Figure) -> None:
        axes, rows = figure.subplots(), range(len(ranking))
        values = [placement.value for placement in ranking]
        if result.baseline is not None:
            axes.axvline(result.baseline, color=GREY, linestyle="--", label="Without new devices")
            axes.hlines(rows, result.baseline, values, color=PALE_GREY)
            legend_above(axes)
        axes.scatter(values, rows, color=[BLUE if row else ORANGE for row in rows], zorder=3)
        axes.set_yticks(rows, [_name(placement) for placement in ranking])
        axes.set(xlabel=measure.heading, ylabel="Sites", ylim=(len(rows) - 0.5, -0.5))
        axes.xaxis.set_major_locator(MaxNLocator(6))
        if measure.is_percent:
            axes.xaxis.set_major_formatter(PercentFormatter(1))
        figures = axes.secondary_yaxis("right")
        figures.set_yticks(rows, [format(value, measure.spec) for value in values])
        figures.tick_params(length=0)
        figures.spines["right"].set_visible(False)
        axes.grid(visible=False, axis="y")

    caption = f"Best first; {'higher' if measure.more_is_better else 'lower'} is better."
    size = (7.0, 1.1 + 0.23 * len(ranking))
    return Chart("ranking", "The best placements tried", caption, draw, size)


def _name(placement: Dispatch) -> str:
    sites = label(", ".join(site.name for site in placement.verdict.sites), 40) or "none"
    unsolved = placement.verdict.unsolved
    return f"{sites} ({unsolved} unsolved)" if unsolved else sites
