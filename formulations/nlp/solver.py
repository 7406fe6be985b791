"""What the two routes to Ipopt have in common."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Protocol

import numpy as np
import pyomo.core as pyo

from optplace.formulations.network import Floats
from optplace.formulations.nlp.form import Form, Inputs, Translation

IPOPT_OPTIONS = {
    "tol": 1e-8,
    "max_iter": 500,
    # Ipopt's own "acceptable" lets a bus be out of balance by 0.01 pu.
    "acceptable_constr_viol_tol": 1e-7,
    "acceptable_compl_inf_tol": 1e-5,
    "honor_original_bounds": "yes",
    # Values are put back within their bounds, and a stiff branch makes a mismatch of that step.
    "bound_relax_factor": 1e-10,
}
# For a start that is feasible but close to many limits. Ipopt would push it well inside them, and
# may then never find its way back.
STAY_AT_START: dict[str, Any] = {
    f"{start}{kind}bound_{measure}": 1e-8
    for start in ("", "warm_start_")
    for kind in ("", "slack_")
    for measure in ("push", "frac")
} | {"mu_init": 1e-6, "bound_mult_init_method": "mu-based", "warm_start_mult_bound_push": 1e-6}


@dataclass(frozen=True)
class Solution:
    """Ipopt's last iterate. The Lagrangian is objective + multiplier * body, as for bounds."""

    solved: bool
    status: str
    iterations: int
    objective: float
    x: Floats
    row_multipliers: Floats
    bound_multipliers: Floats  # positive at an upper bound


class Program(Protocol):
    """Ipopt on a form, which needs no model."""

    def run(self, inputs: Inputs, near: Solution | None, options: dict[str, Any]) -> Solution:
        """Solve with these numbers, warm if a solution `near` is given."""


class Solver(ABC):
    """Minimises a model from the values that its variables hold."""

    def __init__(self, model: pyo.ConcreteModel, verbose: bool) -> None:
        self.model, self._verbose = model, verbose
        self.variables = [v for v in model.component_data_objects(pyo.Var) if not v.fixed]
        self.rows = list(model.component_data_objects(pyo.Constraint, active=True))
        self.variable_index = {id(variable): i for i, variable in enumerate(self.variables)}
        self.slack_rows: list[int] = []
        self.options: dict[str, Any] = {}  # of Ipopt, set before the first solve
        self._row_index = {id(row): index for index, row in enumerate(self.rows)}

    @abstractmethod
    def solve(self, near: Solution | None = None) -> Solution:
        """Solve with the parameters as they stand, warm if a solution `near` is given."""

    @abstractmethod
    def program(self, form: Form) -> Program:
        """The same Ipopt on another problem."""

    @property
    def form(self) -> Form:
        """The model without its numbers."""
        return self._translation.form

    def inputs(self) -> Inputs:
        """A copy of its numbers as they stand."""
        return self._translation.now() | {"x0": self.values()}

    @cached_property
    def _translation(self) -> Translation:
        return Translation(self.model.objective.expr, self.variables, self.rows)

    def indices(self, parts: Iterable[Any]) -> list[int]:
        """Where some variables, or some constraints, stand among the others."""
        return [
            (self.variable_index if p.is_variable_type() else self._row_index)[id(p)] for p in parts
        ]

    def expect_slack(self, rows: Iterable[Any]) -> None:
        """Name, once, limits that a warm solve may leave out, as long as its answer keeps them."""
        self.slack_rows = [self._row_index[id(row)] for row in rows]

    def values(self) -> Floats:
        """What the variables hold now."""
        return np.array([variable.value or 0.0 for variable in self.variables], dtype=float)

    def load(self, x: Floats) -> None:
        """Put values into the variables."""
        for variable, value in zip(self.variables, x.tolist(), strict=True):
            variable.set_value(value, skip_validation=True)

    def multipliers(self, solution: Solution, rows: Iterable[Any]) -> Floats:
        """The multipliers of some constraints."""
        return solution.row_multipliers[[self._row_index[id(row)] for row in rows]]

    def bound_multipliers(self, solution: Solution, variables: Iterable[Any]) -> Floats:
        """The multipliers of some variables' bounds."""
        return solution.bound_multipliers[[self.variable_index[id(v)] for v in variables]]
