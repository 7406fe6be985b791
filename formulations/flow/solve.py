"""From a network to its operating point."""

from dataclasses import replace

import numpy as np

from optplace.cases.devices import B2b, Hvdc
from optplace.formulations.errors import NoSolution
from optplace.formulations.flow import messages
from optplace.formulations.flow.attempts import best_attempt
from optplace.formulations.flow.devices import ShuntElement
from optplace.formulations.flow.equations import Equations
from optplace.formulations.flow.expansion import Expansion
from optplace.formulations.flow.generators import Generators
from optplace.formulations.flow.newton import Attempt
from optplace.formulations.flow.pattern import Pattern
from optplace.formulations.network import Network
from optplace.formulations.physics.branch import Power
from optplace.formulations.point import DeviceState, OperatingPoint, link_state, shunt_state


def solve_flow(
    network: Network, *, q_limits: bool = True, tolerance: float = 1e-8
) -> OperatingPoint:
    """The power flow of a network with its devices. `tolerance` bounds every mismatch, in pu."""
    return SolvedFlow(network, q_limits=q_limits, tolerance=tolerance).point()


class SolvedFlow:
    """A power flow's equations at their solution `x`. Raises NoSolution if none is found."""

    def __init__(
        self,
        network: Network,
        *,
        q_limits: bool = True,
        tolerance: float = 1e-8,
        pattern: Pattern | None = None,
    ) -> None:
        """`pattern` is an earlier flow's, which is reused if it fits."""
        self.expansion = expansion = Expansion(network)
        self.equations = equations = Equations(expansion, q_limits, pattern)
        with np.errstate(all="ignore"):  # a diverging iteration overflows
            attempt = best_attempt(equations, Generators(equations.network, q_limits), tolerance)
        if attempt.converged:
            cause = messages.obstacle(equations, attempt)
        else:
            cause = messages.divergence(expansion, equations, attempt)
        if cause:
            raise NoSolution(f"{network.case.name}: {cause}")
        self.settle(attempt)

    def settle(self, attempt: Attempt) -> None:
        """Take this as the solution."""
        self.x, self.controls, self.iterations = attempt.x, attempt.controls, attempt.iterations
        self.warnings = (*self.expansion.warnings, *messages.concessions(self.equations, attempt))

    def point(self) -> OperatingPoint:
        """The solution over the network as it was given."""
        equations, x, dc = self.equations, self.x, self.expansion.given.dc
        drawn, own = equations.residual(x), len(dc.converters)
        for remote in equations.remotes:
            drawn[equations.vm][remote.plants] += remote.shares(x[remote.own_columns[0]])
        supply = np.reshape([x[c.own_columns] for c in equations.converters], (-1, 2))
        from_flow, to_flow = equations.branch_flows(x)
        generators = self.controls.generators
        return OperatingPoint(
            vm=x[equations.vm],
            va=x[equations.va],
            generation=generators.outputs(Power(drawn[equations.va], drawn[equations.vm])),
            from_flow=from_flow,
            to_flow=to_flow,
            dc_vm=x[equations.dc_vm][: len(dc.buses)],
            converter_supply=Power(*supply[:own].T),
            devices=self._device_states([Power(*row) for row in supply[own:].tolist()]),
            iterations=self.iterations,
            warnings=self.warnings,
        )

    def _device_states(self, link_supply: list[Power]) -> tuple[DeviceState, ...]:
        ends, states, base = iter(link_supply), [], self.expansion.network.base_mva
        for row, device in enumerate(self.expansion.devices):
            if isinstance(element := self.equations.devices.get(row), ShuntElement):
                vm = self.x[element.columns[0]]
                states.append(shunt_state(element.solved(self.x), vm, base))
            elif element:
                states.append(DeviceState(replace(element.solved(self.x), site=device.site)))
            elif isinstance(device, B2b | Hvdc):
                states.append(link_state(device, next(ends), next(ends), base))
            else:
                states.append(DeviceState(device))
        return tuple(states)
