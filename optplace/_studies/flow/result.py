"""The result of `flow`."""

from dataclasses import dataclass
from statistics import fmean
from typing import Any, NamedTuple

from optplace._report.chart import Chart
from optplace._report.result import Result
from optplace._report.table import Table
from optplace._report.wording import Measure, counted, listed
from optplace._studies.flow.extremes import EXTREME_COLUMNS, extreme_keys, worst_of
from optplace._studies.shared.point.keys import point_keys, point_summary, point_tables
from optplace._studies.shared.scenarios import PerScenario, scenario_table
from optplace.cases import Case
from optplace.cases.devices import Device
from optplace.formulations.network import Network
from optplace.formulations.point import OperatingPoint, losses_mw, with_voltages_and_output

_LOSSES = Measure("losses", "MW", "z.4f")


class Flow(NamedTuple):
    """One scenario's network and its solution."""

    network: Network
    point: OperatingPoint


@dataclass(kw_only=True, repr=False, eq=False)
class FlowResult(Result):
    """A power flow for each scenario. The properties describe the first that has one."""

    command = "flow"

    _flows: PerScenario[Flow]

    @property
    def losses_mw(self) -> float:
        """Generation less load."""
        return losses_mw(*self._flows.first)

    @property
    def iterations(self) -> int:
        """How many Newton steps were taken."""
        return self._flows.first.point.iterations

    @property
    def devices(self) -> tuple[Device, ...]:
        """The devices with their settings as solved."""
        return tuple(state.record for state in self._flows.first.point.devices)

    @property
    def case(self) -> Case:
        """The case with the solved voltages and generation stored in it."""
        return with_voltages_and_output(*self._flows.first)

    def _keys(self) -> dict[str, Any]:
        scenarios = self._flows.keys(lambda flow: _summary(flow) | point_keys(*flow))
        return point_keys(*self._flows.first) | scenarios

    def _answer(self) -> list[str]:
        flows, network = self._flows, self._flows.first.network
        losses = (
            f"losses {self.losses_mw:z.4f} MW, solved in {counted(self.iterations, 'iteration')}."
        )
        summary = point_summary(network, point_keys(*flows.first))
        if len(flows.scenarios) == 1:
            return [f"{flows.title(network.case)}: {losses}", summary]
        pairs = zip(flows.scenarios, flows.answers, strict=True)
        solved = [(scenario, _summary(flow)) for scenario, flow in pairs if flow]
        worst = worst_of([(scenario.name, keys) for scenario, keys in solved])
        name, total = network.case.name, len(flows.scenarios)
        answer = [f"{name}: over {len(solved)} scenarios, {worst}."]
        if unsolved := [scenario.name for scenario in flows.unsolved]:
            which = f"{len(unsolved)} of {total} scenarios: {listed(unsolved, short=True)}"
            answer = [f"{name}: no solution in {which}.", f"In the rest, {worst}."]
        answer += [f"In {solved[0][0].name}: {losses} {summary}"]
        if len(solved) > 1:
            values = [keys["value"] for _, keys in solved]
            mean = fmean(values, [scenario.weight for scenario, _ in solved])
            answer.append(
                f"Over {len(solved)} solved scenarios, losses average {mean:z.4f} MW"
                f"{' by their weights' * flows.weighted} and reach {max(values):z.4f} MW."
            )
        return answer

    def _charts(self) -> list[Chart]:
        from optplace._studies.shared.point.charts import point_charts, scenario_charts

        flows = self._flows
        losses = [losses_mw(*flow) if flow else None for flow in flows.answers]
        of_first = point_charts(flows, point_keys(*flows.first))
        return of_first + scenario_charts(flows.scenarios, _LOSSES, losses)

    def _tables(self) -> list[Table]:
        tables = point_tables(point_keys(*self._flows.first))
        if not (rows := self._flows.keys(_summary).get("scenarios")):
            return tables
        if any(row["outage"] for row in rows):  # a terminal shows only the first rows
            rows.sort(key=_worst_first)
        return [scenario_table(rows, _LOSSES.column(), *EXTREME_COLUMNS), *tables]


def _summary(flow: Flow) -> dict[str, Any]:
    return {"value": losses_mw(*flow)} | extreme_keys(flow.network, point_keys(*flow))


def _worst_first(row: dict[str, Any]) -> tuple[bool, float, float]:
    return row["value"] is not None, -(row.get("highest_loading") or 0), row.get("lowest_vm", 0)
