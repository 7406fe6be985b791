"""Power flows after the loss of one branch, from the intact grid's solution and factors."""

from copy import copy
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from optplace.cases.topology import bridges
from optplace.formulations.flow import messages
from optplace.formulations.flow.attempts import is_plausible
from optplace.formulations.flow.newton import broyden
from optplace.formulations.flow.pattern import Solver, corrected
from optplace.formulations.flow.solve import SolvedFlow
from optplace.formulations.point import OperatingPoint

_MOST_SWITCHINGS = 12


class Outages:
    """Each outage starts afresh from `intact`, so none depends on those before it."""

    def __init__(self, intact: SolvedFlow, tolerance: float) -> None:
        self._intact, self._tolerance = intact, tolerance
        equations, given = intact.equations, intact.expansion.given
        ends = equations.network.from_bus.tolist(), equations.network.to_bus.tolist()
        under_devices = (given.sites.of(device).branch for device in given.devices)
        self._reshaping = bridges(zip(*ends, strict=True)) | {
            given.branch_index[row] for row in under_devices if row is not None
        }
        self._stored = equations.stored()
        self._slopes = equations.end_slopes(intact.x)

    def point(self, branch: int) -> OperatingPoint | None:
        """The solution over the intact network, with no flow in `branch`.

        None leaves the outage to a power flow of its own: it changes the islands or the devices,
        it is too severe for this iteration, or its solution may depend on the start.
        """
        if branch in self._reshaping or self._intact.controls.stuck.any():
            return None
        modes = [(device, device.mode) for device in self._intact.controls.regulators]
        try:
            with np.errstate(all="ignore"):  # a diverging iteration overflows
                return self._solved(branch)
        except np.linalg.LinAlgError:
            return None
        finally:
            for device, mode in modes:
                device.mode = mode

    def __getstate__(self) -> dict[str, Any]:
        """Without the factors, which cannot be pickled."""
        return {name: value for name, value in vars(self).items() if name != "_solve"}

    @cached_property
    def _solve(self) -> Solver:
        equations = self._intact.equations
        return equations.pattern.quick_solver(
            equations.jacobian(self._intact.x), self._intact.controls.free
        )

    def _solved(self, branch: int) -> OperatingPoint | None:
        flow = copy(self._intact)
        at, block = flow.equations.branch_block(branch, self._slopes)
        flow.equations = equations = flow.equations.without(branch)
        flow.controls = controls = flow.controls.copy()
        solve = corrected(self._solve, controls.free, at, -block)
        x, steps = flow.x, 0
        for _ in range(_MOST_SWITCHINGS):
            attempt, residual = broyden(equations, controls, x, self._tolerance, solve)
            x, steps = attempt.x.copy(), steps + attempt.iterations
            if not (attempt.converged and controls.switch(x, residual, 0.0)):
                break
            controls.hold(x)
            solve = equations.pattern.solver(equations.jacobian(x), controls.free)
        else:
            return None
        if not is_plausible(equations, attempt, self._stored) or controls.stuck.any():
            return None
        if messages.obstacle(equations, attempt):
            return None
        flow.settle(replace(attempt, iterations=steps))
        return flow.point()
