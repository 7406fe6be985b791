"""Compiles a Pyomo model to CasADi once, and solves it with CasADi's Ipopt."""

from collections.abc import Sequence
from typing import Any

import casadi
import numpy as np
import pyomo.environ as pyo
from pyomo.core.expr.numvalue import is_constant

from optplace.formulations.network import Floats
from optplace.formulations.nlp.rows import Rows
from optplace.formulations.nlp.solver import (
    BOUND_RELAXATION,
    MOST_ITERATIONS,
    MOST_WARM_ITERATIONS,
    TOLERANCE,
    Solution,
    Solver,
)
from optplace.formulations.nlp.terms import Splitter

_COLD = {"max_iter": MOST_ITERATIONS}
_WARM = {
    "max_iter": MOST_WARM_ITERATIONS,
    "mu_strategy": "adaptive",
    "warm_start_init_point": "yes",
}


class _Numbers:
    """An array in which a few entries follow mutable parameters."""

    def __init__(self, fixed: Sequence[float], mutable: dict[int, Any]) -> None:
        self._array = np.array(fixed, dtype=float)
        self._indices, self._sources = list(mutable), list(mutable.values())

    @classmethod
    def of_bounds(cls, bounds: Sequence[Any], absent: float) -> "_Numbers":
        fixed = [absent if bound is None else pyo.value(bound) for bound in bounds]
        return cls(fixed, {i: b for i, b in enumerate(bounds) if not is_constant(b)})

    def now(self) -> Floats:
        self._array[self._indices] = [source() for source in self._sources]
        return self._array


class InProcess(Solver):
    """Later solves see new parameter values, but no new variable or constraint."""

    def __init__(self, model: pyo.ConcreteModel, verbose: bool = False) -> None:
        super().__init__(model)
        self._verbose = verbose
        lower, bodies, upper = zip(*(row.to_bounded_expression() for row in self.rows), strict=True)
        splitter = Splitter(self.variable_index)
        objective_terms, row_terms = splitter.split([model.objective.expr]), splitter.split(bodies)
        self._inputs = {
            "p": _Numbers(splitter.data, splitter.parameters),
            "lbx": _Numbers.of_bounds([variable.lower for variable in self.variables], -np.inf),
            "ubx": _Numbers.of_bounds([variable.upper for variable in self.variables], np.inf),
            "lbg": _Numbers.of_bounds(lower, -np.inf),
            "ubg": _Numbers.of_bounds(upper, np.inf),
        }
        x, p = casadi.MX.sym("x", len(self.variables)), casadi.MX.sym("p", len(splitter.data))
        objective, rows = Rows(objective_terms, 1, x, p), Rows(row_terms, len(bodies), x, p)
        f, g = objective.values(), rows.values()
        scale, multipliers = casadi.MX.sym("scale"), casadi.MX.sym("multipliers", len(bodies))
        hessian = objective.hessian(scale) + rows.hessian(multipliers)
        self._problem = {"x": x, "p": p, "f": f, "g": g}
        self._derivatives = {
            "grad_f": casadi.Function(
                "grad_f", [x, p], [f, casadi.densify(objective.jacobian().T)]
            ),
            "jac_g": casadi.Function("jac_g", [x, p], [g, rows.jacobian()]),
            "hess_lag": casadi.Function("hess_lag", [x, p, scale, multipliers], [hessian]),
        }
        self._ipopts: dict[bool, casadi.Function] = {}

    def solve(self, near: Solution | None = None) -> Solution:
        """Solve with the parameters as they stand, warm if a solution `near` is given."""
        inputs = {name: numbers.now() for name, numbers in self._inputs.items()}
        if near:
            inputs |= {"lam_g0": near.row_multipliers, "lam_x0": near.bound_multipliers}
        ipopt = self._ipopt(warm=near is not None)
        found = ipopt(x0=self.values(), **inputs)
        statistics = ipopt.stats()
        if statistics["return_status"] == "NonIpopt_Exception_Thrown":
            raise KeyboardInterrupt  # CasADi turns Ctrl-C into this status
        return Solution(
            statistics["success"],
            statistics["return_status"].replace("_", " ").lower(),
            statistics["iter_count"],
            float(found["f"]),
            *(np.array(found[name].nonzeros()) for name in ("x", "lam_g", "lam_x")),
        )

    def _ipopt(self, warm: bool) -> casadi.Function:
        if warm not in self._ipopts:
            ipopt = {
                "tol": TOLERANCE,
                "acceptable_constr_viol_tol": 10 * TOLERANCE,
                "acceptable_compl_inf_tol": 1e-5,
                "bound_relax_factor": BOUND_RELAXATION,
                "honor_original_bounds": "yes",
                "option_file_name": "",
                "print_level": 5 if self._verbose else 0,
                "sb": "yes",
            }
            options = {
                "ipopt": ipopt | (_WARM if warm else _COLD),
                "print_time": False,
                "show_eval_warnings": self._verbose,
                "calc_lam_p": False,
                "no_nlp_grad": True,
            }
            self._ipopts[warm] = casadi.nlpsol(
                "opf", "ipopt", self._problem, options | self._derivatives
            )
        return self._ipopts[warm]
