"""A placement over a profile, shown in one row."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from optplace._report.wording import counted, listed
from optplace._studies.opf.dispatch import Dispatch, measure_of
from optplace._studies.opf.year.rows import Rows
from optplace._studies.opf.year.solution import YearSolution
from optplace.formulations.errors import NoSolution


@dataclass(frozen=True, repr=False, eq=False)
class YearDispatch(Dispatch):
    """Its values are the year's. Its settings and operating point are those of the `row`."""

    year: YearSolution = field(kw_only=True)
    row: int = field(kw_only=True)
    year_value: float = field(kw_only=True)
    year_gain: float | None = field(kw_only=True)
    lost_load: float = field(kw_only=True)

    @classmethod
    def of(cls, rows: Rows, year: YearSolution, row: int | None = None) -> "YearDispatch":
        """Shown in this `row` if it has a solution there, and else in its most telling one."""
        if (value := year.value) is None:
            first = int(year.periods.rows[0])
            raise NoSolution(
                f"{rows.case.name}: no row of {rows.profile.name} has an OPF solution. In "
                f"{rows.profile.labels[first]}: {rows[first].why_unsolved(year.design)}"
            )
        if row is None or not (shown := rows[row].dispatch(year.design)):
            shown = rows[row := _most_telling(year)].dispatch(year.design)
        assert shown
        return cls(
            **vars(shown),
            year=year,
            row=row,
            year_value=value,
            year_gain=year.gain,
            lost_load=rows.lost_load or 0.0,
        )

    @property
    def value(self) -> float:
        """Over the rows."""
        return self.year_value

    def gain(self, scenarios: set[int]) -> float | None:
        """Over the rows."""
        return self.year_gain

    def keys(self) -> dict[str, Any]:
        """With the number of rows that have no solution."""
        return super().keys() | {"unsolved": self.year.unsolved}

    def economics(self) -> dict[str, Any]:
        """Load that is shed is no cost of generation, and after an outage no hourly cost at all."""
        year, gain = self.year, self.year_gain
        value = self.value - year.penalty("after") - self.lost_load * year.mean("shed_after_mw")
        intact = None if gain is None else gain - year.penalty_gain
        return Dispatch.economics(replace(self, year_value=value, year_gain=intact))

    def term_keys(self) -> dict[str, Any]:
        """The key `terms`, if the objective is a sum."""
        return {"terms": self.year.terms} if self.year.terms else {}

    def term_sentences(self) -> list[str]:
        """A sum with its terms' values."""
        objective, values = self.year.objective, self.year.terms
        shown = [f"{t.noun} {measure_of(t).show(values[t.name])}" for _, t in objective.terms]
        return [f"The sum is {objective.name}, with {listed(shown)}."] if shown else []

    def scope(self) -> str:
        """Over which rows the value was taken."""
        hours = self.year.periods.hours[self.year.counted]
        mean = "the weighted mean" if np.ptp(hours) else "the mean"
        how = mean if self.year.objective.averaged else "the worst"
        return f" ({how} of {counted(len(hours), 'row')})"


def _most_telling(year: YearSolution) -> int:
    """The row in which the devices earn most, or else the worst."""
    merit = year.objective.sign * year.column("after")
    if year.design and year.objective.averaged and year.gain is not None:
        merit = year.gains
    return int(year.periods.rows[np.where(year.counted, merit, -np.inf).argmax()])
