"""Charts of operating points, beside those before new devices if there are any."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator, PercentFormatter

from optplace._report.plain import label
from optplace._report.report import Chart
from optplace._report.style import BLUE, GREY, PALE_GREY, VERMILION, legend_above
from optplace._report.wording import Measure
from optplace._studies.shared.point.keys import apparent_mva
from optplace._studies.shared.point.network import network_chart
from optplace._studies.shared.scenarios import PerScenario
from optplace.cases.scenarios import Scenario
from optplace.formulations.network import Floats, Network

Keys = dict[str, Any]

_MOST_BRANCHES = 20
_MOST_NAMED = 40
_MOST_DOTTED = 300
_MOST_SCENARIOS = 30


def point_charts(
    points: PerScenario[Any], after: Keys, before: Keys | None = None, chosen: Sequence[str] = ()
) -> list[Chart]:
    """The network, the loadings and the voltages of the first solved scenario's `point_keys`."""
    network = points.first.network
    states = {"Before": before, "After": after} if before else {"Solution": after}
    loadings = [_loadings(network, states)] if network.branches else []
    charts = [network_chart(network, after, chosen), *loadings, _voltages(network, states)]
    shown = f" Scenario: {points.scenarios[points.first_index].name}." * (len(points.scenarios) > 1)
    return [replace(chart, caption=chart.caption + shown) for chart in charts]


def _loadings(network: Network, states: dict[str, Keys]) -> Chart:
    rated = [row for row in network.branch_rows if network.case.branches[row].rating_mva]
    rows = rated or network.branch_rows
    branches = [[keys["branches"][row] for row in rows] for keys in states.values()]
    values = np.array(
        [[100 * b["loading"] if rated else apparent_mva(b) for b in each] for each in branches]
    )
    top = np.argsort(-values.max(axis=0), kind="stable")[:_MOST_BRANCHES]

    def draw(figure: Figure) -> None:
        axes, width = figure.subplots(), 0.76 / len(states)
        for order, name in enumerate(states):
            centres = np.arange(len(top)) + width * (order - (len(states) - 1) / 2)
            colour = PALE_GREY if name == "Before" else BLUE
            axes.bar(centres, values[order, top], width, color=colour, label=name)
        if rated:
            axes.axhline(100, color=VERMILION, linestyle="--", linewidth=1, label="Rating")
        names = [network.sites.end_of(rows[position]).name for position in top]
        axes.set_xticks(range(len(top)), names, rotation=45, ha="right", rotation_mode="anchor")
        axes.set(xlabel="Branch", ylabel="Loading (% of rating)" if rated else "Flow (MVA)")
        axes.grid(visible=False, axis="x")
        legend_above(axes)

    which = "rated branches" if 0 < len(rated) < len(network.branches) else "branches"
    caption = f"The {which}, heaviest first, each at its heavier end."
    if len(top) < len(rows):
        caption += f" These are {len(top)} of {len(rows):,}."
    if not rated:
        caption += " No branch has a rating, so flows are shown."
    return Chart("loadings", "Branch loadings", caption, draw, (7.0, 3.2))


def _voltages(network: Network, states: dict[str, Keys]) -> Chart:
    buses = network.buses
    named = len(buses) <= _MOST_NAMED and any(bus.name for bus in buses)

    def draw(figure: Figure) -> None:
        axes = figure.subplots()
        for name, keys in states.items():
            _draw_profile(axes, name, np.array([keys["buses"][r]["vm"] for r in network.bus_rows]))
        limits = np.array([(bus.vmin, bus.vmax) for bus in buses])
        limits[np.abs(limits - 1) > 0.45] = np.nan  # no limit in practice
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


def _draw_profile(axes: Axes, name: str, vm: Floats) -> None:
    colour, fill = (GREY, "white") if name == "Before" else (BLUE, BLUE)
    if len(vm) > _MOST_DOTTED:
        axes.plot(vm, color=colour, linewidth=0.5, label=name)
    else:
        size = (4 if len(vm) <= _MOST_NAMED else 2.5) * (1.5 if name == "Before" else 1)
        axes.plot(vm, "o", color=colour, markerfacecolor=fill, markersize=size, label=name)


def scenario_charts(
    scenarios: Sequence[Scenario],
    measure: Measure,
    after: Sequence[float | None],
    before: Sequence[float | None] | None = None,
) -> list[Chart]:
    """One chart, if there are several scenarios. None marks one without a solution."""
    if len(scenarios) == 1:
        return []
    values, rows = np.array(after, float), np.arange(len(scenarios))
    caption = "The value at each operating point."
    if len(rows) > _MOST_SCENARIOS:
        solved = rows[np.isfinite(values)]
        worst_first = np.argsort(values[solved] * (1 if measure.more_is_better else -1))
        rows = solved[worst_first[:_MOST_SCENARIOS]]
        caption = f"The worst {len(rows)} of the {len(solved):,} scenarios that have a solution."

    def draw(figure: Figure) -> None:
        axes, heights = figure.subplots(), range(len(rows))
        if before:
            old = np.array(before, float)[rows]
            axes.plot(old, heights, "o", color=GREY, mfc="white", markersize=7, label="Before")
        axes.plot(values[rows], heights, "o", color=BLUE, markersize=4.5, label="After")
        names = [
            scenarios[row].name + (" (no solution)" if after[row] is None else "")
            for row in rows.tolist()
        ]
        axes.set_yticks(heights, names)
        axes.set(xlabel=measure.heading, ylim=(len(rows) - 0.5, -0.5))
        axes.xaxis.set_major_locator(MaxNLocator(6))
        if measure.is_percent:
            axes.xaxis.set_major_formatter(PercentFormatter(1))
        if before:
            legend_above(axes)

    return [Chart("scenarios", "Scenarios", caption, draw, (7.0, 1.1 + 0.2 * len(rows)))]
