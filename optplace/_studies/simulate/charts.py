"""The figure of `simulate`."""

from collections import defaultdict
from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from optplace._report.report import Chart
from optplace._studies.simulate.angles import kind_of, relative_angles
from optplace.formulations.network import Floats

_LABELS = {
    "speed": "Speed deviation (pu)",
    "angle": "Rotor angle (deg)",
    "efd": "Field voltage (pu)",
    "accelerating": "Integral of Pa/2H (pu)",
    "frequency": "Frequency deviation (pu)",
}
_MOST_NAMED = 6
_STYLES = ("-", "--", "-.")


def charts(time: Floats, traces: dict[str, Floats]) -> list[Chart]:
    """A panel for each kind of signal."""
    kinds: dict[str, dict[str, Floats]] = defaultdict(dict)
    angles, reference = relative_angles(traces)
    for name, values in (traces | angles).items():
        kinds[kind_of(name)][name] = values
    caption = "The signals that move most are named."
    caption += f" Rotor angles are measured {reference}." * bool(angles)

    def draw(figure: Figure) -> None:
        panels = figure.subplots(len(kinds), sharex=True, squeeze=False)[:, 0]
        for axes, (kind, signals) in zip(panels, kinds.items(), strict=True):
            draw_traces(axes, time, signals, _LABELS.get(kind, f"{kind.title()} (pu)"))
        panels[-1].set_xlabel("Time (s)")

    size = (7.0, 0.6 + 2.2 * len(kinds))
    return [Chart("response", "Time response", caption, draw, size)] if kinds else []


def draw_traces(axes: Axes, time: Floats, signals: Mapping[str, Floats], label: str) -> None:
    """The signals that move most in colour and by name, the others in grey."""
    named = sorted(signals, key=lambda name: -np.ptp(signals[name]))[:_MOST_NAMED]
    shown = [name for name in signals if name in named]
    for name in (name for name in signals if name not in named):
        axes.plot(time, signals[name], color="0.8", linewidth=0.6, zorder=1)
    for index, name in enumerate(shown):
        axes.plot(
            time, signals[name], _STYLES[index % 3], color=f"C{index}", linewidth=1.2, label=name
        )
    axes.set_ylabel(label)
    axes.margins(x=0)
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1), fontsize="small")
