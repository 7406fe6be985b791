"""The figure of each loop's root locus."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from optplace._report.report import Chart
from optplace._studies.tune import panels
from optplace._studies.tune.assessment import Assessment
from optplace._studies.tune.effect import Effect
from optplace.cases.dynamics import Controller
from optplace.formulations.modal.locus import LoopModes
from optplace.formulations.modal.modes import Complexes, frequency_hz

_STEPS = 40  # on each side of the design's gain
_WITHOUT_MARGIN = 10.0  # the factor on the gain at which the locus ends
_FURTHEST = 100.0
_VISIBLE = 0.03  # of the frame


def root_locus(assessment: Assessment) -> list[Chart]:
    """Each loop's gain from zero to its margin, in the scenario of the faults."""
    effect = assessment.effect
    margins = {
        loop: margin.gain_up or math.inf
        for loop, margin in zip(assessment.loops, effect.margins, strict=True)
        if margin
    }
    forms = {loop: form for loop, form in assessment.loop_modes.items() if form}
    tightest = sorted(forms, key=lambda loop: margins[loop])[: panels.MOST_PANELS]
    if not (loops := [loop for loop in forms if loop in tightest]):
        return []

    def draw(figure: Figure) -> None:
        for axes, loop in zip(panels.panels(figure, len(loops)), loops, strict=True):
            _draw_locus(axes, loop, forms[loop], margins[loop], effect)
        panels.label(figure, "Real part (1/s)", "Frequency (Hz)")

    caption = (
        "One loop's gain goes from zero to its margin, with the others as "
        f"designed; without a margin below {_FURTHEST:g}, to {_WITHOUT_MARGIN:g} times. "
        "Grey roots hardly move, and the shaded side is unstable. Roots far to the left or "
        "above are out of view."
    )
    caption += panels.scope(
        effect.scenario, len(loops), len(margins), "those with the tightest margins"
    )
    return [Chart("root-locus", "Root locus", caption, draw, panels.size_inches(len(loops)))]


def _draw_locus(
    axes: Axes, loop: Controller, form: LoopModes, margin: float, effect: Effect
) -> None:
    reached = margin <= _FURTHEST
    end = margin if reached else _WITHOUT_MARGIN
    # Roots move fastest near a gain of zero.
    down = form.locus(np.linspace(1, 0, _STEPS) ** 2)
    up = form.locus(np.geomspace(1, end, _STEPS))
    swings = [mode.eigenvalue for pair in effect.pairs for mode in pair]
    framed = np.array([-1 + 3j, *swings, *up[-1][up[-1].real > -1e-3]])  # with those on the axis
    left, top = 1.5 * framed.real.min(), 1.25 * frequency_hz(framed).max()
    right = max(framed.real.max(), 0) - 0.1 * left
    axes.set(xlim=(left, right), ylim=(-0.04 * top, top))
    axes.axvspan(0, right, color="0.9", linewidth=0, zorder=0)
    whole = np.vstack([down, up])
    travel = np.nanmax(
        np.hypot((whole - up[0]).real / left, (whole - up[0]).imag / math.tau / top), 0
    )
    still = up[0, travel < _VISIBLE]
    axes.plot(still.real, _upper_hz(still), ".", color="0.65", markersize=3)
    down, up = down[:, travel >= _VISIBLE], up[:, travel >= _VISIBLE]
    for path, style in ((down, "C0-"), (up, "C1--")):
        axes.plot(path.real, _upper_hz(path), style, linewidth=1.1)
    for roots, style, label in (
        (down[-1], "C0x", "no gain"),
        (up[0], "ko", "design"),
        (up[-1], "C1s", "largest gain"),
    ):
        axes.plot(roots.real, _upper_hz(roots), style, markersize=3.5, label=label)
    limit = f"margin {margin:.3g} times" if reached else f"to {end:g} times"
    axes.set_title(f"{loop.input}: gain {loop.gain:.3g},\n{limit}", loc="left", fontsize="small")


def _upper_hz(roots: Complexes) -> np.ndarray:
    """NaN for the lower root of a pair, which is not drawn."""
    return np.asarray(np.where(roots.imag > -1e-3, roots.imag, np.nan) / math.tau)
