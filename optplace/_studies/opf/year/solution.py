"""One placement's figures in many rows, and its value over them."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from optplace._studies.opf.year.row import OUTAGE_FIGURES, Design, Figures
from optplace.algorithms.problem import Outcome
from optplace.formulations.network import Floats, Ints
from optplace.formulations.opf.candidates import NewDevice
from optplace.formulations.opf.objectives import Objective


class Periods(NamedTuple):
    """Rows of a profile, with the hours that each stands for."""

    rows: Ints
    hours: Floats


@dataclass(frozen=True, eq=False)
class YearSolution:
    """A row without a solution is left out. No operating point is kept."""

    design: Design
    objective: Objective
    periods: Periods
    table: Floats  # [period, figure], as `Row.outcome` gives them
    estimated_benefit: Floats | None  # by candidate site

    @classmethod
    def of(
        cls, design: Design, objective: Objective, periods: Periods, outcomes: Iterable[Outcome]
    ) -> "YearSolution":
        """From an outcome for each period."""
        figures, benefit, hours, worst = [], None, 0.0, -np.inf
        for outcome, weight in zip(outcomes, periods.hours.tolist(), strict=True):
            figures.append(np.array(outcome.figures, float))
            own = outcome.estimated_benefit
            if own is None or outcome.value is None or not weight:
                continue
            if objective.averaged:
                hours += weight
                benefit = own if benefit is None else benefit + (own - benefit) * weight / hours
            elif outcome.value > worst:
                worst, benefit = outcome.value, own
        return cls(design, objective, periods, np.array(figures, float), benefit)

    def column(self, name: str) -> Floats:
        """One of the `Figures`, in every period."""
        return self.table[:, Figures._fields.index(name)]

    @property
    def solved(self) -> NDArray[np.bool_]:
        """Which periods have a solution with the devices."""
        return np.asarray(~np.isnan(self.column("after")))

    @property
    def unsolved(self) -> int:
        """How many have none."""
        return int((~self.solved).sum())

    @property
    def counted(self) -> NDArray[np.bool_]:
        """The periods that values are over: those solved both ways, if there are any."""
        solved = self.solved & (self.periods.hours > 0)
        both = solved & ~np.isnan(self.column("before"))
        return np.asarray(both if both.any() else solved)

    @property
    def value(self) -> float | None:
        """The weighted mean or the worst, as the objective has it."""
        return self._over("after", self.counted)

    @property
    def baseline(self) -> float | None:
        """The same without the devices."""
        return self._over("before", self.counted)

    @property
    def gain(self) -> float | None:
        """By how much the value is better than the baseline."""
        old, new = self.baseline, self.value
        return None if old is None or new is None else self.objective.sign * (old - new) + 0.0

    @property
    def gains(self) -> Floats:
        """The same in every period."""
        return self.objective.sign * (self.column("before") - self.column("after")) + 0.0

    @property
    def score(self) -> float | None:
        """The value over all solved periods, as a search minimises it."""
        value = self._over("after", self.solved & (self.periods.hours > 0))
        return None if value is None else self.objective.sign * value

    def rank(self) -> tuple[int, float]:
        """The key that sorts solutions, best first."""
        return self.unsolved, self.score or 0.0

    def mean(self, name: str) -> float:
        """One of the `Figures`, over the periods that make the value."""
        return float(self._deciding(self.counted)[Figures._fields.index(name)])

    @property
    def terms(self) -> dict[str, float]:
        """The values of a sum's terms."""
        values = self._deciding(self.counted)[len(Figures._fields) :].tolist()
        return dict(zip([term.name for _, term in self.objective.terms], values, strict=False))

    @property
    def sizes_mvar(self) -> Floats:
        """[solved period, device]."""
        return self.table[self.solved, self._after(0) : self._after(1)]

    @property
    def size_slopes(self) -> dict[NewDevice, float]:
        """The score's derivative by each held size."""
        slopes = self._deciding(self.solved & (self.periods.hours > 0))
        slopes = slopes[self._after(1) : self._after(2)]
        return dict(zip(self.design, slopes.tolist(), strict=True))

    @property
    def outages(self) -> Floats:
        """[counted period, figure, outage] of a secure dispatch."""
        table = self.table[self.counted, self._after(2) :]
        return table.reshape(len(table), OUTAGE_FIGURES, -1)

    @property
    def outage_means(self) -> Floats:
        """[figure, outage], over the periods that make the value."""
        return self._deciding(self.counted)[self._after(2) :].reshape(OUTAGE_FIGURES, -1)

    def penalty(self, when: str) -> float:
        """What load that is shed after outages adds to the value `before` or `after`."""
        return self.mean(when) - self.mean(f"intact_{when}")

    @property
    def penalty_gain(self) -> float:
        """The part of the gain that is no hourly saving, as outages are rare."""
        return self.objective.sign * (self.penalty("before") - self.penalty("after"))

    def _after(self, groups: int) -> int:
        """The column that follows the terms, and so many figures of each device."""
        return len(Figures._fields) + len(self.objective.terms) + groups * len(self.design)

    def _over(self, name: str, among: NDArray[np.bool_]) -> float | None:
        value = float(self._deciding(among, name)[Figures._fields.index(name)])
        return None if np.isnan(value) else value

    def _deciding(self, among: NDArray[np.bool_], by: str = "after") -> Floats:
        """Every figure's weighted mean, or else its value in the worst period."""
        if not among.any():
            return np.full(self.table.shape[1], np.nan)
        if self.objective.averaged:
            return np.asarray(np.average(self.table[among], 0, self.periods.hours[among]))
        return np.asarray(
            self.table[among][(self.objective.sign * self.column(by)[among]).argmax()]
        )
