"""The result of `flow`."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import count
from statistics import fmean
from typing import Any

from optplace._report.report import Chart
from optplace._report.result import Result
from optplace._report.table import Column, Table
from optplace._report.wording import Measure, counted, listed
from optplace._studies.flow.kept import Flow, Kept
from optplace._studies.shared.point.keys import point_keys, point_summary, point_tables
from optplace._studies.shared.scenarios import PerScenario, emergency_sentence, scenario_table
from optplace._studies.shared.watch import report_progress
from optplace.cases import Case
from optplace.cases.devices import Device
from optplace.cases.outages import with_normal_ratings
from optplace.formulations.point import losses_mw, with_voltages_and_output

LOSSES = Measure("losses", "MW", "z.4f")
EXTREME_COLUMNS = (
    Column("highest_loading", "Highest loading", ".1%"),
    Column("highest_loading_at", "On"),
    Column("lowest_vm", "Lowest V (pu)", ".4f"),
    Column("lowest_vm_at", "At bus", "d"),
    Column("highest_vm", "Highest V (pu)", ".4f"),
)


@dataclass(kw_only=True, repr=False, eq=False)
class FlowResult(Result):
    """A power flow for each scenario. The properties describe the first that has one."""

    command = "flow"

    _flows: PerScenario[Kept]

    @cached_property
    def _first(self) -> Flow:
        return self._flows.first.whole()

    @property
    def losses_mw(self) -> float:
        """Generation less load."""
        return losses_mw(*self._first)

    @property
    def iterations(self) -> int:
        """How many steps were taken."""
        return self._first.point.iterations

    @property
    def devices(self) -> tuple[Device, ...]:
        """The devices with their settings as solved."""
        return tuple(state.record for state in self._first.point.devices)

    @property
    def case(self) -> Case:
        """The case with the solved voltages and generation stored in it."""
        return with_normal_ratings(with_voltages_and_output(*self._first))

    def _keys(self) -> dict[str, Any]:
        done, most = count(), len(self._flows.solved)

        def expanded(flow: Kept) -> dict[str, Any]:
            report_progress("Listing each scenario's buses and branches", next(done), most)
            return flow.summary | point_keys(*flow.whole())

        scenarios = self._flows.keys(expanded)
        return point_keys(*self._first) | scenarios

    def _answer(self) -> list[str]:
        flows, network = self._flows, self._first.network
        steps = counted(self.iterations, "iteration")
        losses = f"losses {self.losses_mw:z.4f} MW, solved in {steps}."
        extremes = point_summary(network, point_keys(*self._first))
        if len(flows.scenarios) == 1:
            return [f"{flows.title(network.case)}: {losses}", extremes]
        pairs = zip(flows.scenarios, flows.answers, strict=True)
        solved = [(scenario, flow.summary) for scenario, flow in pairs if flow]
        worst = worst_of([(scenario.name, keys) for scenario, keys in solved])
        name, total = network.case.name, len(flows.scenarios)
        answer = [f"{name}: over {len(solved)} scenarios, {worst}."]
        if unsolved := [scenario.name for scenario in flows.unsolved]:
            which = f"{len(unsolved)} of {total} scenarios: {listed(unsolved, short=True)}"
            answer = [f"{name}: no solution in {which}.", f"In the rest, {worst}."]
        answer += [f"In {solved[0][0].name}: {losses} {extremes}"]
        if len(solved) > 1:
            values = [keys["value"] for _, keys in solved]
            mean = fmean(values, [scenario.weight for scenario, _ in solved])
            answer.append(
                f"Over {len(solved)} solved scenarios, losses average {mean:z.4f} MW"
                f"{' by their weights' * flows.weighted} and reach {max(values):z.4f} MW."
            )
        if (emergency := flows.scenarios[-1].emergency) != 1:
            answer.append(emergency_sentence(emergency))
        return answer

    def _charts(self) -> list[Chart]:
        from optplace._studies.shared.point.charts import point_charts, scenario_charts

        flows = self._flows
        losses = [flow.summary["value"] if flow else None for flow in flows.answers]
        of_first = point_charts(flows, point_keys(*self._first))
        return of_first + scenario_charts(flows.scenarios, LOSSES, losses)

    def _tables(self) -> list[Table]:
        tables = point_tables(point_keys(*self._first))
        if not (rows := self._flows.keys(lambda flow: flow.summary).get("scenarios")):
            return tables
        if ranked := any(row["outage"] for row in rows):  # a terminal shows only the first rows
            rows.sort(key=worst_first)
        scenarios = scenario_table(rows, LOSSES.column(), *EXTREME_COLUMNS)
        return [replace(scenarios, ranked=ranked), *tables]


def worst_first(row: dict[str, Any]) -> tuple[bool, float, float]:
    """Sorts by `summary`: no solution, then a high loading, then a low voltage."""
    return row["value"] is not None, -(row.get("highest_loading") or 0), row.get("lowest_vm", 0)


def worst_of(named: Sequence[tuple[str, dict[str, Any]]]) -> str:
    """The worst among scenarios' names and their `summary`, as a clause."""
    low_in, low = min(named, key=lambda each: each[1]["lowest_vm"])
    high_in, high = max(named, key=lambda each: each[1]["highest_vm"])
    voltages = (
        f"voltages run from {low['lowest_vm']:.4f} pu (bus {low['lowest_vm_at']}, {low_in}) "
        f"to {high['highest_vm']:.4f} pu (bus {high['highest_vm_at']}, {high_in})"
    )
    if not (rated := [each for each in named if each[1]["highest_loading"] is not None]):
        return voltages
    name, worst = max(rated, key=lambda each: each[1]["highest_loading"])
    loading = f"{worst['highest_loading']:.2%} ({worst['highest_loading_at']}, {name})"
    return f"the highest loading is {loading}, and {voltages}"
