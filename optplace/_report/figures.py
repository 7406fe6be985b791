"""Charts, drawn as matplotlib figures and as SVG."""

import io
import re
from hashlib import sha256
from typing import cast

from matplotlib.figure import Figure
from matplotlib.text import Text

from optplace._report.plain import plain
from optplace._report.report import Chart
from optplace._report.style import StyledFigure, house_style

_TITLE_INCHES = 0.4


def stacked(charts: list[Chart]) -> Figure:
    """One figure with each chart under its title."""
    width = max(chart.size_inches[0] for chart in charts)
    heights = [chart.size_inches[1] + _TITLE_INCHES for chart in charts]
    with house_style():
        figure = StyledFigure(figsize=(width, sum(heights)), layout="constrained")
        panels = figure.subfigures(len(charts), squeeze=False, height_ratios=heights)
        for chart, panel in zip(charts, panels.flat, strict=True):
            panel.suptitle(plain(chart.title), fontweight="bold")
            chart.draw(cast(Figure, panel))
        _spell_out(figure)
    return figure


def as_svg(chart: Chart) -> str:
    """A chart as an SVG file, which is the same on every run."""
    text = io.StringIO()
    with house_style():
        figure = StyledFigure(figsize=chart.size_inches, layout="constrained")
        chart.draw(figure)
        _spell_out(figure)
        figure.savefig(text, format="svg", metadata=dict.fromkeys(("Date", "Creator")))
    return plain(text.getvalue())


def _spell_out(figure: Figure) -> None:
    """Make control characters visible in every text, before the layout measures it."""
    for text in figure.findobj(Text):
        text.set_text(plain(text.get_text()))
    for axis in (axis for axes in figure.axes for axis in (axes.xaxis, axes.yaxis)):
        # A tick's text is written anew at each drawing.
        places = axis.get_majorticklocs()
        names = axis.get_major_formatter().format_ticks(list(places))
        if (visible := [plain(name) for name in names]) != names:
            axis.set_ticks(places, visible)


def inline(svg: str) -> str:
    """An SVG file as an element of a page, with ids of its own and no style sheet."""
    prefix = f"f{sha256(svg.encode()).hexdigest()[:8]}-"
    element = re.sub(r"(?s)<(metadata|style)\b.*?</\1>", "", svg[svg.index("<svg") :])
    # Only within tags: the text between them may be a user's.
    return re.sub(
        r"<[^>]*>", lambda tag: re.sub(r'( id="|href="#|url\(#)', rf"\1{prefix}", tag[0]), element
    )
