"""The figure of `simulate`."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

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
    caption += " --signals records others, such as a bus's voltage." * ("voltage" not in kinds)
    named = {kind: _moving_most(signals) for kind, signals in kinds.items()}
    speeds = [f"speed@{name.partition('@')[2]}" for name in named.get("angle", ())]
    if len(speeds) == len(named.get("speed", ())) and all(name in traces for name in speeds):
        named["speed"] = speeds  # so that a machine has one colour

    def draw(figure: Figure) -> None:
        panels = figure.subplots(len(kinds), sharex=True, squeeze=False)[:, 0]
        for axes, (kind, signals) in zip(panels, kinds.items(), strict=True):
            draw_traces(axes, time, signals, _LABELS.get(kind, f"{kind.title()} (pu)"), named[kind])
        panels[-1].set_xlabel("Time (s)")

    size = (7.0, 0.6 + 2.2 * len(kinds))
    return [Chart("response", "Time response", caption, draw, size)] if kinds else []


def _moving_most(signals: Mapping[str, Floats]) -> list[str]:
    most = sorted(signals, key=lambda name: -np.ptp(signals[name]))[:_MOST_NAMED]
    return [name for name in signals if name in most]


def draw_traces(
    axes: Axes, time: Floats, signals: Mapping[str, Floats], label: str, named: Sequence[str] = ()
) -> None:
    """The `named` signals, or else those that move most, in colour. The others are grey."""
    named = named or _moving_most(signals)
    for name in (name for name in signals if name not in named):
        axes.plot(time, signals[name], color="0.8", linewidth=0.6, zorder=1)
    for index, name in enumerate(named):
        axes.plot(
            time, signals[name], _STYLES[index % 3], color=f"C{index}", linewidth=1.2, label=name
        )
    axes.set_ylabel(label)
    axes.margins(x=0)
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1), fontsize="small")
