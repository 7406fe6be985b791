"""The results of `tune`, and of `place` by damping."""

import os
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from optplace._report.report import Chart, Report
from optplace._report.table import Column, Table
from optplace._report.wording import counted
from optplace._studies.shared.point.devices import placement_text
from optplace._studies.shared.scenarios import scenario_head, scenario_table
from optplace._studies.shared.searching.result import SearchResult
from optplace._studies.tune.design import DAMPING, Design
from optplace._studies.tune.objectives.table import TuningObjective
from optplace._studies.tune.rules import Check, rule_rows, rule_table, verdict
from optplace.cases import Case
from optplace.cases.outages import with_normal_ratings
from optplace.cases.scenarios import Scenario

if TYPE_CHECKING:  # it imports SciPy, which placement by the OPF starts faster without
    from optplace._studies.tune.assessment import Assessment
    from optplace._studies.tune.replaced import Replaced

NO_GAIN = "The design gives no useful improvement."


@dataclass(kw_only=True, repr=False, eq=False)
class TuneResult(SearchResult):
    """The best controllers found, beside those that phase compensation alone gives."""

    command = "tune"

    ranking: list[Design]
    textbook: Design
    rules: list[Check]
    target: float | None
    band: tuple[float, float] | None
    _objective: TuningObjective
    _placements: int
    _scenarios: list[tuple[Scenario, float | None, float | None]]  # the values after and before
    _assessment: "Assessment"
    _case: Case
    _replaced: "Replaced"
    _futile: list[str]  # why the design improves nothing; empty if it does
    _dyr: str | None
    _dyr_warnings: list[str]

    @property
    def best(self) -> Design:
        """The first of the ranking."""
        return self.ranking[0]

    @property
    def objective(self) -> str:
        """The name of what `value`, `baseline` and `history` measure."""
        return self._objective.name

    @property
    def case(self) -> Case:
        """The case with the best controllers."""
        return with_normal_ratings(self._case)

    def save(self, folder: str | os.PathLike[str], *, overwrite: bool = False) -> None:
        """Write the files of `--out`. What the DYR file cannot hold joins the warnings."""
        self.warnings += [text for text in self._dyr_warnings if text not in self.warnings]
        super().save(folder, overwrite=overwrite)

    def _report(self, *, tables: bool = True) -> Report:
        """What the answer says stays among the warnings of the JSON, but is not shown twice."""
        report = super()._report(tables=tables)
        said = " ".join([NO_GAIN, *report.answer[1:]])
        return report._replace(warnings=[text for text in report.warnings if text not in said])

    def _files(self) -> dict[str, str]:
        return {"tuned.dyr": self._dyr} if self._dyr else {}

    def _keys(self) -> dict[str, Any]:
        own: dict[str, Any] = {
            "objective": self.objective,
            "band": self.band and list(self.band),
            "target": self.target,
            "target_met": self.target and self.best.value >= self.target,
            "best": self.best._keys(),
            "textbook": self.textbook._keys(),
            "replaced": self._replaced.rows(),
            "rules": rule_rows(self.rules),
        }
        if len(self._scenarios) > 1:
            own["scenarios"] = [
                row | ({} if row["value"] is None else self._assessment.scenario_keys(index))
                for index, row in enumerate(self._scenario_rows())
            ]
        return super()._keys() | own | self._assessment.keys()

    def _scenario_rows(self) -> list[dict[str, Any]]:
        return [
            scenario_head(scenario) | {"value": after, "baseline": before}
            for scenario, after, before in self._scenarios
        ]

    def _means(self) -> str:
        return counted(len(self.best.controllers), "tuned controller")

    def _answer(self) -> list[str]:
        band = " between {:g} and {:g} Hz".format(*self.band) if self.band else ""
        solved = sum(after is not None for _, after, _ in self._scenarios)
        scope = f" in {counted(solved, 'solved scenario')}" if len(self._scenarios) > 1 else ""
        aim, measure = self._objective, self._objective.measure
        scope += ", apart from real roots that do not decay," * self._assessment.excuses_real_roots
        lead = "the design gives no useful improvement. The" if self._futile else "the"
        found = (
            f"{self._case.name}: {lead} {aim.phrase}{band}{scope} goes from "
            f"{self.baseline:{measure.spec}} to {measure.show(self.best.value)} "
            f"with {self._means()}."
        )
        if aim.judge:
            found += f" {aim.meaning} The design's lowest damping is {self.best.damping:z.4f}."
        ending = {
            "interrupted": "was interrupted after",
            "returned": "ended by itself after",
            "stalled": "only repeated itself, and was stopped after",
        }.get(self.stop, "used")
        kept = [verdict(self.rules)] if self.rules else []
        spent = counted(self.evaluations, "evaluation")
        effort = (
            f"{self._title} {ending} {spent}; "
            "a better design may exist. "
            f"Phase compensation alone gives {measure.show(self.textbook.value)}."
        )
        about = [*self._futile, *self._replaced.sentences(), *self._against_target()]
        checks = self._assessment.sentences()
        if not self._assessment.stable and self._assessment.holds:  # rules kept are no all-clear
            return [found, *about, *checks, *kept, effort]
        return [found, *about, *kept, *checks, effort]

    def _against_target(self) -> list[str]:
        if self.target is None:
            return []
        if self.best.value < self.target:
            return [f"The target of {self.target:g} is missed; this is the best design found."]
        gain = f"{self.best.effort:.3g} of one controller's largest gain in all, at 1 Hz"
        return [f"That meets the target of {self.target:g}, with {gain}."]

    def _charts(self) -> list[Chart]:
        from optplace._studies.tune.charts import charts

        placements = self.ranking if self.command == "place" else []
        phase_deg = next((check.limit for check in self.rules if check.rule == "phase"), None)
        return charts(
            self._assessment,
            self.band,
            placements,
            self.history,
            self.baseline,
            self._objective,
            phase_deg,
        )

    def _tables(self) -> list[Table]:
        tables = [self.best._table("controllers", "Controllers"), *self._replaced.tables()]
        if len(self._scenarios) > 1:
            measure = self._objective.measure
            before = Column("baseline", f"{measure.heading} before", measure.spec)
            columns = before, Column("value", "After", measure.spec)
            tables.append(scenario_table(self._scenario_rows(), *columns))
        tables += [rule_table(self.rules)] if self.rules else []
        textbook = self.textbook._table("textbook", "Phase compensation alone", shown=0)
        return [*tables, *self._assessment.tables(), textbook]


