"""The result of `place` with a floor on the damping."""

from dataclasses import dataclass
from typing import Any

from optplace._report.report import Chart
from optplace._report.table import Column, Table
from optplace._report.wording import counted
from optplace._studies.opf.dispatch import Dispatch
from optplace._studies.place.front.point import FrontPoint
from optplace._studies.place.result import Placement, PlaceResult
from optplace._studies.shared.point.devices import placement_text
from optplace._studies.tune.design import DAMPING, Design
from optplace.cases import Case, Controller


@dataclass(frozen=True, repr=False, eq=False)
class DampedPlacement(Placement):
    """A placement with its controllers, and the lowest damping that they give."""

    damping: float
    controllers: tuple[Controller, ...]


@dataclass(kw_only=True, repr=False, eq=False)
class FloorResult(PlaceResult):
    """The best placement found that keeps `min_damping`; if none does, the nearest."""

    min_damping: float
    min_damping_met: bool
    baseline_damping: float | None  # at the dispatch without new devices
    _point: FrontPoint
    _tuned: list[dict[str, Any]]  # best first by the OPF
    _chosen: int  # among those
    _caveat: str

    @property
    def best(self) -> DampedPlacement:
        """The placement that was chosen."""
        return DampedPlacement(self._best, self._tuning.value, self._tuning.controllers)

    @property
    def case(self) -> Case:
        """The case with that placement, its dispatch and its controllers."""
        return self._point.case

    @property
    def _design(self) -> Dispatch:
        """A device that damps is built even where it does harm in the steady state."""
        return self._best

    @property
    def _tuning(self) -> Design:
        assert self._point._damped
        return self._point._damped.design

    def _keys(self) -> dict[str, Any]:
        keys = super()._keys()
        keys["best"] |= {
            "damping": self._tuning.value,
            "controllers": self._point._keys()["controllers"],
        }
        return keys | {
            "min_damping": self.min_damping,
            "min_damping_met": self.min_damping_met,
            "baseline_damping": self.baseline_damping,
            "tuned": [dict(row) for row in self._tuned],
        }

    def _finding(self) -> list[str]:
        best, measure = self._best, self._best.measure
        built = placement_text([(site.kind, site.name) for site in best.solution.sites])
        found = (
            f"{measure.name} {measure.show(best.value)}{best.scope()} and a damping of "
            f"{self._tuning.value:z.4f} with {built or 'nothing built'}"
        )
        floor, first = f"the floor of {self.min_damping:g}", self._tuned[0]
        if self.min_damping_met:
            sentences = [f"{best.title()}: {found}, which keeps {floor}."]
        else:
            missed = f"{best.title()}: {floor} on the damping is missed by every placement tuned."
            sentences = [missed, f"The nearest has {found}."]
        if self._chosen:
            sentences.append(
                f"The best by {measure.name} alone is {', '.join(first['sites'])}, with "
                f"{measure.show(first['value'])}, but its damping reaches {first['damping']:z.4f}."
            )
        sentences += [self._comparison(), *best.economics_sentences()]
        if self.baseline_damping is not None:
            sentences.append(f"The damping without new devices is {self.baseline_damping:z.4f}.")
        return sentences

    def _effort(self) -> str:
        thorough = sum(row["tuning"] == "thorough" for row in self._tuned)
        tuned = f"Down that ranking, {counted(len(self._tuned), 'placement')} had controllers tuned"
        if len(self._tuned) > 1 or not self.min_damping_met:
            tuned += f", {thorough:,} thoroughly; longer tuning may lift one that fell short"
        return f"{super()._effort()} {tuned}. {self._caveat}"

    def _charts(self) -> list[Chart]:
        from optplace._studies.opf.charts import charts
        from optplace._studies.place.front.charts import floor_chart

        tuned = [(row["value"], row["damping"]) for row in self._tuned]
        measures = self._best.measure, DAMPING
        return [floor_chart(tuned, self._point, self.min_damping, measures), *charts(self._best)]

    def _tables(self) -> list[Table]:
        columns = [
            Column("rank", "Rank", "d"),
            Column("sites", "Sites"),
            self._best.measure.column(),
            DAMPING.column("damping"),
            Column("tuning", "Tuning"),
            Column("kept", "Keeps the floor"),
        ]
        rows = [
            row
            | {
                "rank": rank,
                "sites": ", ".join(row["sites"]),
                "kept": "yes" if row["kept"] else "no",
            }
            for rank, row in enumerate(self._tuned, start=1)
        ]
        devices, _, *others = super()._tables()
        tuned = Table("tuned", "The placements that were tuned", columns, rows)
        return [devices, self._tuning._table("controllers", "Controllers"), tuned, *others]
