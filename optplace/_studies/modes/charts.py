"""The figures of `modes`."""

import math
from collections.abc import Mapping, Sequence
from itertools import islice
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import FancyArrowPatch

from optplace._report.report import Chart
from optplace._studies.modes.rows import largest_swings
from optplace.formulations.modal.modes import SWINGS, Mode, frequency_hz

_MODES_SHOWN = 3
_MACHINES_SHOWN = 16
_STATES_SHOWN = 8
_DAMPINGS = (0.03, 0.05, 0.1, 0.2, 0.3, 0.5, 0.7)
_MARKERS: tuple[dict[str, Any], ...] = (
    {"marker": "o", "facecolors": "none", "edgecolors": "C1"},
    {"marker": "x", "color": "C0"},
)
_LABEL_GAP = 0.06  # of the axes, between two damping lines' labels
_SHORTEST_ARROW = 0.025  # likewise; the markers of a shorter move touch
_ARROW: dict[str, Any] = {
    "arrowstyle": "-|>",
    "mutation_scale": 8,
    "shrinkA": 3.5,
    "shrinkB": 3.5,
    "color": "0.35",
    "linewidth": 0.7,
}


def charts(modes: list[Mode], in_band: list[Mode], band_hz: tuple[float, float]) -> list[Chart]:
    """The eigenvalues of all scenarios, and who takes part in the least damped swings."""
    eigenvalues = spectrum({"modes": modes}, band_hz if band_hz[1] < float("inf") else None)
    swings = [mode for mode in in_band if mode.kind in SWINGS][:_MODES_SHOWN]
    return [eigenvalues, *([_shapes(swings)] if swings else [])]


def _shapes(swings: list[Mode]) -> Chart:
    def draw(figure: Figure) -> None:
        panels = figure.subplots(len(swings), 2, squeeze=False)
        for mode, (shape, factors) in zip(swings, panels, strict=True):
            title = f"{mode.frequency_hz:.3f} Hz, damping {mode.damping:z.4f}, {mode.kind}"
            shape.set_title(title, loc="left", fontsize="medium")
            _shape(shape, mode)
            names, shares = zip(*islice(mode.participation.items(), _STATES_SHOWN), strict=True)
            factors.barh(names[::-1], shares[::-1], color="C2")
            factors.set_xlabel("Participation (share of 1)")

    caption = (
        "Left: each machine's speed in the mode, along that of the machine that swings most. "
        "Right: the states that take the largest parts."
    )
    size = (7.0, 0.4 + 2.2 * len(swings))
    return Chart("mode-shapes", "Mode shapes and participation", caption, draw, size)


def _shape(axes: Axes, mode: Mode) -> None:
    largest = dict(largest_swings(mode)[:_MACHINES_SHOWN])
    swings = {name.partition("@")[2]: s.real for name, s in mode.shape.items() if name in largest}
    axes.bar(list(swings), list(swings.values()), color=[f"C{int(s < 0)}" for s in swings.values()])
    axes.axhline(0, color="0.3", linewidth=0.8)
    axes.set(xlabel="Machine", ylabel="Speed (largest 1)", ylim=(-1.1, 1.1))
    axes.tick_params("x", labelrotation=90 * (len(" ".join(swings)) > 32))


def spectrum(
    sets: Mapping[str, Sequence[Mode]],
    band_hz: tuple[float, float] | None,
    moves: Sequence[tuple[Mode, Mode]] = (),
    dashed: Sequence[tuple[Mode, Mode]] = (),
) -> Chart:
    """One or two sets of modes, framed around the swings and the least damped oscillations.

    The `moves` and the `dashed` are arrows from a mode of the first set to one of the second.
    """
    moves = [*moves, *dashed]
    framed = [
        mode
        for modes in sets.values()
        for rank, mode in enumerate(sorted(modes, key=lambda each: each.damping))
        if mode.kind in SWINGS or (rank < 3 and mode.frequency_hz) or mode.damping < 0
    ]
    framed += [after for before, after in moves if before in framed]
    reals = [0.0, *(mode.eigenvalue.real for mode in framed)]
    width = max(max(reals) - min(reals), 1.0)
    left, right = min(reals) - 0.35 * width, max(reals) + 0.12 * width
    top = 1.2 * max([0.5, *(mode.frequency_hz for mode in framed)])

    def draw(figure: Figure) -> None:
        axes = figure.subplots()
        axes.set(xlim=(left, right), ylim=(-0.03 * top, top))
        axes.set(xlabel="Real part (1/s)", ylabel="Frequency (Hz)")
        axes.grid(visible=False)
        axes.axvspan(0, right, color="0.93", linewidth=0, label="unstable")
        if band_hz:
            axes.hlines(band_hz, left, right, color="C2", linestyle="--", label="band")
        _damping_lines(axes, left, right, top)
        for (label, modes), style in zip(sets.items(), _MARKERS[-len(sets) :], strict=True):
            points = np.array([mode.eigenvalue for mode in modes], complex)
            axes.scatter(points.real, frequency_hz(points), label=label, zorder=3, **style)
        for move in moves:
            start, end = ((mode.eigenvalue.real, mode.frequency_hz) for mode in move)
            length = math.hypot((end[0] - start[0]) / (right - left), (end[1] - start[1]) / top)
            if length > _SHORTEST_ARROW and all(left < x and y < top for x, y in (start, end)):
                line = "--" if move in dashed else "-"
                axes.add_patch(FancyArrowPatch(start, end, linestyle=line, **_ARROW))
        figure.legend(loc="outside lower center", ncols=4)

    caption = (
        "Each dotted line has the damping ratio written at its end. "
        "Roots far to the left or above are out of view."
    )
    return Chart("eigenvalues", "Eigenvalues", caption, draw, (7.0, 4.6))


def _damping_lines(axes: Axes, left: float, right: float, top: float) -> None:
    """Each line is labelled where it leaves the frame, unless that crowds the one before."""
    last = (math.inf, math.inf)
    for damping in _DAMPINGS:
        slope = 2 * math.pi * damping / math.sqrt(1 - damping**2)  # real part by frequency
        hertz = min(top, -left / slope)
        end = ((-slope * hertz - left) / (right - left), hertz / top)
        if math.dist(end, last) > _LABEL_GAP:
            axes.plot([0, -slope * hertz], [0, hertz], color="0.6", linestyle=":", linewidth=0.9)
            on_top = hertz == top
            axes.annotate(
                f"{damping:g}",
                (-slope * hertz, hertz),
                (0, 2) if on_top else (3, 2),
                textcoords="offset points",
                ha="center" if on_top else "left",
                va="bottom",
                color="0.35",
                fontsize="small",
            )
            last = end
