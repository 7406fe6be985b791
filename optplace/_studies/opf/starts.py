"""Each scenario's network as its OPF takes it, and what its own power flow tells."""

from collections.abc import Collection
from functools import cached_property
from statistics import fmean

from optplace._report.wording import listed
from optplace._studies.opf.assumptions import moved_limit_warnings
from optplace.algorithms.parallel.machine import one_thread
from optplace.cases import Case
from optplace.cases.scenarios import Scenario
from optplace.formulations.errors import CutOff, NoSolution
from optplace.formulations.network import Network
from optplace.formulations.opf.held import starting_from_flow
from optplace.formulations.opf.model import OpfSettings


class Starts:
    """`networks` has None where an outage cuts off a load."""

    def __init__(self, case: Case, scenarios: list[Scenario], settings: OpfSettings) -> None:
        self._scenarios, self._settings = scenarios, settings
        self._as_given = [_network(scenario.apply(case)) for scenario in scenarios]
        self._without_flow: list[str] = []
        self.networks = self._as_given
        if settings.dispatch != "free":
            with one_thread():  # as in a worker, to the last bit
                self.networks = list(map(self._held, scenarios, self._as_given))

    @property
    def warnings(self) -> list[str]:
        """Of the limits that were moved out, and of the scenarios that have no power flow."""
        broken = [network.broken_limits if network else () for network in self.networks]
        warnings = moved_limit_warnings(self._scenarios, broken)
        if self._without_flow:
            warnings.append(
                f"The power flow has no solution in {listed(self._without_flow, short=True)}, so "
                "the OPF holds the case's own set-points there, within the case's own limits."
            )
        return warnings

    def flow_value(self, among: Collection[int]) -> float | None:
        """The losses or the highest loading in these scenarios' power flows, if the OPF differs."""
        values = {i: value for i in sorted(among) if (value := self._flow_values[i]) is not None}
        if not values or len(values) < len(among):
            return None
        if self._settings.objective.averaged:
            return fmean(values.values(), [self._scenarios[index].weight for index in values])
        return max(values.values())

    def _held(self, scenario: Scenario, network: Network | None) -> Network | None:
        dispatch = self._settings.dispatch
        may_exceed = any(each.keeps_ratings for each in self._settings.objectives)
        try:
            return starting_from_flow(network, dispatch, may_exceed) if network else None
        except NoSolution:
            self._without_flow.append(scenario.name)
            return network

    @cached_property
    def _flow_values(self) -> list[float | None]:
        if self._settings.dispatch == "fixed-dispatch":
            return [None] * len(self._as_given)
        return [self._in_flow(each) if each else None for each in self._as_given]

    def _in_flow(self, network: Network) -> float | None:
        if (value_of := self._settings.objective.flow_value) is None:
            return None
        from optplace.formulations.flow import solve_flow  # loads SciPy, which an OPF does without

        try:
            return value_of(network, solve_flow(network))
        except NoSolution:
            return None


def _network(case: Case) -> Network | None:
    try:
        return Network(case)
    except CutOff:
        return None