@dataclass(kw_only=True, repr=False, eq=False)
class DampingPlaceResult(TuneResult):
    """The best sites, inputs and signals tried. Runners-up had less tuning than the winner."""

    command = "place"

    @property
    def placements(self) -> int:
        """How many choices of sites, inputs and signals exist."""
        return self._placements

    def _keys(self) -> dict[str, Any]:
        ranking = [design._keys() | {"flaws": design._flaws or None} for design in self.ranking]
        return super()._keys() | {"placements": self.placements, "ranking": ranking}

    def _means(self) -> str:
        return placement_text([(row["kind"], row["site"]) for row in self.best._keys()["devices"]])

    def _tables(self) -> list[Table]:
        columns = [Column("rank", "Rank", "d"), Column("loops", "Loops")]
        columns.append(self._objective.measure.column())
        columns += [DAMPING.column("damping")] if self._objective.judge else []
        columns += [Column("flaws", "Held against it")] * any(d._flaws for d in self.ranking)
        rows = [
            {"rank": rank, "loops": design.loops, "value": design.value, "flaws": design._flaws}
            | ({"damping": design.damping} if self._objective.judge else {})
            for rank, design in enumerate(self.ranking, start=1)
        ]
        first, *rest = super()._tables()
        return [first, Table("ranking", "The best placements tried", columns, rows), *rest]
