"""A sheet as an SVG file, through schemdraw."""

import re

import schemdraw
from schemdraw import elements, segments

from .sheet import FONT_PX, INK, LIMIT, Circle, Part, Point, Sheet, Stroke, Text

_UNIT_PX = 36  # schemdraw's
_MARGIN_PX = 12
_ZOOM = 1.15  # brings the labels near the size of a page's text
_STYLES = {
    "line": {},
    "arrow": {"arrow": "->", "arrowwidth": 0.15, "arrowlength": 0.2},
    "bus": {"lw": 4, "capstyle": "butt"},
    "dashed": {"ls": ":"},
    "limit": {"color": LIMIT},
}
_TEXT_DROP_PX = 4  # from a label's centre to its baseline


def as_svg(sheet: Sheet) -> str:
    """With a white ground, and the sheet's digest in a comment."""
    schemdraw.svgconfig.text = "text"
    drawing = schemdraw.Drawing(canvas="svg", show=False, color=INK, lw=1.2)
    marks = elements.Element()
    marks.segments += [_segment(mark) for mark in sheet.marks if not isinstance(mark, Part)]
    drawing.add(marks.at((0, 0)).theta(0))
    for part in (mark for mark in sheet.marks if isinstance(mark, Part)):
        element = getattr(elements, part.element)()
        drawing.add(element.endpoints(_in_units(part.start), _in_units(part.end)))
    body = drawing.get_imagedata("svg").decode().partition(">")[2]
    left, bottom, right, top = sheet.extent
    x, y = round(left - _MARGIN_PX), round(-top - _MARGIN_PX)
    width, height = round(right - left + 2 * _MARGIN_PX), round(top - bottom + 2 * _MARGIN_PX)
    size = f'width="{width * _ZOOM:.0f}" height="{height * _ZOOM:.0f}"'
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" {size} viewBox="{x} {y} {width} {height}" '
        f'font-family="Helvetica, Arial, sans-serif" font-size="{FONT_PX}" text-anchor="middle">\n'
        f"<!-- drawing {sheet.digest} -->\n"
        f'<rect x="{x}" y="{y}" width="{width}" height="{height}" fill="white"/>\n'
        f"{_shortened(body)}\n"
    )


def _in_units(point: Point) -> Point:
    return point[0] / _UNIT_PX, point[1] / _UNIT_PX


def _segment(mark: Stroke | Circle | Text) -> object:
    if isinstance(mark, Text):
        x, y = mark.centre
        at = _in_units((x, y - _TEXT_DROP_PX))
        return segments.SegmentText(
            at, mark.words, align=("center", "base"), color=mark.colour, fontsize=FONT_PX
        )
    if isinstance(mark, Circle):
        fill = INK if mark.filled else None
        return segments.SegmentCircle(_in_units(mark.centre), mark.radius / _UNIT_PX, fill=fill)
    points = list(map(_in_units, mark.points))
    if mark.style == "block":
        return segments.SegmentPoly(points, fill="#f4f7fa", zorder=1)
    return segments.Segment(points, **_STYLES[mark.style])


def _shortened(body: str) -> str:
    """Without spare digits, and without what the root element says for all."""
    body = re.sub(r"(\d\.\d\d)\d+(?:e-\d+)?(?=[ ,\";])", r"\1", body)
    body = body.replace(' dominant-baseline="alphabetic"', "")
    body = re.sub(r' (font-family|font-size|text-anchor)="(sans[\w-]*|12|middle)"', "", body)
    return re.sub(r"stroke-(linecap|linejoin):\w+;|stroke-dasharray:-;", "", body)
