"""The figures of `bifurcate`."""

from collections.abc import Sequence
from itertools import groupby, pairwise

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from optplace._report.report import Chart
from optplace._report.style import BLACK, BLUE, GREEN, GREY, ORANGE, PURPLE, VERMILION
from optplace._studies.bifurcate.points import Bifurcation, Limit, Loading, Step

_MARKS = {
    "hopf": ("Hopf", "o", VERMILION),
    "saddle-node": ("saddle-node", "s", GREEN),
    "singularity-induced": ("singularity-induced", "D", PURPLE),
}


def charts(
    curve: list[Step], points: list[Bifurcation], limits: list[Limit], *, dynamic: bool
) -> list[Chart]:
    """The P-V curve and, for a dynamic case, the path of its eigenvalues."""
    paths = [_eigenvalue_paths(curve, points)] if any(len(step.roots) for step in curve) else []
    return [_pv_curve(curve, points, limits, dynamic), *paths]


def _pv_curve(
    curve: list[Step], points: list[Bifurcation], limits: list[Limit], dynamic: bool
) -> Chart:
    labels = ("unstable", "stable") if dynamic else ("lower branch", "upper branch")

    def draw(figure: Figure) -> None:
        axes = figure.subplots()
        axes.set(xlabel="Load (MW)", ylabel="Lowest voltage (pu)")
        for stable, run in groupby(_segments(curve, points), key=lambda segment: segment[0]):
            places = [place for _, *ends in run for place in ends]
            style = {"color": BLUE} if stable else {"color": GREY, "linestyle": "--"}
            axes.plot(*_coordinates(places), label=labels[stable], **style)  # type: ignore[arg-type]
        _mark(axes, curve[:1], "start", "o", BLACK, 4)
        _mark(axes, limits, "limit met", "|", ORANGE, 9)
        for kind, (label, marker, colour) in _MARKS.items():
            _mark(axes, [p for p in points if p.kind == kind], label, marker, colour, 6)
        _legend(figure, axes)

    caption = "The lowest voltage in the grid as the load grows. The curve is solid " + (
        "where the equilibrium is stable." if dynamic else "up to the nose."
    )
    return Chart("pv-curve", "P-V curve", caption, draw, (7.0, 4.4))


def _segments(curve: list[Step], points: list[Bifurcation]) -> list[tuple[bool, Loading, Loading]]:
    """From step to step, cut at the bifurcation where stability changes."""
    segments: list[tuple[bool, Loading, Loading]] = []
    for here, there in pairwise(curve):
        if here.stable == there.stable or not points:
            segments.append((here.stable and there.stable, here, there))
            continue
        cut = min(points, key=lambda point: _detour(here, point, there))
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


def _eigenvalue_paths(curve: list[Step], points: list[Bifurcation]) -> Chart:
    paths = np.concatenate([np.asarray(step.roots, complex) for step in curve])
    voltages = np.repeat([step.voltage for step in curve], [len(step.roots) for step in curve])
    start = np.asarray(curve[0].roots, complex)
    crossings = [2 * np.pi * point.frequency_hz for point in points]
    swings = [each for each in start if each.imag > 0][:6]
    top = 1.3 * max(1.0, *crossings, *(each.imag for each in swings))
    reach = 1.3 * max([0.3 * top, *(abs(each.real) for each in swings[:3])])

    def draw(figure: Figure) -> None:
        axes = figure.subplots()
        axes.set(xlim=(-reach, reach), ylim=(-0.05 * top, top))
        axes.set(xlabel="Real part (1/s)", ylabel="Imaginary part (rad/s)")
        axes.axvspan(0, reach, color="0.93", linewidth=0, label="unstable", zorder=0)
        seen = (abs(paths.real) < reach) & (paths.imag >= 0) & (paths.imag < top)
        dots = axes.scatter(paths.real[seen], paths.imag[seen], 9, voltages[seen], linewidths=0)
        figure.colorbar(dots, label="Lowest voltage (pu)").solids.set_rasterized(False)  # type: ignore[union-attr]
        upper = start[start.imag >= 0]
        axes.plot(upper.real, upper.imag, "x", color=BLACK, label="start")
        for point, imag in zip(points, crossings, strict=True):
            if point.kind != "singularity-induced":
                label, marker, colour = _MARKS[point.kind]
                axes.plot(0, imag, marker, color=colour, label=label)
        _legend(figure, axes)

    caption = (
        "The rightmost eigenvalues at each step of the curve, one of each pair. Distant ones are "
        "out of view, as is the root that passes through infinity at a singularity-induced point."
    )
    return Chart("eigenvalues", "Path of the eigenvalues", caption, draw, (7.0, 4.6))
