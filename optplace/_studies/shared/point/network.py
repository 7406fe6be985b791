"""The network with its loadings and devices."""

from collections import Counter
from collections.abc import Sequence
from typing import Any, Literal

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection
from matplotlib.colors import LinearSegmentedColormap, Normalize
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from optplace._report.plain import label
from optplace._report.report import Chart
from optplace._report.style import BLUE, GREEN, GREY, ORANGE, SKY, VERMILION
from optplace._studies.shared.point.diagram import Diagram, Edge, Node, diagram_of
from optplace._studies.shared.point.layout import lay_out
from optplace.formulations.network import Floats, Network

_MOST_NODES = 140  # more cannot be read on a page
_FULL = 0.9995
_SHADES = LinearSegmentedColormap.from_list("flow", ["#b5dcf3", SKY, BLUE, "#06203f"], N=20)
_BOXES = {  # legend, fill, ink
    "bus": ("Bus", "white", "black"),
    "generator": ("Bus with a generator", "#3d434b", "white"),
    "dc": ("DC bus", "#bfe8dc", "black"),
    "device": ("Device", "#f0d3e3", "black"),
    "chosen": ("New device", ORANGE, "black"),
}
_LINES: dict[str, tuple[str, str, Literal["-", ":", "--"]]] = {  # legend, colour, style
    "full": ("At or over its rating", VERMILION, "-"),
    "unrated": ("Unrated", GREY, "-"),
    "open": ("Out of service", GREY, ":"),
    "dc": ("DC link", GREEN, "--"),
    "lead": ("", GREEN, "-"),
}


def network_chart(network: Network, keys: dict[str, Any], chosen: Sequence[str] = ()) -> Chart:
    """The network of `point_keys`, or on a large one the part that matters."""
    whole = diagram_of(network, keys, chosen)
    shown = whole.neighbourhood(_MOST_NODES)
    if shown is not whole or _width(shown) > 4 * _MOST_NODES:  # long numbers take more room
        shown = whole.neighbourhood(min(100, 350 * len(shown.nodes) // _width(shown)))
    height = float(np.clip(0.8 * len(shown.nodes) ** 0.5 + 1.2, 3.6, 8.6))
    size = (max(7.0, height), height)
    caption = "Wider lines carry more power. Positions follow the connections, not geography."
    if shown is not whole:
        buses = sum(node.role in ("bus", "generator") for node in shown.nodes)
        centre = "the new devices and " if chosen else ""
        caption += (
            f" Of {len(network.buses):,} buses, these {buses} are the nearest to "
            f"{centre}the most loaded branch."
        )

    def draw(figure: Figure) -> None:
        axes = figure.subplots()
        frame = 72 * (np.array(size) - (0.9, 0.75))  # less the colour bar, title and legend
        axes.set(xlim=(0, frame[0]), ylim=(0, frame[1]), title=label(network.case.name, 70))
        axes.set_axis_off()
        font = 8.5 if len(shown.nodes) <= 45 else 7
        index = {node: position for position, node in enumerate(shown.nodes)}
        ends = np.array([(index[e.start], index[e.end]) for e in shown.edges], np.intp)
        halves = font * np.array([(0.33 * len(node.label) + 0.25, 0.75) for node in shown.nodes])
        centres = dict(zip(shown.nodes, lay_out(ends.reshape(-1, 2), halves, frame), strict=True))
        legend = _draw_boxes(axes, centres, font) + _draw_lines(axes, centres, shown.edges)
        axes.legend(
            handles=legend, loc="upper center", bbox_to_anchor=(0.5, 0), ncols=4, fontsize=8
        )

    return Chart("network", "The network", caption, draw, size)


def _width(diagram: Diagram) -> int:
    return sum(len(node.label) for node in diagram.nodes)


def _draw_boxes(axes: Axes, centres: dict[Node, Floats], font: float) -> list[Artist]:
    for (text, role), (x, y) in centres.items():
        _, fill, ink = _BOXES[role]
        box = {"boxstyle": "round,pad=0.22", "fc": fill, "ec": "#3d434b", "lw": 0.6}
        axes.text(
            x, y, text, size=font, color=ink, ha="center", va="center_baseline", bbox=box
        ).set_in_layout(False)
    roles = {node.role for node in centres}
    return [
        Patch(facecolor=fill, edgecolor="#3d434b", linewidth=0.6, label=name)
        for role, (name, fill, _) in _BOXES.items()
        if role in roles
    ]


def _draw_lines(axes: Axes, centres: dict[Node, Floats], edges: list[Edge]) -> list[Artist]:
    rated = any(edge.loading is not None for edge in edges)
    most_mva = max([1.0, *(edge.mva for edge in edges)])
    shades = ScalarMappable(Normalize(0, 100 if rated else most_mva), _SHADES)
    roles = [_role(edge, rated) for edge in edges]
    shaded = shades.to_rgba(np.array([100 * (e.loading or 0) if rated else e.mva for e in edges]))
    lines = LineCollection(
        _segments(centres, edges),
        colors=[_LINES[r][1] if r in _LINES else c for r, c in zip(roles, shaded, strict=True)],
        linestyles=[_LINES[role][2] if role in _LINES else "-" for role in roles] or "-",
        linewidths=[1.1 + 2.4 * e.mva / most_mva if e.role == "branch" else 1.6 for e in edges],
    )
    axes.add_collection(lines, autolim=False)
    meaning = "Loading (% of rating)" if rated else "Flow (MVA)"
    axes.figure.colorbar(shades, ax=axes, label=meaning, shrink=0.6, fraction=0.025, pad=0.02)
    return [
        Line2D([], [], color=colour, linestyle=style, linewidth=2, label=name)
        for role, (name, colour, style) in _LINES.items()
        if name and role in roles
    ]


def _role(edge: Edge, rated: bool) -> str:
    if edge.role != "branch" or not rated:
        return edge.role
    if edge.loading is None:
        return "unrated"
    return "full" if edge.loading >= _FULL else "branch"


def _segments(centres: dict[Node, Floats], edges: list[Edge]) -> list[Floats]:
    """Parallel circuits are drawn side by side."""
    pairs = [tuple(sorted((edge.start, edge.end))) for edge in edges]
    circuits, drawn = Counter(pairs), Counter[object]()
    segments = []
    for pair in pairs:
        ends = np.array([centres[node] for node in pair])
        dx, dy = ends[1] - ends[0]
        lane = (drawn[pair] - (circuits[pair] - 1) / 2) * min(4.5, 10 / circuits[pair])
        segments.append(ends + lane * np.array([-dy, dx]) / max(np.hypot(dx, dy), 1e-9))
        drawn[pair] += 1
    return segments
