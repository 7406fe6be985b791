"""The network with its loadings and devices."""

from collections import defaultdict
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
from optplace._report.style import BLUE, GREEN, GREY, INK, SKY, VERMILION
from optplace._studies.shared.point.diagram import FULL, Diagram, Edge, Node, diagram_of
from optplace._studies.shared.point.focus import part_of, with_congestion
from optplace._studies.shared.point.layout import lay_out
from optplace._studies.shared.point.symbols import Sheet, draw_symbols
from optplace.formulations.network import Floats, Network

_MOST_NODES = 140  # more cannot be read on a page
_PART = 45  # of a larger network
_FOR_NAMES = 14.0  # points around the buses, where a device and its name may stand
_SHADES = LinearSegmentedColormap.from_list("flow", ["#b5dcf3", SKY, BLUE, "#06203f"], N=20)
_BOXES = {  # legend, fill, ink
    "bus": ("Bus", "white", "black"),
    "generator": ("Bus with a generator", INK, "white"),
    "dc": ("DC bus", "#bfe8dc", "black"),
}
_LINES: dict[str, tuple[str, str, Literal["-", ":", "--"]]] = {  # legend, colour, style
    "full": ("At or over its rating", VERMILION, "-"),
    "unrated": ("Unrated", GREY, "-"),
    "open": ("Out of service", GREY, ":"),
    "dc": ("DC link", GREEN, "--"),
    "lead": ("", GREEN, "-"),
}


def network_chart(
    network: Network,
    keys: dict[str, Any],
    before: dict[str, Any] | None = None,
    chosen: Sequence[str] = (),
) -> Chart:
    """The network of `point_keys`, or on a large one the part that matters."""
    shown = whole = with_congestion(diagram_of(network, keys, before, chosen))
    if len(whole.nodes) > _MOST_NODES or _width(whole) > 4 * _MOST_NODES:
        # Long numbers take more room.
        shown = part_of(whole, min(_PART, 5 * _PART * len(whole.nodes) // _width(whole)))
    height = float(np.clip(0.8 * len(shown.nodes) ** 0.5 + 1.2, 3.6, 8.6))
    size = (max(7.0, height), height)

    def draw(figure: Figure) -> None:
        axes = figure.subplots()
        frame = 72 * (np.array(size) - (0.9, 0.75))  # less the colour bar, title and legend
        axes.set(xlim=(0, frame[0]), ylim=(0, frame[1]), title=label(network.case.name, 70))
        axes.set_axis_off()
        font = 8.5 if len(shown.nodes) <= _PART else 7
        sheet = _sheet(shown, font, frame)
        legend = _draw_boxes(axes, sheet, font) + draw_symbols(axes, sheet, shown, font)
        legend += _draw_lines(axes, sheet)
        axes.legend(
            handles=legend, loc="upper center", bbox_to_anchor=(0.5, 0), ncols=4, fontsize=8
        )

    title = "The network" if shown is whole else "Part of the network"
    return Chart("network", title, _caption(shown, whole), draw, size)


def _caption(shown: Diagram, whole: Diagram) -> str:
    sentences = []
    if shown is not whole:
        buses, of = (sum(node.role != "dc" for node in each.nodes) for each in (shown, whole))
        noted, full = (
            sum((edge.loading_before or 0) >= FULL for edge in edges)
            for edges in (shown.noted, whole.edges)
        )
        sites = "the new devices and " * any(symbol.is_new for symbol in shown.symbols)
        around = "the most loaded branches"
        if full:
            around = f"{noted} of the {full:,}" if noted < full else "the"
            around += " branches that were at their rating without them"
            around += ": those most relieved, then the nearest" * (noted < full)
        sentences.append(
            f"Of {of:,} buses, these {buses} lie around {sites}{around}. "
            "Branches to the other buses are left out."
        )
    if notes := [edge for edge in shown.noted if edge.note]:
        sentences.append(
            "The percentages are the highest loadings."
            if notes[0].loading_before is None
            else "The percentages are a branch's loading without the new devices and with them."
        )
    if any(symbol.edge for symbol in shown.symbols):
        sentences.append("A device stands at its own end of its line.")
    sentences.append("Wider lines carry more power, and positions are not geographic.")
    return " ".join(sentences)


def _width(diagram: Diagram) -> int:
    return sum(len(node.label) for node in diagram.nodes)


def _sheet(diagram: Diagram, font: float, frame: Floats) -> Sheet:
    index = {node: position for position, node in enumerate(diagram.nodes)}
    ends = np.array([(index[e.start], index[e.end]) for e in diagram.edges], np.intp)
    halves = font * np.array([(0.33 * len(node.label) + 0.25, 0.75) for node in diagram.nodes])
    carrying = {symbol.edge for symbol in diagram.symbols}
    roomy = np.array([edge in carrying for edge in diagram.edges], bool)
    margin = np.full(2, _FOR_NAMES * bool(diagram.symbols))
    centres = margin + lay_out(ends.reshape(-1, 2), roomy, halves, frame - 2 * margin)
    boxes = dict(zip(diagram.nodes, np.stack([centres, halves], axis=1), strict=True))
    return Sheet(boxes, _segments(boxes, diagram.edges, carrying), frame)


def _draw_boxes(axes: Axes, sheet: Sheet, font: float) -> list[Artist]:
    for (text, role), ((x, y), _) in sheet.boxes.items():
        _, fill, ink = _BOXES[role]
        box = {"boxstyle": "round,pad=0.22", "fc": fill, "ec": INK, "lw": 0.6}
        axes.text(
            x, y, text, size=font, color=ink, ha="center", va="center_baseline", bbox=box
        ).set_in_layout(False)
    roles = {node.role for node in sheet.boxes}
    return [
        Patch(facecolor=fill, edgecolor=INK, linewidth=0.6, label=name)
        for role, (name, fill, _) in _BOXES.items()
        if role in roles
    ]


def _draw_lines(axes: Axes, sheet: Sheet) -> list[Artist]:
    edges = list(sheet.lines)
    rated = any(edge.loading is not None for edge in edges)
    most_mva = max([1.0, *(edge.mva for edge in edges)])
    shades = ScalarMappable(Normalize(0, 100 if rated else most_mva), _SHADES)
    roles = [_role(edge, rated) for edge in edges]
    shaded = shades.to_rgba(np.array([100 * (e.loading or 0) if rated else e.mva for e in edges]))
    lines = LineCollection(
        list(sheet.lines.values()),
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
    return "full" if edge.loading >= FULL else "branch"


def _segments(
    boxes: dict[Node, Floats], edges: list[Edge], carrying: set[Edge | None]
) -> dict[Edge, Floats]:
    """From each edge's start to its end. Parallel circuits are drawn side by side."""
    corridors = defaultdict(list)
    for edge in edges:
        corridors[min(edge.ends), max(edge.ends)].append(edge)
    segments = {}
    for (one, other), circuits in corridors.items():
        dx, dy = boxes[other][0] - boxes[one][0]
        across = np.array([-dy, dx]) / max(np.hypot(dx, dy), 1e-9)
        # A device's symbol must be seen to stand on one circuit.
        pitch = min(4.5, 10 / len(circuits)) * (1 if carrying.isdisjoint(circuits) else 1.9)
        for lane, edge in enumerate(circuits):
            shift = (lane - (len(circuits) - 1) / 2) * pitch * across
            segments[edge] = np.array([boxes[node][0] for node in edge.ends]) + shift
    return segments
