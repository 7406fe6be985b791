"""The result of `flow` with a profile."""

from dataclasses import dataclass, replace
from typing import Any

from optplace._report.report import Chart
from optplace._report.table import Column, Table
from optplace._report.wording import counted, listed
from optplace._studies.flow.result import EXTREME_COLUMNS, LOSSES, FlowResult, worst_first, worst_of
from optplace._studies.shared.point.keys import point_keys, point_tables
from optplace._studies.shared.scenarios import emergency_sentence

Row = dict[str, Any]


@dataclass(kw_only=True, repr=False, eq=False)
class ProfileFlowResult(FlowResult):
    """The extremes of each row's power flow. The properties describe the worst that was solved."""

    _rows: list[Row]
    _shown: Row
    _has_available: bool
    _emergency: float | str

    @staticmethod
    def name_of(row: Row) -> str:
        """Its time, with its outage if it has one."""
        return f"{row['time']} with outage {row['outage']}" if row["outage"] else str(row["time"])

    @property
    def _solved(self) -> list[Row]:
        return [row for row in self._rows if row["value"] is not None]

    def _totals(self) -> dict[str, Any]:
        intact = [row for row in self._solved if not row["outage"]]
        energy, hours = sum(row["value"] * row["hours"] for row in intact), _hours(intact)
        return {
            "hours": _hours(self._rows),
            "value": energy / hours if hours else None,
            "losses_mwh": energy,
            "overloaded_hours": _hours(
                [r for r in self._solved if (r["highest_loading"] or 0) > 1]
            ),
            "unsolved": len(self._rows) - len(self._solved),
        }

    def _keys(self) -> dict[str, Any]:
        shown = {"shown": {key: self._shown[key] for key in ("row", "time", "outage")}}
        rows = {"rows": [dict(row) for row in self._rows]}
        return point_keys(*self._first) | self._totals() | shown | rows

    def _answer(self) -> list[str]:
        name, solved, totals = self._first.network.case.name, self._solved, self._totals()
        worst = worst_of([(self.name_of(row), row) for row in solved])
        span = f"{counted(self._rows[-1]['row'], 'row')} ({totals['hours']:,g} hours)"
        answer = [f"{name}: over {span}, {worst}."]
        if unsolved := [self.name_of(row) for row in self._rows if row["value"] is None]:
            share = f"{len(unsolved):,} of {len(self._rows):,} power flows"
            answer = [
                f"{name}: no solution in {share}: {listed(unsolved, short=True)}.",
                f"In the rest, {worst}.",
            ]
        has_outages = any(row["outage"] for row in self._rows)
        if hours := totals["overloaded_hours"]:
            when = ", with the whole grid or in an outage" * has_outages
            answer.append(f"A branch is over its rating in {hours:,g} of the hours{when}.")
        if totals["value"] is not None:
            answer.append(
                f"Losses{' of the whole grid' * has_outages} average {totals['value']:z.4f} MW"
                f"{' in the solved rows' * bool(unsolved)}, and total "
                f"{totals['losses_mwh']:z,.1f} MWh."
            )
        return answer + self._assumptions()

    def _assumptions(self) -> list[str]:
        how = (
            "What is available runs first, and the other generators follow the rest of the load "
            "in proportion to their schedule, up to their Pmax"
            if self._has_available
            else "The scheduled generation follows the load in proportion"
        )
        sentences = [f"{how}. Nothing is redispatched to keep a limit; `opf` does that."]
        if over := [row for row in self._solved if row["slack_over_pmax"]]:
            sentences.append(f"The slack is over its Pmax in {_hours(over):,g} of the hours.")
        if self._emergency != 1:
            sentences.append(emergency_sentence(self._emergency))
        shown = self.name_of(self._shown)
        return [*sentences, f"The grid is shown and saved as in the worst solved row, {shown}."]

    def _charts(self) -> list[Chart]:
        from optplace._studies.flow.charts import row_chart
        from optplace._studies.shared.point.charts import point_charts

        where = f" Row: {self.name_of(self._shown)}."
        of_worst = point_charts(self._flows, point_keys(*self._first))
        return [row_chart(self._rows), *(replace(c, caption=c.caption + where) for c in of_worst)]

    def _tables(self) -> list[Table]:
        columns = [
            Column("time", "Time"),
            *[Column("outage", "Outage")] * any(row["outage"] for row in self._rows),
            Column("hours", "Hours", "g"),
            Column("load_mw", "Load (MW)", "z.1f"),
            LOSSES.column(),
            *EXTREME_COLUMNS,
        ]
        rows = sorted(self._rows, key=worst_first)
        table = Table("rows", "Rows, worst first", columns, rows, shown=10, ranked=True)
        return [table, *point_tables(point_keys(*self._first))]


def _hours(rows: list[Row]) -> float:
    """A row counts once, however many of its outages are listed."""
    return float(sum({row["row"]: row["hours"] for row in rows}.values()))
