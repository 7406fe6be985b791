"""The result of `flow`."""

from dataclasses import dataclass
from statistics import fmean
from typing import Any, NamedTuple

from optplace._results.point import losses_mw, point_keys, point_summary, point_tables
from optplace._results.result import Result
from optplace._results.scenarios import PerScenario
from optplace._results.table import Column, Table
from optplace._results.wording import counted
from optplace.cases import Case
from optplace.cases.devices import Device
from optplace.formulations.network import Network
from optplace.formulations.point import OperatingPoint, with_voltages_and_output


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
        scenarios = self._flows.keys(lambda flow: _value(flow) | point_keys(*flow))
        return point_keys(*self._flows.first) | scenarios

    def _answer(self) -> list[str]:
        flows, network = self._flows, self._flows.first.network
        answer = [
            (
                f"{flows.title(network.case)}: losses {self.losses_mw:z.4f} MW, "
                f"solved in {counted(self.iterations, 'iteration')}."
            ),
            point_summary(network, point_keys(*flows.first)),
        ]
        if len(losses := [losses_mw(*flow) for flow in flows.solved]) > 1:
            answer.append(
                f"Over {len(losses)} solved scenarios, losses average "
                f"{fmean(losses):z.4f} MW and reach {max(losses):z.4f} MW."
            )
        return answer

    def _tables(self) -> list[Table]:
        scenarios = self._flows.tables(_value, Column("value", "Losses (MW)", "z.4f"))
        return [*scenarios, *point_tables(point_keys(*self._flows.first))]


def _value(flow: Flow) -> dict[str, Any]:
    return {"value": losses_mw(*flow)}
