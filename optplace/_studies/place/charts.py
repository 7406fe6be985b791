"""The charts of `place`."""

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from optplace._report.plain import label
from optplace._report.report import Chart
from optplace._report.style import BLUE, GREY, ORANGE, PALE_GREY, legend_above
from optplace._studies.opf.charts import charts as dispatch_charts
from optplace._studies.opf.dispatch import Dispatch
from optplace._studies.shared.searching.convergence import convergence


def charts(
    ranking: list[Dispatch], history: list[float | None], baseline: float | None
) -> list[Chart]:
    """The best placement, its rivals, and how the search came to it."""
    network, *others = dispatch_charts(ranking[0])
    if any(value is not None for value in history):
        others.append(convergence(history, baseline, ranking[0].measure))
    return [network, _ranking(ranking, baseline), *others]


def _ranking(ranking: list[Dispatch], baseline: float | None) -> Chart:
    measure = ranking[0].measure

    def draw(figure: Figure) -> None:
        axes, rows = figure.subplots(), range(len(ranking))
        values = [placement.value for placement in ranking]
        if baseline is not None:
            axes.axvline(baseline, color=GREY, linestyle="--", label="Without new devices")
            axes.hlines(rows, baseline, values, color=PALE_GREY)
            legend_above(axes)
        axes.scatter(values, rows, color=[BLUE if row else ORANGE for row in rows], zorder=3)
        axes.set_yticks(rows, [_name(placement) for placement in ranking])
        axes.set(xlabel=measure.heading, ylabel="Sites", ylim=(len(rows) - 0.5, -0.5))
        axes.xaxis.set_major_locator(MaxNLocator(6))
        if measure.is_percent:
            axes.xaxis.set_major_formatter(PercentFormatter(1))
        right = axes.secondary_yaxis("right")
        right.set_yticks(rows, [format(value, measure.spec) for value in values])
        right.tick_params(length=0)
        right.spines["right"].set_visible(False)
        axes.grid(visible=False, axis="y")

    caption = f"Best first; {'higher' if measure.more_is_better else 'lower'} is better."
    size = (7.0, 1.1 + 0.23 * len(ranking))
    return Chart("ranking", "The best placements tried", caption, draw, size)


def _name(placement: Dispatch) -> str:
    sites = label(", ".join(site.label for site in placement.solution.sites), 40) or "none"
    unsolved = placement.solution.unsolved
    return f"{sites} ({unsolved} unsolved)" if unsolved else sites
