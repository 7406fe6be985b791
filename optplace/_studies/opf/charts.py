"""The charts of `opf`."""

from matplotlib.figure import Figure

from optplace._report.report import Chart
from optplace._report.style import BLUE, GREY, legend_above
from optplace._studies.opf.dispatch import Dispatch
from optplace._studies.opf.security import OutageRow, outage_rows
from optplace._studies.shared.point.charts import point_charts, scenario_charts

_MOST_OUTAGES = 25


def charts(dispatch: Dispatch) -> list[Chart]:
    """A dispatch, beside the one without its new devices where that was solved."""
    points, chosen = dispatch.points, [site.name for site in dispatch.solution.sites]
    before = dispatch.before.optima if chosen and dispatch.before.solved else []
    after = dispatch.solution.optima
    values = ([o.value if o else None for o in optima] for optima in (after, before))
    of_first = point_charts(points, points.first.keys(), dispatch.keys_before(), chosen)
    return (
        of_first
        + _shed(outage_rows(dispatch))
        + scenario_charts(points.scenarios, dispatch.measure, *values)
    )


def _shed(outages: list[OutageRow]) -> list[Chart]:
    """One chart, if a secure dispatch sheds load, or would without its new devices."""

    def most_mw(row: OutageRow) -> float:
        return max(row.after.shed_mw, row.before.shed_mw if row.before else 0.0)

    rows = sorted(filter(most_mw, outages), key=most_mw, reverse=True)[:_MOST_OUTAGES]

    def draw(figure: Figure) -> None:
        axes, heights = figure.subplots(), range(len(rows))
        axes.barh(heights, [row.after.shed_mw for row in rows], 0.6, color=BLUE, label="After")
        if old := {y: row.before.shed_mw for y, row in enumerate(rows) if row.before}:
            axes.plot([*old.values()], [*old], "o", color=GREY, mfc="white", label="Before")
            legend_above(axes)
        axes.set_yticks(heights, [row.name for row in rows])
        axes.set(xlabel="Load shed (MW)", ylabel="Outage", ylim=(len(rows) - 0.5, -0.5))

    caption = "The outages after which most load must be shed."
    size = 7.0, 1.3 + 0.25 * len(rows)
    return [Chart("shed", "Load shed after outages", caption, draw, size)] if rows else []
