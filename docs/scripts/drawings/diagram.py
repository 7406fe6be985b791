"""Lays out a block diagram: its paths one under another, each with its feeds beside it."""

from collections.abc import Iterable, Iterator

from .blocks import Feed, Node, Path
from .sheet import INK, LIMIT, Box, Circle, Sheet, Text, width_of

_WIRE = 20  # between nodes
_LINE = 17  # of text
_STUB = 22  # the arrow from a name above or below a node
_FIRST_LANE, _NEXT_LANE = 72, 46
_TAP = ""  # an unnamed point on a wire


class Diagram:
    """`models` names those that it shows, as the code's tables do."""

    def __init__(self, models: str, *paths: Path) -> None:
        self.models, self.paths = models.split(), paths

    def sheet(self) -> Sheet:
        sheet = Sheet()
        for path in self.paths:
            sheet.add_below(_laid_out(path))
        return sheet


def _size(node: Node | str) -> tuple[float, float]:
    if isinstance(node, str):
        return max(width_of(node) - _WIRE, 0), 0
    if node.shape == "junction":
        return 20, 20
    if node.shape == "clip":
        return 32, 26
    return max(*map(width_of, node.lines), 14) + 12, _LINE * len(node.lines) + 8


def _length(nodes: Iterable[Node | str]) -> float:
    return sum(_size(node)[0] + _WIRE for node in nodes) + _WIRE


def _feeds(node: Node | str) -> Iterator[tuple[int, Feed]]:
    """With 1 for the one above, and -1 for the one below."""
    if isinstance(node, Node):
        yield from ((side, feed) for side, feed in ((1, node.up), (-1, node.down)) if feed)


def _laid_out(path: Path) -> Sheet:
    first, *nodes, last = path
    wired = [
        (at, side, feed)
        for at, node in enumerate(nodes)
        for side, feed in _feeds(node)
        if feed.nodes or feed.source[0] == "@"
    ]
    taps = {f"@{node}": at for at, node in enumerate(nodes) if isinstance(node, str)}
    if any(feed.source == f"@{last}" for *_, feed in wired):
        taps[f"@{last}"] = len(nodes)
        nodes.append(_TAP)
    spans = [
        (*sorted((at, taps[feed.source])), _length(feed.nodes))
        for at, _, feed in wired
        if feed.source in taps
    ]
    sheet = Sheet()
    sheet.label(-width_of(first) / 2 - 4, 0, first)
    xs, edge = _row(sheet, nodes, 1, spans)
    sheet.wire((edge, 0), (xs[-1] + _size(nodes[-1])[0] / 2 + _WIRE + 4, 0))
    sheet.label(sheet.wires[-1].right + width_of(last) / 2 + 4, 0, last)
    for at, side, feed in wired:
        tap = xs[taps[feed.source]] if feed.source in taps else None
        _side_path(sheet, feed, side, tap, (xs[at], side * _size(nodes[at])[1] / 2))
    return sheet


def _row(
    sheet: Sheet, nodes: Iterable[Node | str], way: int, spans: Iterable[tuple] = ()
) -> tuple[list[float], float]:
    """Nodes from x = 0, rightwards if `way` is 1. Gives their centres, and the last one's edge."""
    xs: list[float] = []
    edge = reached = 0.0
    for at, node in enumerate(nodes):
        half, drawn = _size(node)[0] / 2, _drawn(node, way)
        x = reached + way * (half + (_WIRE if isinstance(node, Node) else 14))
        x = max([x, *(xs[start] + length for start, end, length in spans if end == at)])
        while any(
            Box(new.left + x, new.bottom, new.right + x, new.top).meets(old, room=7)
            for new in drawn.boxes
            for old in sheet.boxes
        ):
            x += 2 * way
        sheet.add(drawn, x)
        xs.append(x)
        reached = x + way * half
        if isinstance(node, Node):
            sheet.wire((edge, 0), (x - way * half, 0))
            edge = reached
    return xs, edge


def _side_path(
    sheet: Sheet, feed: Feed, side: int, tap: float | None, target: tuple[float, float]
) -> None:
    x, y = target[0], side * (_FIRST_LANE + _NEXT_LANE * (feed.lane - 1))
    way, row = -1 if tap is not None and tap > x else 1, Sheet()
    if not feed.nodes:
        y -= side * 12
    xs, edge = _row(row, feed.nodes, way)
    length = abs(xs[-1]) + _size(feed.nodes[-1])[0] / 2 + _WIRE if xs else 0
    if tap is None:
        start = x - length
        sheet.label(start - width_of(feed.source) / 2 - 4, y, feed.source)
    else:
        start = (tap + x - way * length) / 2
        sheet.dot(tap, 0)
        sheet.wire((tap, 0), (tap, y), (start, y), style="line")
    sheet.add(row, start, y)
    sheet.wire((start + edge, y), (x, y), target)


def _drawn(node: Node | str, way: int) -> Sheet:
    """A node about the origin, with its limits, its signs and the names that feed it."""
    sheet = Sheet()
    if isinstance(node, str):
        if node:
            sheet.label(0, 11, node)
        return sheet
    width, height = _size(node)
    if node.shape == "junction":
        sheet.marks.append(Circle((0, 0), 10))
        sheet.boxes.append(Box.around(0, 0, width, height))
    else:
        sheet.block(Box.around(0, 0, width, height))
    top = _LINE * (len(node.lines) - 1) / 2
    for row, line in enumerate(node.lines):
        remark = line.startswith(("rate ", "frozen "))
        sheet.marks.append(Text((0, top - _LINE * row), line, LIMIT if remark else INK))
    if node.shape == "fraction":
        sheet.stroke((5 - width / 2, top - 9), (width / 2 - 5, top - 9))
    if node.shape == "clip":
        sheet.stroke((-12, -7), (-5, -7), (5, 7), (12, 7), style="limit")
    _limits(sheet, node, height / 2)
    if node.sign:
        sheet.label(-16 * way, 10, node.sign, INK)
        sheet.boxes[-1] = Box.around(-15 * way, 10, 6, 8)  # a sign is smaller than a letter
    for side, feed in _feeds(node):
        if feed.sign:
            sheet.marks.append(Text((10, 18 * side), feed.sign, INK))
        if not feed.nodes and feed.source[0] != "@":
            sheet.wire((0, side * (height / 2 + _STUB)), (0, side * height / 2))
            sheet.label(0, side * (height / 2 + _STUB + 9), feed.source)
    return sheet


def _limits(sheet: Sheet, node: Node, edge: float) -> None:
    """Those without windup stand on the block itself, as in IEEE Std 421.5."""
    for side, name in zip((-1, 1), node.limits, strict=True):
        if name and node.shape == "clip":
            sheet.label(0, side * (edge + 9), name, LIMIT)
        elif name:
            corners = (-14, edge), (-8, edge + 7), (16, edge + 7)
            sheet.stroke(*((side * x, side * y) for x, y in corners), style="limit")
            sheet.label(4 * side, side * (edge + 16), name, LIMIT)
