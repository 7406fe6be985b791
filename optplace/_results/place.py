"""The result of `place`."""

from dataclasses import dataclass, replace
from typing import Any

from optplace._results.devices import DEVICE_NAMES, device_table
from optplace._results.dispatch import Dispatch
from optplace._results.scenarios import scenario_table
from optplace._results.search import ALGORITHM_NAMES, SearchResult
from optplace._results.table import Column, Table
from optplace._results.wording import counted, listed
from optplace.cases import Case
from optplace.cases.devices import Device

_ENDINGS = {
    "exhausted": "",
    "bound": "; no untried placement promises more",
    "budget": " and spent its budget; a better one may exist",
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
    _dispatches: list[Dispatch]  # best first
    _kind: str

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
        return self._best.verdict.objective.name

    @property
    def case(self) -> Case:
        """The case with the best placement and its dispatch."""
        return self._best.points.first.case()

    @property
    def _best(self) -> Dispatch:
        return self._dispatches[0]

    def _keys(self) -> dict[str, Any]:
        point = self._best.points.first.keys()
        del point["value"], point["iterations"]
        own = {
            "objective": self.objective,
            "placements": self.placements,
            "below_bound": self.below_bound,
            "best": self._best.keys(),
            "ranking": [placement.keys() for placement in self._dispatches],
        }
        scenarios = {"scenarios": self._scenario_rows()} if self._best.scope() else {}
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
        best, name = self._best, DEVICE_NAMES[self._kind]
        amount = f"{best.measure.show(best.value)}{best.scope()}"
        case = best.title()
        if not best.verdict.sites:
            nothing = f"{case}: no {name} pays for itself, so nothing is built."
            return [nothing, f"The {best.measure.name} stays at {amount}.", self._effort()]
        sites = listed([site.name for site in best.verdict.sites])
        devices = counted(len(best.verdict.sites), name)
        return [
            f"{case}: {best.measure.name} {amount} with {devices} at {sites}.",
            self._comparison(),
            *best.economics_sentences(),
            self._effort(),
        ]

    def _gain(self, placement: Dispatch) -> float | None:
        """None unless the same scenarios have a solution before and after."""
        pairs = zip(placement.before.optima, placement.verdict.optima, strict=True)
        if self.baseline is None or any((old is None) != (new is None) for old, new in pairs):
            return None
        return placement.measure.gain(self.baseline, placement.value)

    def _comparison(self) -> str:
        measure, gain = self._best.measure, self._gain(self._best)
        if self.baseline is None:
            return "Without new devices there is no solution."
        before = f"Without new devices it is {measure.show(self.baseline)}"
        if gain is None:
            solved = counted(len(self._best.before.solved), "scenario")
            return f"{before}, over the {solved} then solved, so the two do not compare."
        share = f" ({abs(gain / self.baseline):.2%})" if self.baseline and measure.unit else ""
        return (
            f"{before}: a {'gain' if gain > -1e-9 else 'loss'} of {measure.show(abs(gain))}{share}."
        )

    def _effort(self) -> str:
        text = (
            f"{ALGORITHM_NAMES[self.algorithm]} tried {self.evaluations:,} of "
            f"{counted(self.placements, 'placement')}{_ENDINGS[self.stop]}."
        )
        if self.failed:
            text += f" {self.failed:,} had no solution."
        if self.below_bound:
            text += f" {self.below_bound:,} did better than promised, as the OPF is not convex."
        return text

    def _tables(self) -> list[Table]:
        best, measure = self._best, self._best.measure
        value = Column("value", measure.heading, measure.spec)
        columns = [
            Column("rank", "Rank", "d"),
            Column("sites", "Sites"),
            *([Column("unsolved", "Unsolved", "d")] if best.scope() else []),
            value,
            Column("gain", measure._replace(name="gain").heading, measure.spec),
        ]
        rows = [
            {
                "rank": rank,
                "sites": ", ".join(site.name for site in placement.verdict.sites) or "none",
                "unsolved": placement.verdict.unsolved,
                "value": placement.value,
                "gain": self._gain(placement),
            }
            for rank, placement in enumerate(self._dispatches, start=1)
        ]
        tables = [
            device_table(best.keys()["devices"]),
            Table("ranking", "The best placements tried", columns, rows),
        ]
        if best.scope():
            before = Column("baseline", "Without new devices", measure.spec)
            tables.append(scenario_table(self._scenario_rows(), value, before))
        point = best.points.first.tables(measure)
        return tables + [replace(table, shown=0) for table in point if table.name != "devices"]
