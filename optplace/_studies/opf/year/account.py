"""What a result says of its profile: keys, sentences and tables."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from optplace._report.table import Column, Table
from optplace._report.wording import Measure, counted, listed
from optplace._studies.opf.dispatch import measure_of
from optplace._studies.opf.year.solution import YearSolution
from optplace.algorithms.statistics import NOISE
from optplace.cases.profile import Profile
from optplace.formulations.network import Floats
from optplace.formulations.opf.price import HOURS_A_YEAR

SHED_MW = 1e-3  # less is a solver's noise
_LEAP_YEAR = HOURS_A_YEAR + 24
_TRUSTED = 0.15  # how far the estimate may be from the gain, as a share of that
_ROWS_LISTED = 10


@dataclass(frozen=True, eq=False)
class Account:
    """`year` has all rows, unless the study was interrupted. `estimated` has the periods."""

    profile: Profile
    year: YearSolution
    estimated: YearSolution | None
    shown_row: int
    keep_minimum: bool
    lost_load: float | None

    @property
    def measure(self) -> Measure:
        """How the value reads."""
        return measure_of(self.year.objective)

    @property
    def hours(self) -> float:
        """Of the whole profile."""
        return float(self.profile.hours.sum())

    @property
    def hours_a_year(self) -> float:
        """A profile that is not a year long stands for one."""
        return self.hours if HOURS_A_YEAR <= self.hours <= _LEAP_YEAR else HOURS_A_YEAR

    @property
    def annual_saving(self) -> float | None:
        """In dollars, or MWh of losses. Other gains do not add up over time."""
        gain = self.year.gain
        adds_up = self.year.objective.averaged and self.measure.unit in ("$/h", "MW")
        if not adds_up or gain is None:
            return None
        gain -= self.year.penalty_gain
        if self.measure.unit == "MW":  # lost load has a price in dollars, but is no loss of energy
            spared_mw = self.year.mean("shed_before_mw") - self.year.mean("shed_after_mw")
            gain -= (self.lost_load or 0.0) * spared_mw
        return gain * self.hours_a_year

    @property
    def earns(self) -> bool:
        """Whether there is a gain to be traced to its rows."""
        year = self.year
        gained = (year.gain or 0) > NOISE * abs(year.value or 0)
        return bool(year.design) and year.objective.averaged and gained

    def earnings(self) -> tuple[Floats, Floats]:
        """The hours from the best row down, and the share of the gain made by then, from zero."""
        gains, hours = (a[self.year.counted] for a in (self.year.gains, self.year.periods.hours))
        order = np.argsort(-gains, kind="stable")
        made = np.append(0, np.cumsum((gains * hours)[order]))
        return np.append(0, np.cumsum(hours[order])), made / made[-1]

    def keys(self) -> dict[str, Any]:
        """Those of any study over a profile."""
        estimated = self.estimated or self.year
        return {
            "baseline": self.year.baseline,
            "hours": self.hours,
            "estimate": estimated.gain,
            "annual_saving": self.annual_saving,
            "unsolved_rows": self.year.unsolved,
            "shown_row": self.profile.labels[self.shown_row],
            "periods": self._rows(estimated) if self.sampled else None,
            "rows": self._rows(self.year),
        }

    def sentences(self) -> list[str]:
        """The year's saving, when it is made, and what is shed."""
        return [*self._of_saving(), *self._of_shedding()]

    def assumptions(self) -> list[str]:
        """How the periods did, what generators may do, and which row is shown."""
        sentences, shown = [], self.profile.labels[self.shown_row]
        if self.estimated is self.year and self.sampled:
            sentences.append("These are estimates from the periods; the other rows are not solved.")
        elif self.estimated and self.sampled and self.year.design:
            periods, gain = len(self.estimated.periods.rows), self.estimated.gain
            found = "" if gain is None else f", which put the gain at {self.measure.show(gain)}"
            sentences.append(
                f"The choice was made on {counted(periods, 'period')}{found}; "
                f"then all {len(self.profile):,} rows were solved."
            )
        least = "keep their minimum output" if self.keep_minimum else "may run down to zero"
        sentences.append(f"There is no unit commitment, and generators {least}.")
        return [*sentences, f"Settings, flows and the resulting case are those of {shown}."]

    def warnings(self) -> list[str]:
        """Of rows that are left out, and of periods that misled."""
        year, texts = self.year, []
        before, after = np.isnan(year.column("before")), ~year.solved
        causes = {"": after}
        if year.design:
            causes = {
                "": before & after,
                " with the new devices": after & ~before,
                " without new devices": before & ~after & (year.baseline is not None),
            }
        for when, lost in causes.items():
            if lost.any():
                texts.append(
                    f"No solution{when} in {lost.sum():,} of {counted(len(lost), 'row')}, left "
                    f"out of every value: {listed(self._labels(lost), short=True)}."
                )
        gain, estimate = year.gain, (self.estimated or year).gain
        if gain is not None and estimate is not None and year.design:
            noise = 10 * NOISE * abs(year.value or 0)
            if abs(estimate - gain) > _TRUSTED * abs(gain) + noise:
                texts.append(
                    f"The periods put the gain at {self.measure.show(estimate)}, and all rows at "
                    f"{self.measure.show(gain)}. More --periods may lead to a better choice."
                )
        return texts

    def of_shown_row(self, tables: list[Table]) -> list[Table]:
        """Tables of the row that is shown, which say so. A terminal shows only the devices."""
        time = self.profile.labels[self.shown_row]
        return [
            t if t.name == "devices" else replace(t, title=f"{t.title}: {time}", shown=0)
            for t in tables
        ]

    def tables(self) -> list[Table]:
        """The most telling rows, the periods, and all rows."""
        measure, rows = self.measure, self._rows(self.year)
        columns = [Column("time", "Time"), Column("hours", "Hours", "g"), measure.column()]
        if self.year.design:
            columns.insert(2, Column("baseline", "Without new devices", measure.spec))
            columns.append(measure._replace(name="gain").column("gain"))
        if any(max(r["shed_mw"] or 0, r["baseline_shed_mw"] or 0) > SHED_MW for r in rows):
            if self.year.design:
                columns.append(Column("baseline_shed_mw", "Shed before (MW)", "z.2f"))
            columns.append(Column("shed_mw", "Shed (MW)", "z.2f"))
        if len(rows) <= _ROWS_LISTED:
            tables = [Table("rows", "The profile's rows", columns, rows)]
        else:
            key, sign = ("gain", 1) if self.earns else ("value", self.year.objective.sign)
            top = sorted((r for r in rows if r[key] is not None), key=lambda r: -sign * r[key])
            title = "The rows with the largest gain" if self.earns else "The worst rows"
            tables = [
                Table("top-rows", title, columns, top[:_ROWS_LISTED]),
                Table("rows", "The profile's rows", columns, rows, shown=0),
            ]
        if self.estimated and self.sampled:
            title = "The periods, with the hours that each stands for"
            tables.append(Table("periods", title, columns, self._rows(self.estimated), shown=0))
        return tables

    @property
    def sampled(self) -> bool:
        """Whether the periods are fewer than the rows."""
        return bool(self.estimated and len(self.estimated.periods.rows) < len(self.profile))

    def _of_saving(self) -> list[str]:
        if not self.earns:
            return []
        sentences = []
        if (saving := self.annual_saving) is not None:
            size, verb = abs(saving), "saves" if saving >= 0 else "costs"
            amount = f"${size:,.0f}" if self.measure.unit == "$/h" else f"{size:,.0f} MWh"
            who = "In the intact grid that" if self.year.penalty_gain else "That"
            net = ", after the annuity" * self.year.objective.priced
            if abs(self.year.mean("shed_before_mw") - self.year.mean("shed_after_mw")) > SHED_MW:
                how = "with" if self.measure.unit == "$/h" else "without"
                net += f", {how} the price of lost load"
            typical = f", if the profile's {self.hours:,g} hours are typical"
            sentences.append(
                f"{who} {verb} {amount} a year{net}{typical * (self.hours != self.hours_a_year)}."
            )
        if len(self.profile) > _ROWS_LISTED:
            hours, made = self.earnings()
            half = np.interp(0.5, np.maximum.accumulate(made), hours) / hours[-1]
            sentences.append(f"Half of the gain is made in {half:.1%} of the hours.")
        return [" ".join(sentences)] if sentences else []

    def _of_shedding(self) -> list[str]:
        year, clauses = self.year, []
        cases = {"shed_before_mw": " without new devices", "shed_after_mw": " with them"}
        for name, when in (cases if year.design else {"shed_after_mw": ""}).items():
            shed = np.nan_to_num(year.column(name))
            if (short := shed > SHED_MW).any():
                amount = f"{shed @ year.periods.hours:,.1f} MWh in {counted(short.sum(), 'row')}"
                clauses.append(f"{amount}{when} ({listed(self._labels(short), short=True)})")
            else:
                clauses.append(f"none{when}")
        if all(clause.startswith("none") for clause in clauses):
            return []
        price = f"{self.lost_load:,g} {self.measure.unit}".rstrip()
        where = f"Load is shed where a row has no solution: {', and '.join(clauses)}."
        effect = f"takes {price} off" if year.objective.maximise else f"adds {price} to"
        return [f"{where} Each MW {effect} that row's value."]

    def _labels(self, among: Any) -> list[str]:
        return [self.profile.labels[row] for row in self.year.periods.rows[among].tolist()]

    def _rows(self, year: YearSolution) -> list[dict[str, Any]]:
        columns = {
            "hours": year.periods.hours,
            "baseline": year.column("before"),
            "value": year.column("after"),
            "gain": year.gains,
            "baseline_shed_mw": year.column("shed_before_mw"),
            "shed_mw": year.column("shed_after_mw"),
        }
        table = np.column_stack(list(columns.values()))
        cells = np.where(np.isnan(table), np.array(None), table).tolist()
        return [
            {"time": self.profile.labels[row]} | dict(zip(columns, figures, strict=True))
            for row, figures in zip(year.periods.rows.tolist(), cells, strict=True)
        ]
