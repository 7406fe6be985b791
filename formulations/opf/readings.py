"""Variables for the quantities that a user's objective reads.

The multiplier of each one's definition is the objective's derivative by it.
"""

from functools import cached_property
from typing import Any

import numpy as np

from optplace.formulations.network import Floats
from optplace.formulations.nlp.solver import Solution, Solver
from optplace.formulations.opf.duals import Duals
from optplace.formulations.opf.grid import GridModel
from optplace.formulations.opf.part import Part
from optplace.formulations.physics.branch import Power


class Readings(Part):
    """Each is added when it is first read."""

    def __init__(self, model: GridModel) -> None:
        super().__init__(model)
        self.exact: dict[int, Any] = {}  # expressions as written, by the id of what is solved
        self.convex = True  # else multipliers do not bound a device's gain
        self._flows: dict[tuple[int, int], Power] = {}
        self._flow_rows: dict[tuple[int, int], tuple[Any, ...]] = {}
        self._losses_row = None

    def flow(self, branch: int, end: int) -> Power:
        """The power into a branch's end in pu, whichever device stands in for the branch."""
        if (key := (branch, end)) not in self._flows:
            shares = [(1, self.model.end_flows[key])]
            shares += [
                (device.at_end[branch, side], near if side == end else far)
                for device, (near, far) in self._carried
                for side in (0, 1)
                if (branch, side) in device.at_end
            ]
            totals = (sum(at * flow[part] for at, flow in shares) for part in (0, 1))
            variables, self._flow_rows[key] = zip(*map(self.define_by_row, totals), strict=True)
            self._flows[key] = Power(*variables)
        return self._flows[key]

    def losses_mw(self, expression: Any) -> Any:
        """A variable for the losses, which are the same for every objective."""
        if self._losses_row is None:
            self._losses, self._losses_row = self.define_by_row(expression / self._base_mva)
        return self._base_mva * self._losses

    def per_load_mw(self, duals: Duals) -> float:
        """What the Lagrangian gains by load, which the losses hold with a minus sign."""
        return -duals.multiplier(self._losses_row) / self._base_mva

    def flow_prices(self, solver: Solver, solution: Solution) -> Floats:
        """[(P, Q), branch, end]: the derivative of what is minimised."""
        prices = np.zeros((2, len(self.model.network.branches), 2))
        for (branch, end), rows in self._flow_rows.items():
            prices[:, branch, end] = solver.multipliers(solution, rows)
        return prices

    @property
    def _base_mva(self) -> float:
        return float(self.model.network.base_mva)

    @cached_property
    def _carried(self) -> list[tuple[Any, list[Power]]]:
        """Each device in a line, with variables for its flows, which keep the rows short."""
        return [
            (device, [Power(*map(self.define, flow)) for flow in device.flows])
            for device in (*self.model.fixed, *self.model.movable)
            if device.flows
        ]
