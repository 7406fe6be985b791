"""The chart of the buses' voltages."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from optplace._report.plain import label
from optplace._report.report import Chart
from optplace._report.style import BLUE, GREY, VERMILION, legend_above
from optplace._report.wording import listed
from optplace.cases import Bus
from optplace.formulations.network import Floats, Network

_MOST_NAMED = 40
_MOST_DOTTED = 300
_MOST_MARKED = 200
_BEYOND_PU = 5e-5  # less would not show in a table


def voltage_chart(network: Network, states: dict[str, dict[str, Any]]) -> Chart:
    """Of each state's `point_keys`, by its name. The last is the solution."""
    buses = network.buses
    profiles = {
        name: np.array([keys["buses"][row]["vm"] for row in network.bus_rows])
        for name, keys in states.items()
    }
    limits = np.array([(bus.vmin, bus.vmax) for bus in buses])
    limits[np.abs(limits - 1) > 0.45] = np.nan  # no limit in practice
    chart = _sorted if len(buses) > _MOST_DOTTED else _by_bus
    return chart(buses, profiles, limits)


def _by_bus(buses: Sequence[Bus], profiles: dict[str, Floats], limits: Floats) -> Chart:
    named = len(buses) <= _MOST_NAMED and any(bus.name for bus in buses)

    def draw(figure: Figure) -> None:
        axes = figure.subplots()
        for name, vm in profiles.items():
            colour, fill = (GREY, "white") if name == "Before" else (BLUE, BLUE)
            size = (4 if len(vm) <= _MOST_NAMED else 2.5) * (1.5 if name == "Before" else 1)
            axes.plot(vm, "o", color=colour, markerfacecolor=fill, markersize=size, label=name)
        edges = np.arange(len(buses) + 1) - 0.5
        for vm, name in zip(limits.T, ("Limits", ""), strict=True):
            axes.step(edges, [*vm, vm[-1]], "--", where="post", color=VERMILION, lw=1, label=name)
        numbers = {position: str(bus.number) for position, bus in enumerate(buses)}
        if named:
            names = [f"{bus.number} {label(bus.name, 16)}".strip() for bus in buses]
            axes.set_xticks(range(len(buses)), names, rotation=90, fontsize=8)
        else:
            room = 60 // (1 + max(map(len, numbers.values())))
            axes.xaxis.set_major_locator(MaxNLocator(room, integer=True))
            axes.xaxis.set_major_formatter(FuncFormatter(lambda x, _: numbers.get(x, "")))
        axes.set(xlabel="Bus", ylabel="Voltage (pu)", xlim=(-0.5, len(buses) - 0.5))
        legend_above(axes)

    caption = "Each bus in the order of the case, with its limits."
    return Chart("voltages", "Bus voltages", caption, draw, (7.0, 3.7 if named else 3.0))


def _sorted(buses: Sequence[Bus], profiles: dict[str, Floats], limits: Floats) -> Chart:
    """Thousands of buses in their own order would be a blur."""
    *_, vm = profiles.values()
    order, ranks = np.argsort(vm, kind="stable"), np.arange(len(vm)) + 1
    excess = np.fmax(limits[:, 0] - vm, vm - limits[:, 1])
    outside = np.flatnonzero(excess[order] > _BEYOND_PU)
    usual = [Counter(side[np.isfinite(side)].tolist()).most_common(1) for side in limits.T]

    def draw(figure: Figure) -> None:
        axes = figure.subplots()
        for name, values in profiles.items():
            colour, width = (GREY, 3.0) if name == "Before" else (BLUE, 1.4)
            axes.plot(ranks, np.sort(values), color=colour, linewidth=width, label=name)
        if levels := [level for side in usual for level, _ in side]:
            axes.hlines(levels, 1, len(vm), VERMILION, "--", label="Usual limits", lw=1)
        if outside.size:
            marked = outside[:: -(-outside.size // _MOST_MARKED)]
            dots = ranks[marked], vm[order[marked]]
            axes.plot(*dots, "o", color=VERMILION, markersize=3, label="Outside its limits")
        for end, way in ((0, 1), (-1, -1)):
            text = f"bus {buses[order[end]].number}: {vm[order[end]]:.4f}"
            axes.annotate(
                text,
                (ranks[end], vm[order[end]]),
                (5 * way, -5 * way),
                textcoords="offset points",
                ha="left" if way > 0 else "right",
                va="top" if way > 0 else "bottom",
                size=8,
                bbox={"fc": "white", "ec": "none", "pad": 1},
            )
        axes.set(xlabel="Buses, from the lowest voltage to the highest", ylabel="Voltage (pu)")
        axes.margins(x=0.01, y=0.14)
        legend_above(axes)

    caption = (
        f"All {len(buses):,} buses, sorted by voltage, with the limits that most of them have."
    )
    worst = [str(buses[at].number) for at in sorted(order[outside], key=lambda at: -excess[at])]
    caption += (
        f" Outside their own limits, furthest first: {listed(worst, short=True)}."
        if worst
        else " None is outside its own limits."
    )
    return Chart("voltages", "Bus voltages", caption, draw, (7.0, 3.2))
