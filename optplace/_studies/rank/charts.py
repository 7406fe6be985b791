"""The figure of `rank`."""

from matplotlib.figure import Figure

from optplace._report.chart import Chart
from optplace._studies.rank.result import HEADINGS, RankResult

_SHOWN = 20


def charts(result: RankResult) -> list[Chart]:
    """The leading entries."""
    leading = result.ranking[:_SHOWN][::-1]

    def draw(figure: Figure) -> None:
        axes = figure.subplots()
        axes.barh([entry.name for entry in leading], [entry.value for entry in leading])
        axes.set_xlabel(HEADINGS[result.index])

    caption = f"The first {len(leading)} of {len(result.ranking):,}."
    return [Chart("ranking", "Ranking", caption, draw, (7.0, 1.0 + 0.24 * len(leading)))]
