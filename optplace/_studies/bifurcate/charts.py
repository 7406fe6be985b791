"""The figures of `bifurcate`."""

from collections.abc import Sequence
from itertools import groupby, pairwise

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from optplace._report.chart import Chart
from optplace._report.style import BLACK, BLUE, GREEN, GREY, ORANGE, PURPLE, VERMILION
from optplace._studies.bifurcate.result import BifurcateResult, Loading

_MARKS = {
    "hopf": ("Hopf", "o", VERMILION),
    "saddle-node": ("saddle-node", "s", GREEN),
    "singularity-induced": ("singularity-induced", "D", PURPLE),
}


def charts(result: BifurcateResult) -> list[Chart]:
    """The P-V curve and, for a dynamic case, the path of its eigenvalues."""
    has_roots = any(len(step.roots) for step in result.curve)
    return [_pv_curve(result), *([_root_paths(result)] if has_roots else [])]


def _pv_curve(result: BifurcateResult) -> Chart:
    dynamic = result.model == "dynamic"
    labels = ("unstable", "stable") if dynamic else ("lower branch", "upper branch")

    def draw(figure: Figure) -> None:
        axes = figure.subplots()
        axes.set(xlabel="Load (MW)", ylabel="Lowest voltage (pu)")
        for stable, run in groupby(_segments(result), key=lambda segment: segment[0]):
            places = [place for _, *ends in run for place in ends]
            style = {"color": BLUE} if stable else {"color": GREY, "linestyle": "--"}
            axes.plot(*_coordinates(places), label=labels[stable], **style)  # type: ignore[arg-type]
        _mark(axes, result.curve[:1], "start", "o", BLACK, 4)
        _mark(axes, [*result.limits], "limit met", "|", ORANGE, 9)
        for kind, (label, marker, colour) in _MARKS.items():
            _mark(axes, [p for p in result.points if p.kind == kind], label, marker, colour, 6)
        _legend(figure, axes)

    caption = "The lowest voltage in the grid as the load grows. The curve is solid " + (
        "where the equilibrium is stable." if dynamic else "up to the nose."
    )
    return Chart("pv-curve", "P-V curve", caption, draw, (7.0, 4.4))


def _segments(result: BifurcateResult) -> list[tuple[bool, Loading, Loading]]:
    """From step to step, cut at the bifurcation where stability changes."""
    segments: list[tuple[bool, Loading, Loading]] = []
    for here, there in pairwise(result.curve):
        if here.stable == there.stable or not result.points:
            segments.append((here.stable and there.stable, here, there))
            continue
        cut = min(result.points, key=lambda point: _detour(here, point, there))
        segments += [(here.stable, here, cut), (there.stable, cut, there)]
    return segments


def _detour(*places: Loading) -> float:
    return sum(np.hypot(a.scale - b.scale, a.voltage - b.voltage) for a, b in pairwise(places))


def _coordinates(places: Sequence[Loading]) -> tuple[list[float], list[float]]:
    return [place.load_mw for place in places], [place.voltage for place in places]


def _mark(
    axes: Axes, places: Sequence[Loading], label: str, marker: str, colour: str, size: float
) -> None:
    if places:
        axes.plot(*_coordinates(places), marker, color=colour, markersize=size, label=label)


def _legend(figure: Figure, axes: Axes) -> None:
    handles, labels = axes.get_legend_handles_labels()
    once = dict(zip(labels, handles, strict=True))
    figure.legend(once.values(), once.keys(), loc="outside lower center", ncols=4)


def _root_paths(result: BifurcateResult) -> Chart:
    roots = np.concatenate([np.asarray(step.roots, complex) for step in result.curve])
    voltages = np.repeat(
        [step.voltage for step in result.curve], [len(step.roots) for step in result.curve]
    )
    start = np.asarray(result.curve[0].roots, complex)
    crossings = [2 * np.pi * point.frequency_hz for point in result.points]
    swings = [root for root in start if root.imag > 0][:6]
    top = 1.3 * max(1.0, *crossings, *(root.imag for root in swings))
    reach = 1.3 * max([0.3 * top, *(abs(root.real) for root in swings[:3])])

    def draw(figure: Figure) -> None:
        axes = figure.subplots()
        axes.set(xlim=(-reach, reach), ylim=(-0.05 * top, top))
        axes.set(xlabel="Real part (1/s)", ylabel="Imaginary part (rad/s)")
        axes.axvspan(0, reach, color="0.93", linewidth=0, label="unstable", zorder=0)
        seen = (abs(roots.real) < reach) & (roots.imag >= 0) & (roots.imag < top)
        dots = axes.scatter(roots.real[seen], roots.imag[seen], 9, voltages[seen], linewidths=0)
        figure.colorbar(dots, label="Lowest voltage (pu)").solids.set_rasterized(False)  # type: ignore[union-attr]
        upper = start[start.imag >= 0]
        axes.plot(upper.real, upper.imag, "x", color=BLACK, label="start")
        for point, imag in zip(result.points, crossings, strict=True):
            if point.kind != "singularity-induced":
                label, marker, colour = _MARKS[point.kind]
                axes.plot(0, imag, marker, color=colour, label=label)
        _legend(figure, axes)

    caption = (
        "The rightmost eigenvalues at each step of the curve, one of each pair. Distant ones are "
        "out of view, as is the root that passes through infinity at a singularity-induced point."
    )
    return Chart("eigenvalues", "Path of the eigenvalues", caption, draw, (7.0, 4.6))
