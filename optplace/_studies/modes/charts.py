"""The figures of `modes`."""

from itertools import islice

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from optplace._report.chart import Chart
from optplace._studies.modes.rows import largest_swings
from optplace._studies.modes.spectrum import spectrum
from optplace.formulations.modal.modes import Mode

_MODES_SHOWN = 3
_MACHINES_SHOWN = 16
_STATES_SHOWN = 8


def charts(modes: list[Mode], in_band: list[Mode], band_hz: tuple[float, float]) -> list[Chart]:
    """The eigenvalues of all scenarios, and who takes part in the least damped swings."""
    eigenvalues = spectrum({"modes": modes}, band_hz if band_hz[1] < float("inf") else None)
    swings = [mode for mode in in_band if mode.kind != "control"][:_MODES_SHOWN]
    return [eigenvalues, *([_shapes(swings)] if swings else [])]


def _shapes(swings: list[Mode]) -> Chart:
    def draw(figure: Figure) -> None:
        panels = figure.subplots(len(swings), 2, squeeze=False)
        for mode, (shape, factors) in zip(swings, panels, strict=True):
            title = f"{mode.frequency_hz:.3f} Hz, damping {mode.damping:z.3f}, {mode.kind}"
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
