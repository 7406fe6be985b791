"""Devices' symbols and the notes on a network, placed where they hide nothing."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.markers import MarkerStyle
from matplotlib.path import Path
from matplotlib.transforms import Affine2D

from optplace._report.style import INK, ORANGE, PURPLE
from optplace._studies.shared.point.diagram import Diagram, Edge, Node, Symbol
from optplace.formulations.network import Floats

_SIZE = 11.0  # points, as are all lengths here
_STUB = 5.0
_CONVERTER = Path([(-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1), (1, 1)])
_SHAPES: dict[str, tuple[str | Path, float]] = {  # each with its share of the size
    "series": ("D", 0.75),
    "shunt": (">", 0.9),
    "converter": (_CONVERTER, 0.8),
}
_TURNS = np.linspace(0, 2 * np.pi, 24, endpoint=False)
_COMPASS = np.column_stack([np.cos(_TURNS), np.sin(_TURNS)])
_GAPS = (1.0, 7.0, 15.0, 26.0, 40.0)  # between a text and what it names


class Sheet:
    """What has been drawn, in points: boxes by their centres and half sizes, and lines."""

    def __init__(
        self, boxes: Mapping[Node, Floats], lines: Mapping[Edge, Floats], frame: Floats
    ) -> None:
        self.boxes, self.lines, self._frame = boxes, lines, frame
        self._taken = list(boxes.values())
        self._ink = np.vstack([np.empty((0, 2)), *map(_dotted, lines.values())])

    def claim(self, centres: Floats, half: Floats, costs: Floats | float = 0.0) -> int:
        """Take the freest of these places for a box of this half size."""
        taken = np.array(self._taken)
        depth = half + taken[:, 1] + 1.5 - np.abs(centres[:, None] - taken[:, 0])
        covered = np.maximum(depth, 0).prod(axis=2).sum(axis=1)
        crossed = (np.abs(centres[:, None] - self._ink) < half + 1).all(axis=2).sum(axis=1)
        outside = ((centres < half) | (centres > self._frame - half)).any(axis=1)
        best = int(np.argmin(1e5 * outside + 1e3 * (covered > 0) + covered + 3 * crossed + costs))
        self._taken.append(np.array([centres[best], half]))
        return best


def draw_symbols(axes: Axes, sheet: Sheet, diagram: Diagram, font: float) -> list[Artist]:
    """The devices with their names, and the noted loadings. Gives the legend's entries."""
    in_lines_first = sorted(diagram.symbols, key=lambda symbol: symbol.edge is None)
    spots = [_draw_symbol(axes, sheet, symbol) for symbol in in_lines_first]
    for symbol, spot in zip(in_lines_first, spots, strict=True):
        if symbol.label:
            _write(axes, sheet, symbol.label, [spot], _SIZE / 2 + 2, font, is_name=True)
    for edge in diagram.noted:
        if edge.note:
            start, end = sheet.lines[edge]
            along = [start + share * (end - start) for share in (0.5, 0.4, 0.6)]
            _write(axes, sheet, edge.note, along, 3, font - 0.5, is_name=False)
    return _legend(diagram.symbols)


def _draw_symbol(axes: Axes, sheet: Sheet, symbol: Symbol) -> Floats:
    (centre, half), size = sheet.boxes[symbol.bus], np.full(2, _SIZE / 2)
    if symbol.edge:
        near, far = sheet.lines[symbol.edge][:: 1 if symbol.edge.start == symbol.bus else -1]
        length = max(float(np.hypot(*(far - near))), 1e-9)
        way = (far - near) / length
        nearest = _reach(way[None], half + size)[0]
        # Never past the middle, where it would seem to be at the other end.
        steps = np.minimum(nearest + np.arange(2, 34, 4), 0.42 * length)
        spots = near + steps[:, None] * way
        spot = spots[sheet.claim(spots, size, 4 * steps)]
    else:
        spots = centre + _COMPASS * (_reach(_COMPASS, half + size) + _STUB)[:, None]
        best = sheet.claim(spots, size, _COMPASS[:, 1])  # downwards, if it is all the same
        spot, way = spots[best], _COMPASS[best]
        axes.plot(*np.array([centre, spot]).T, color=INK, linewidth=1.1, zorder=2)
    marker = _marker(symbol, *spot, turn=float(np.arctan2(way[1], way[0])))
    axes.add_line(marker).set_label(symbol.label)
    return np.asarray(spot)


def _marker(symbol: Symbol, *at: float, turn: float = -np.pi / 2) -> Line2D:
    shape, share = _SHAPES[symbol.shape]
    return Line2D(
        at[:1],
        at[1:],
        linestyle="",
        marker=MarkerStyle(shape, transform=Affine2D().rotate(turn * (symbol.edge is None))),
        markersize=_SIZE * share,
        markerfacecolor=ORANGE if symbol.is_new else PURPLE,
        markeredgecolor="black",
        markeredgewidth=0.8,
        zorder=4,
        clip_on=False,
    )


def _write(
    axes: Axes,
    sheet: Sheet,
    text: str,
    anchors: Sequence[Floats],
    clearance: float,
    font: float,
    *,
    is_name: bool,
) -> None:
    """A text beside one of the anchors, with a thin line to it if there is no room close by."""
    half = font * np.array([0.36 * len(text), 0.6])
    reach = _reach(_COMPASS, half + clearance)
    tries = [(anchor, gap) for gap in _GAPS for anchor in anchors]
    spots = np.vstack([anchor + _COMPASS * (reach + gap)[:, None] for anchor, gap in tries])
    costs = np.repeat([gap for _, gap in tries], len(_COMPASS))
    costs += np.tile(reach, len(tries)) / 10
    best = sheet.claim(spots, half, costs)
    (anchor, gap), spot = tries[best // len(_COMPASS)], spots[best]
    if gap > _GAPS[0] or not is_name:
        way = _COMPASS[best % len(_COMPASS)]
        edge = spot - way * _reach(way[None], half)[0]
        axes.plot(*np.array([anchor, edge]).T, color=INK, linewidth=0.5, zorder=2.5)
    axes.text(
        spot[0],
        spot[1],
        text,
        size=font,
        weight="bold" if is_name else "normal",
        style="normal" if is_name else "italic",
        ha="center",
        va="center_baseline",
        bbox={"boxstyle": "square,pad=0.05", "fc": "white", "ec": "none", "alpha": 0.75},
    ).set_in_layout(False)


def _legend(symbols: Sequence[Symbol]) -> list[Artist]:
    entries: list[Artist] = []
    for group in dict.fromkeys((symbol.shape, symbol.is_new) for symbol in symbols):
        first, *others = (s for s in symbols if (s.shape, s.is_new) == group)
        noun = first.noun
        if first.shape == "converter" and noun != "back-to-back link":
            noun = "converter"
        elif any(other.noun != noun for other in others):
            noun = "converter" if first.shape == "converter" else f"{first.shape} device"
        entries.append(_marker(first))
        entries[-1].set_label(f"New {noun}" if first.is_new else noun[0].upper() + noun[1:])
    return entries


def _reach(ways: Floats, half: Floats) -> Floats:
    """How far it is from a box's centre to its edge, in each direction."""
    return np.asarray(1 / (np.abs(ways) / half).max(axis=1))


def _dotted(line: Floats) -> Floats:
    return np.linspace(line[0], line[1], 2 + int(np.hypot(*(line[1] - line[0])) / 3))
