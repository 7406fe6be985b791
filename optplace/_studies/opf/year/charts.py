"""When a device earns."""

from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from optplace._report.plain import label
from optplace._report.report import Chart
from optplace._report.style import BLUE, GREY, ORANGE, legend_above
from optplace._studies.opf.year.account import Account

_DAY, _FEWEST_DAYS = 24, 3


def year_charts(account: Account, of_row: list[Chart]) -> list[Chart]:
    """The year's charts, and then those of the row that is shown, which say so."""
    hours, time = account.year.periods.hours, account.profile.labels[account.shown_row]
    charts = [_by_row(account)]
    if account.earns:
        charts.append(_concentration(account))
        days, rest = divmod(len(hours), _DAY)
        if days >= _FEWEST_DAYS and not rest and (hours == 1).all():
            charts.append(_by_hour(account))
    return charts + [replace(each, title=f"{each.title}: {time}") for each in of_row]


def _by_row(account: Account) -> Chart:
    year, measure = account.year, account.measure
    shown = measure._replace(name="gain") if account.earns else measure

    def draw(figure: Figure) -> None:
        axes, edges = figure.subplots(), np.arange(len(year.periods.rows) + 1) - 0.5
        if account.earns:
            axes.stairs(np.nan_to_num(year.gains), edges, fill=True, color=BLUE, linewidth=0.4)
            axes.axhline(year.gain or 0, color=GREY, linestyle="--", label="Mean")
            if account.estimated and len(account.estimated.periods.rows) < len(year.gains):
                rows = account.estimated.periods.rows
                axes.plot(rows, year.gains[rows], "o", color=ORANGE, markersize=4, label="Periods")
        else:
            style: dict[str, Any] = {
                "baseline": None,
                "linewidth": 1.5 if len(edges) < 500 else 0.4,
            }
            if year.design:
                before = year.column("before")
                axes.stairs(before, edges, color=GREY, label="Without new devices", **style)
            axes.stairs(year.column("after"), edges, color=BLUE, label="With them", **style)
        if year.design:
            legend_above(axes)
        if measure.is_percent:
            axes.yaxis.set_major_formatter(PercentFormatter(1))
        axes.set(ylabel=shown.heading, xlim=(edges[0], edges[-1]))
        _name_rows(axes, account, 1)

    title = "When the placement earns" if account.earns else f"The {measure.name} in each row"
    return Chart("rows", title, "The profile's rows in their order, whatever their hours.", draw)


def _concentration(account: Account) -> Chart:
    def draw(figure: Figure) -> None:
        axes, (hours, made) = figure.subplots(), account.earnings()
        axes.plot(hours, made, color=BLUE)
        axes.plot([0, hours[-1]], [0, 1], color=GREY, linestyle="--", label="If all earned alike")
        axes.set(xlabel="Hours, the best first", ylabel="Share of the gain", xlim=(0, hours[-1]))
        axes.yaxis.set_major_formatter(PercentFormatter(1))
        legend_above(axes)

    caption = "The steeper the start, the more the gain rests on a few hours."
    return Chart("concentration", "How few hours make the gain", caption, draw)


def _by_hour(account: Account) -> Chart:
    def draw(figure: Figure) -> None:
        axes, gains = figure.subplots(), account.year.gains.reshape(-1, _DAY).T
        image = axes.imshow(
            gains, aspect="auto", origin="lower", interpolation="none", cmap="Blues"
        )
        figure.colorbar(image, label=account.measure._replace(name="gain").heading)
        axes.set(ylabel="Hour of the day", yticks=range(0, _DAY, 6))
        axes.grid(visible=False)
        _name_rows(axes, account, _DAY)

    caption = "Each 24 rows are taken as a day, which starts with the first row."
    return Chart("hours", "The gain by day and hour", caption, draw)


def _name_rows(axes: Axes, account: Account, step: int) -> None:
    rows = account.year.periods.rows[::step]
    ticks = MaxNLocator(4, integer=True).tick_values(0, len(rows) - 1)
    places = sorted({int(tick) for tick in ticks if 0 <= tick < len(rows)})
    axes.set_xticks(places, [label(account.profile.labels[rows[at]], 20) for at in places])
