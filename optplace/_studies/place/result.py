"""The result of `place`."""

from dataclasses import dataclass, replace
from typing import Any

from optplace._report.report import Chart
from optplace._report.table import Column, Table
from optplace._report.wording import counted
from optplace._studies.opf.assumptions import (
    assumption_sentences,
    moved_limit_keys,
    moved_limit_sentences,
)
from optplace._studies.opf.dispatch import Dispatch
from optplace._studies.opf.security import security_keys, security_sentences, security_tables
from optplace._studies.shared.point.devices import device_table, placement_text
from optplace._studies.shared.scenarios import scenario_table
from optplace._studies.shared.searching.result import SearchResult
from optplace.algorithms.statistics import NOISE
from optplace.cases import Case
from optplace.cases.devices import DEVICES, Device

_LEAST_GAIN = 1e-6  # in any objective's unit; near zero, a solver's noise is not relative
_ENDINGS = {
    "exhausted": "",
    "bound": "; no untried placement promises more",
    "gap": " and stopped within its gap",
    "budget": " and spent its budget; a better one may exist",
    "returned": " and ended by itself; a better one may exist",
    "stalled": " and was stopped, as it only repeated itself; a better one may exist",
    "interrupted": " before it was interrupted; a better one may exist",
}


@dataclass(frozen=True, repr=False, eq=False)
class Placement:
    """New devices, and the objective's value with them."""

    _dispatch: Dispatch

    def __repr__(self) -> str:
        sites = [device.site for device in self.devices]
        return f"<{self._dispatch.measure.show(self.value)} at {sites}>"

    @property
    def value(self) -> float:
        """In the objective's own unit, over the scenarios that have a solution."""
        return self._dispatch.value

    @property
    def devices(self) -> tuple[Device, ...]:
        """The new devices, as set in the first scenario that has a solution."""
        return self._dispatch.devices


