"""A placement with its OPF solutions, as JSON and in words."""

import math
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from optplace._report.table import Column, Table
from optplace._report.wording import Measure, listed
from optplace._studies.opf.solution import PlacementSolution
from optplace._studies.shared.point.changes import change_tables
from optplace._studies.shared.point.dc import reversal_warnings
from optplace._studies.shared.point.devices import device_keys
from optplace._studies.shared.point.keys import point_keys, point_tables
from optplace._studies.shared.scenarios import PerScenario
from optplace.cases import Case
from optplace.cases.devices import Device
from optplace.cases.outages import with_normal_ratings
from optplace.formulations.network import Network
from optplace.formulations.opf.objectives import Objective
from optplace.formulations.opf.price import HOURS_A_YEAR, Price
from optplace.formulations.opf.problem import Optimum
from optplace.formulations.point import DeviceState, dispatched


def measure_of(objective: Objective) -> Measure:
    """How an objective's value reads."""
    return Measure(objective.noun, objective.unit, objective.spec, objective.maximise)


class Solved(NamedTuple):
    """One scenario's network and its solution."""

    network: Network
    optimum: Optimum

    def keys(self) -> dict[str, Any]:
        """The value and the keys of a power flow, with prices."""
        point = point_keys(self.network, self.optimum.point, self.optimum.price)
        terms = {"terms": self.optimum.terms} if self.optimum.terms else {}
        return {"value": self.optimum.value} | terms | point

    def tables(self, measure: Measure) -> list[Table]:
        """The tables of those keys."""
        in_dollars = measure.unit == "$/h"
        heading, spec = ("Price ($/MWh)", "z.3f") if in_dollars else ("Price (per MW)", "z.3g")
        return point_tables(self.keys(), Column("price", heading, spec))

    def case(self) -> Case:
        """The case whose power flow is this solution."""
        return with_normal_ratings(dispatched(self.network, self.optimum.point))


