"""Eigenvalues in the complex plane, over lines of equal damping."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from optplace._report.chart import Chart
from optplace.formulations.modal.modes import Mode, frequency_hz

_DAMPINGS = (0.03, 0.05, 0.1, 0.2, 0.3, 0.5, 0.7)
_MARKERS: tuple[dict[str, Any], ...] = (
    {"marker": "o", "facecolors": "none", "edgecolors": "C1"},
    {"marker": "x", "color": "C0"},
)
_LABEL_GAP = 0.06  # of the axes, between two damping lines' labels


def spectrum(sets: Mapping[str, Sequence[Mode]], band_hz: tuple[float, float] | None) -> Chart:
    """One or two sets of modes, framed around the swings and the least damped oscillations."""
    framed = [
        mode
        for modes in sets.values()
        for rank, mode in enumerate(sorted(modes, key=lambda each: each.damping))
        if mode.kind != "control" or (rank < 3 and mode.frequency_hz) or mode.damping < 0
    ]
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
            eigenvalues = np.array([mode.eigenvalue for mode in modes], complex)
            axes.scatter(
                eigenvalues.real, frequency_hz(eigenvalues), label=label, zorder=3, **style
            )
        figure.legend(loc="outside lower center", ncols=4)

    caption = "Dotted lines have equal damping. Roots far to the left or above are out of view."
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
                f"{damping:.0%}",
                (-slope * hertz, hertz),
                (0, 2) if on_top else (3, 2),
                textcoords="offset points",
                ha="center" if on_top else "left",
                va="bottom",
                color="0.35",
                fontsize="small",
            )
            last = end