@dataclass(kw_only=True, repr=False, eq=False)
class PlaceResult(SearchResult):
    """The best placements that a search tried, out of `placements` that exist."""

    command = "place"

    placements: int
    below_bound: int  # solved placements that did better than guided search's bound allowed
    gap: float | None  # the share of the gain that guided search was allowed to leave
    untried_gain: float | None  # the most that an untried placement is estimated to add
    _dispatches: list[Dispatch]  # best first
    _kinds: list[str]  # that were searched
    _unchanged: Dispatch  # without new devices

    @property
    def ranking(self) -> list[Placement]:
        """The best placements tried, best first."""
        return [Placement(dispatch) for dispatch in self._dispatches]

    @property
    def best(self) -> Placement:
        """The first of the ranking."""
        return self.ranking[0]

    @property
    def objective(self) -> str:
        """The objective's name."""
        return self._best.solution.objective.name

    @property
    def case(self) -> Case:
        """The case with the best placement and its dispatch; without it, if it does harm."""
        return self._design.points.first.case()

    @property
    def _best(self) -> Dispatch:
        return self._dispatches[0]

    @property
    def _effect(self) -> int:
        """1 if the best placement does good, -1 if it does harm, and 0 within a solver's noise."""
        best = self._best
        if fewer := self._fewer_unsolved:
            return 1 if fewer > 0 else -1
        if (gain := self._gain(best)) is None:
            return 1
        noise = max(NOISE * abs(best.value), _LEAST_GAIN)
        return (gain > noise) - (gain < -noise)

    @property
    def _fewer_unsolved(self) -> int:
        return self._best.before.unsolved - self._best.solution.unsolved

    @property
    def _several(self) -> bool:
        return len(self._best.points.scenarios) > 1

    @property
    def _design(self) -> Dispatch:
        """What is saved."""
        return self._unchanged if self._effect < 0 else self._best

    def _keys(self) -> dict[str, Any]:
        ranking = [
            each.keys() | {"gain": self._gain(each)} | security_keys(each, set_points=False)
            for each in self._dispatches
        ]
        point = self._design.points.first.keys()
        del point["value"], point["iterations"]
        own = {
            "objective": self.objective,
            "placements": self.placements,
            "below_bound": self.below_bound,
            "gap": self.gap,
            "untried_gain": self.untried_gain,
            "dispatch": self._best.mode,
            "flow_value": self._best.flow_value,
            "improves": self._effect > 0,
            "best": ranking[0] | security_keys(self._best),
            "ranking": ranking,
        } | moved_limit_keys(self._design)
        own |= security_keys(self._best, set_points=False)
        scenarios = {"scenarios": self._scenario_rows()} if self._several else {}
        return super()._keys() | own | scenarios | point

    def _scenario_rows(self) -> list[dict[str, Any]]:
        best = self._best
        rows = best.points.keys(
            lambda s: {"value": s.optimum.value, "devices": best.device_keys(s)}
        )
        return [
            row | {"baseline": before and before.value}
            for row, before in zip(rows["scenarios"], best.before.optima, strict=True)
        ]

    def _answer(self) -> list[str]:
        return [
            *self._finding(),
            *security_sentences(self._design),
            *moved_limit_sentences(self._design),
            self._effort(),
            *assumption_sentences(self._design),
        ]

    def _finding(self) -> list[str]:
        best, measure = self._best, self._best.measure
        amount = f"{measure.show(best.value)}{best.scope()}"
        case = best.title()
        if not best.solution.sites:
            kinds = " or ".join(DEVICES[kind].noun for kind in self._kinds)
            kinds += " tried" * (self.stop not in ("exhausted", "bound") or self.failed > 0)
            why = "has an OPF solution" if self.failed == self.evaluations else "pays for itself"
            nothing = f"{case}: no {kinds} {why}, so nothing is built."
            return [nothing, f"The {measure.name} stays at {amount}."]
        devices = [(site.kind, site.name) for site in best.solution.sites]
        found = f"{measure.name} {amount} with {placement_text(devices)}"
        if self._effect > 0:
            return [f"{case}: {found}.", self._comparison(), *best.economics_sentences()]
        what = "site" if len(best.solution.sites) == 1 else "placement"
        what += " tried" * (self.evaluations < self.placements)
        verb = "raises" if measure.more_is_better else "lowers"
        lead = f"{case}: no {what} {verb} the {measure.name}"
        if self._effect == 0:
            return [f"{lead}.", f"The best has {found}, the same as without new devices."]
        if self._fewer_unsolved < 0:
            lead = f"{case}: every {what} leaves more scenarios without a solution"
        return [
            f"{lead}, so the resulting case has no new device.",
            f"The least harmful has {found}.",
            self._comparison(),
        ]

    def _gain(self, placement: Dispatch) -> float | None:
        """Every placement's is over the same scenarios: those in which the best one compares."""
        return placement.gain(self._best.compared)

    def _comparison(self) -> str:
        best = self._best
        measure, gain = best.measure, self._gain(best)
        if self.baseline is None:
            return "Without new devices there is no solution."
        before = f"Without new devices it is {measure.show(self.baseline)}"
        if best.before.solved_in != best.solution.solved_in:
            solved = counted(len(best.before.solved), "scenario")
            before += f", over the {solved} then solved, so the two do not compare"
            if gain is None:
                return f"{before}."
            before += f". Over the {counted(len(best.compared), 'scenario')} that both solve"
        base = best.before.within(best.compared).value
        assert gain is not None
        assert base is not None
        readable = measure.unit and measure.show(base) != measure.show(0)  # else a share of noise
        share = f" ({abs(gain / base):.2%})" if readable else ""
        kind = "gain" if gain > -_LEAST_GAIN else "loss"
        return f"{before}: a {kind} of {measure.show(abs(gain))}{share}."

    def _effort(self) -> str:
        text = (
            f"{self._title} tried {self.evaluations:,} of "
            f"{counted(self.placements, 'placement')}{_ENDINGS[self.stop]}."
        )
        if self.untried_gain:
            gain = self._gain(self._best) or 0.0
            share = f" ({self.untried_gain / gain:.1%} of the gain)" if gain > _LEAST_GAIN else ""
            most = self._best.measure.show(self.untried_gain)
            text += f" An untried placement is estimated to add at most {most}{share}."
        if self.failed:
            text += f" {self.failed:,} had no solution."
        if self.below_bound:
            text += f" {self.below_bound:,} did better than promised, as the OPF is not convex."
        return text

    def _charts(self) -> list[Chart]:
        from optplace._studies.place.charts import charts

        return charts(self._dispatches, self.history, self.baseline)

    def _tables(self) -> list[Table]:
        best, measure = self._best, self._best.measure
        value = measure.column()
        columns = [
            Column("rank", "Rank", "d"),
            Column("sites", "Sites"),
            *([Column("unsolved", "Unsolved", "d")] if self._several else []),
            value,
            measure._replace(name="gain").column("gain"),
        ]
        rows = [
            {
                "rank": rank,
                "sites": ", ".join(site.label for site in placement.solution.sites) or "none",
                "unsolved": placement.solution.unsolved,
                "value": placement.value,
                "gain": self._gain(placement),
            }
            for rank, placement in enumerate(self._dispatches, start=1)
        ]
        unsolved = any(e.solution.unsolved or e.before.unsolved for e in self._dispatches)
        title = "The best placements tried"
        if best.compared and unsolved:
            base = counted(len(best.compared), "scenario")
            title += f"; gains over the {base} solved both with the first and without new devices"
        devices = self._design.keys()["devices"]
        tables = [device_table(devices), Table("ranking", title, columns, rows)]
        if self._several:
            before = Column("baseline", "Without new devices", measure.spec)
            tables.append(scenario_table(self._scenario_rows(), value, before))
        tables += security_tables(self._design) + self._design.change_tables()
        point = self._design.points.first.tables(measure)
        return tables + [replace(table, shown=0) for table in point if table.name != "devices"]