@dataclass(frozen=True, repr=False, eq=False)
class Dispatch:
    """New devices with their settings, and the objective's value with them."""

    solution: PlacementSolution
    points: PerScenario[Solved]
    priced: bool
    before: PlacementSolution  # without new devices
    mode: str  # "free", "fixed-power" or "fixed-dispatch"
    flow_value: float | None  # in the case's own power flow, where the OPF leaves that behind

    @property
    def value(self) -> float:
        """In the objective's own unit, over the scenarios that have a solution."""
        assert self.solution.value is not None
        return self.solution.value

    @property
    def devices(self) -> tuple[Device, ...]:
        """The new devices, as set in the first scenario that has a solution."""
        return tuple(state.record for state in self._new_devices(self.points.first))

    @property
    def measure(self) -> Measure:
        """How the value reads."""
        return measure_of(self.solution.objective)

    @property
    def has_outages(self) -> bool:
        """Whether a scenario with an outage has a solution."""
        return any(self.points.scenarios[index].outage for index in self.solution.solved_in)

    def gain(self, scenarios: set[int]) -> float | None:
        """What the new devices gain in these scenarios. None unless all are solved both ways."""
        old, new = (each.within(scenarios).value for each in (self.before, self.solution))
        if old is None or new is None or scenarios - self.compared:
            return None
        return self.measure.gain(old, new)

    @property
    def compared(self) -> set[int]:
        """The scenarios that have a solution both with the new devices and without."""
        return self.before.solved_in & self.solution.solved_in

    def keys(self) -> dict[str, Any]:
        """The value, the new devices and, if they have a price, whether they pay."""
        keys = {"value": self.value, "devices": self.device_keys(self.points.first)}
        if len(self.points.scenarios) > 1:
            keys["unsolved"] = self.solution.unsolved
        return keys | self.term_keys() | self.economics()

    def keys_before(self) -> dict[str, Any] | None:
        """The first solved scenario's `point_keys` without the new devices, if it has both."""
        if not (self.solution.sites and self.before.solved):
            return None
        old = self.before.optima[self.points.first_index]
        return point_keys(self.points.first.network, old.point) if old else None

    def change_tables(self) -> list[Table]:
        """What the new devices change in that scenario."""
        if not (before := self.keys_before()):
            return []
        points = self.points
        tables = change_tables(points.first.network, before, points.first.keys())
        where = f" ({points.scenarios[points.first_index].name})" * (len(points.scenarios) > 1)
        return [replace(table, title=table.title + where) for table in tables]

    def term_keys(self) -> dict[str, Any]:
        """The key `terms`, if the objective is a sum."""
        return {"terms": self.solution.terms} if self.solution.objective.terms else {}

    def term_sentences(self) -> list[str]:
        """A sum with its terms' values."""
        objective, values = self.solution.objective, self.solution.terms
        shown = [f"{t.noun} {measure_of(t).show(values[t.name])}" for _, t in objective.terms]
        return [f"The sum is {objective.name}, with {listed(shown)}."] if shown else []

    def device_keys(self, solved: Solved) -> list[dict[str, Any]]:
        """The new devices in one scenario."""
        rows = [device_keys(state, solved.network.sites) for state in self._new_devices(solved)]
        for row, (site, size) in zip(rows, solved.optimum.sizes_mvar.items(), strict=False):
            row |= {
                "size_mvar": size,
                "investment_usd": site.price and site.price.investment_usd(size),
            }
        return rows

    def economics(self) -> dict[str, Any]:
        """The investment, and the years until the saving in generation has repaid it."""
        if not self.priced:
            return {}
        # A device that is out with its line in one scenario has its size in another.
        built = {s: mvar for found in self.solution.solved for s, mvar in found.sizes_mvar.items()}
        sizes = [(site.price, size) for site, size in built.items() if site.price]
        investment = float(sum(price.investment_usd(size) for price, size in sizes))
        if self.solution.objective.charge is not Price.hourly_usd:  # no saving in $/h is known
            return {"investment_usd": investment}
        hourly = float(sum(price.hourly_usd(size) for price, size in sizes))
        intact = replace(self, solution=self.solution.intact, before=self.before.intact)
        # Unless it is known how long an outage lasts, a year's saving is not.
        gain = (
            None
            if self.has_outages and not self.points.scenarios[0].timed
            else intact.gain(self.compared)
        )
        yearly = 0 if gain is None else HOURS_A_YEAR * (gain + hourly)
        return {
            "generation_cost": intact.value - hourly,
            "investment_usd": investment,
            "payback_years": investment / yearly if sizes and yearly > 0 else None,
        }

    def economics_sentences(self) -> list[str]:
        """What the value is made of: a sum's terms, or the economics if anything is built."""
        economics = self.economics()
        if "payback_years" not in economics or not self.solution.sites:
            return self.term_sentences()
        years = economics["payback_years"]
        repaid = ""
        if years is not None:
            time = f"{years:.1f} years" if years >= 0.1 else f"{math.ceil(365 * years)} days"
            repaid = f", which the saving repays in {time}"
        generation = self.measure.show(economics["generation_cost"])
        price = f"${economics['investment_usd']:,.0f}"
        return [f"Generation costs {generation}. The investment is {price}{repaid}."]

    def warnings(self) -> list[str]:
        """Of the scenarios without a solution, and of the solutions."""
        return self.points.warnings(lambda at: reversal_warnings(at.network, at.optimum.point))

    def title(self) -> str:
        """The case's name, with the scenario if there is but one."""
        case = self.points.first.network.case
        return case.name if self.scope() else self.points.title(case)

    def scope(self) -> str:
        """Over which scenarios the value was taken, if there are several."""
        mean = "the weighted mean" if self.points.weighted else "the mean"
        return self.points.over(mean if self.solution.objective.averaged else "the worst")

    def _new_devices(self, solved: Solved) -> tuple[DeviceState, ...]:
        states = solved.optimum.point.devices
        return states[len(states) - sum(map(solved.network.holds, self.solution.sites)) :]
