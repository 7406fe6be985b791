"""The charts of a front, and of a floor on the damping."""

from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from optplace._report.plain import label
from optplace._report.report import Chart
from optplace._report.style import BLUE, GREY, ORANGE
from optplace._report.wording import Measure
from optplace._studies.place.front.point import FrontPoint

_MARKERS = "os^Dv"


def front_chart(
    front: Sequence[FrontPoint], baseline: Sequence[Sequence[float]], measures: Sequence[Measure]
) -> Chart:
    """The numbered points, marked by their placements, and the grid without new devices."""

    def draw(figure: Figure) -> None:
        axes = _axes(figure, measures)
        for index, sites in enumerate(dict.fromkeys(point._sites for point in front)):
            x, y = zip(*(point.values for point in front if point._sites == sites), strict=True)
            marker = _MARKERS[index % len(_MARKERS)]
            axes.plot(x, y, marker, label=label(sites, 32), zorder=3)
        for number, point in enumerate(front, start=1):
            _name(axes, str(number), point.values)
        if baseline:
            x, y = zip(*baseline, strict=True)
            axes.plot(x, y, "x--", color=GREY, label="Without new devices")
        figure.legend(loc="outside right upper", title="Sites")

    better = ", and ".join(
        f"{'higher' if each.more_is_better else 'lower'} for {each.name}" for each in measures
    )
    caption = f"No point found beats any of these on both objectives. Better is {better}."
    return Chart("front", "The front", caption, draw)


def floor_chart(
    tuned: Sequence[tuple[float, float]],
    chosen: FrontPoint,
    floor: float,
    measures: Sequence[Measure],
) -> Chart:
    """Every placement that was tuned, against the floor."""

    def draw(figure: Figure) -> None:
        axes = _axes(figure, measures)
        axes.axhline(floor, color=GREY, linestyle="--", label="The floor")
        axes.plot(*zip(*tuned, strict=True), "o", color=BLUE, label="Tuned")
        axes.plot(*chosen.values, "o", color=ORANGE, ms=9, label=label(chosen._sites, 32))
        figure.legend(loc="outside right upper")

    caption = "Each placement at its own dispatch, with its controllers tuned there."
    return Chart("floor", "The placements that were tuned", caption, draw)


def _axes(figure: Figure, measures: Sequence[Measure]) -> Axes:
    axes = figure.subplots()
    axes.margins(0.07)
    for axis, measure in zip((axes.xaxis, axes.yaxis), measures, strict=True):
        axis.set_label_text(measure.heading)
        axis.set_major_locator(MaxNLocator(6))
        if measure.is_percent:
            axis.set_major_formatter(PercentFormatter(1))
    return axes


def _name(axes: Axes, text: str, at: Sequence[float]) -> None:
    axes.annotate(text, (at[0], at[1]), (4, 4), textcoords="offset points", fontsize="small")
