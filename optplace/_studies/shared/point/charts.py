"""Charts of operating points, beside those before new devices if there are any."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from optplace._report.report import Chart
from optplace._report.style import BLUE, GREY, PALE_GREY, VERMILION, legend_above
from optplace._report.wording import Measure, counted
from optplace._studies.shared.point.changes import MOST_CHANGES, dispatch_changes, loading_changes
from optplace._studies.shared.point.keys import apparent_mva
from optplace._studies.shared.point.network import network_chart
from optplace._studies.shared.point.voltages import voltage_chart
from optplace._studies.shared.scenarios import PerScenario
from optplace.cases.scenarios import Scenario
from optplace.formulations.network import Network

Keys = dict[str, Any]

_MOST_BRANCHES = 20
_LETTERS_ACROSS = 70
_FEWEST_PLACES = 6  # or a few bars would be very wide
_MOST_SCENARIOS = 30


def point_charts(
    points: PerScenario[Any], after: Keys, before: Keys | None = None, chosen: Sequence[str] = ()
) -> list[Chart]:
    """The network, dispatch, loadings and voltages of the first solved scenario's `point_keys`."""
    network = points.first.network
    states = {"Before": before, "After": after} if before else {"Solution": after}
    charts = [
        network_chart(network, after, before, chosen),
        *(_dispatch(network, before, after) if before else []),
        *([_loadings(network, states)] if network.branches else []),
        voltage_chart(network, states),
    ]
    shown = f" Scenario: {points.scenarios[points.first_index].name}." * (len(points.scenarios) > 1)
    return [replace(chart, caption=chart.caption + shown) for chart in charts]


def _dispatch(network: Network, before: Keys, after: Keys) -> list[Chart]:
    """One chart, if the new devices move a generator."""
    moved = dispatch_changes(network, before, after)
    rows = moved[:MOST_CHANGES]

    def draw(figure: Figure) -> None:
        axes = figure.subplots()
        outputs = {"Before": [r["p_before_mw"] for r in rows], "After": [r["p_mw"] for r in rows]}
        _draw_bars(axes, [row["generator"] for row in rows], outputs)
        for place, row in enumerate(rows):
            top = place, max(row["p_before_mw"], row["p_mw"], 0)
            change = f"{row['change_mw']:+,.{2 if abs(row['change_mw']) < 1 else 1}f}"
            axes.annotate(change, top, (0, 2), textcoords="offset points", ha="center", size=7.5)
        axes.set(xlabel="Generator", ylabel="Output (MW)")
        axes.margins(y=0.1)
        legend_above(axes)

    caption = "Without the new devices and with them. The figures are the changes, in MW."
    count = counted(len(network.generators), "generator")
    caption += f" Of {count}, {len(moved):,} move{'s' * (len(moved) == 1)}"
    caption += f"; these {len(rows)} move most." if len(rows) < len(moved) else "."
    return [Chart("dispatch", "Dispatch before and after", caption, draw, (7.0, 3.0))] * bool(rows)


def _loadings(network: Network, states: dict[str, Keys]) -> Chart:
    rated = [row for row in network.branch_rows if network.case.branches[row].rating_mva]
    rows = rated or network.branch_rows
    branches = [[keys["branches"][row] for row in rows] for keys in states.values()]
    values = np.array(
        [[100 * b["loading"] if rated else apparent_mva(b) for b in each] for each in branches]
    )
    heaviest = np.argsort(-values.max(axis=0), kind="stable").tolist()
    changed = loading_changes(network, *states.values())[:MOST_CHANGES] if len(states) > 1 else []
    first = {change["branch"] - 1 for change in changed}
    kept = sorted(heaviest, key=lambda position: rows[position] not in first)[:_MOST_BRANCHES]
    top = sorted(kept, key=lambda position: -values[:, position].max())

    def draw(figure: Figure) -> None:
        axes = figure.subplots()
        names = [network.sites.end_of(rows[position]).name for position in top]
        _draw_bars(axes, names, dict(zip(states, values[:, top].tolist(), strict=True)))
        if rated:
            axes.axhline(100, color=VERMILION, linestyle="--", linewidth=1, label="Rating")
        axes.set(xlabel="Branch", ylabel="Loading (% of rating)" if rated else "Flow (MVA)")
        legend_above(axes)

    which = "rated branches" if 0 < len(rated) < len(network.branches) else "branches"
    caption = f"The {which}, heaviest first, each at its heavier end."
    if len(top) < len(rows):
        caption += f" These are {len(top)} of {len(rows):,}"
        caption += (
            f": the {len(first)} that change most, and the heaviest others." if first else "."
        )
    if not rated:
        caption += " No branch has a rating, so flows are shown."
    title = "Branch loadings" + " before and after" * (len(states) > 1)
    return Chart("loadings", title, caption, draw, (7.0, 3.2))


def _draw_bars(axes: Axes, names: list[str], states: dict[str, list[float]]) -> None:
    width = 0.76 / len(states)
    for order, (name, values) in enumerate(states.items()):
        centres = np.arange(len(names)) + width * (order - (len(states) - 1) / 2)
        axes.bar(centres, values, width, color=PALE_GREY if name == "Before" else BLUE, label=name)
    if len(names) * (1 + max(map(len, names))) > _LETTERS_ACROSS:
        axes.set_xticks(range(len(names)), names, rotation=45, ha="right", rotation_mode="anchor")
    else:
        axes.set_xticks(range(len(names)), names)
    spare = max(0, _FEWEST_PLACES - len(names)) / 2
    axes.set_xlim(-0.7 - spare, len(names) - 0.3 + spare)
    axes.grid(visible=False, axis="x")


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
