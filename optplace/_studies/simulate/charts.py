"""The figure of `simulate`."""

from collections import defaultdict
from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from optplace._report.report import Chart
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
    for name, values in traces.items():
        kinds[name.partition("@")[0].strip().lower()][name] = values
    caption = "The signals that move most are named."
    if len(angles := kinds.get("angle", {})) > 1:  # their common drift would hide the swings
        mean = np.mean(list(angles.values()), axis=0)
        kinds["angle"] = {name: values - mean for name, values in angles.items()}
        caption += " Rotor angles are measured from their mean."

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
