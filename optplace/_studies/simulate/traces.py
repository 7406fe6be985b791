"""Signals against time."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes

from optplace.formulations.network import Floats

_NAMED = 6
_STYLES = ("-", "--", "-.")


def draw_traces(axes: Axes, time: Floats, signals: Mapping[str, Floats], label: str) -> None:
    """The signals that move most in colour and by name, the others in grey."""
    named = sorted(signals, key=lambda name: -np.ptp(signals[name]))[:_NAMED]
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
