"""Compiles a Pyomo model to CasADi once, and solves it with CasADi's Ipopt."""

from collections.abc import Sequence
from typing import Any

import casadi
import numpy as np
import pyomo.core as pyo
from pyomo.core.expr.numvalue import is_constant

from optplace._memory import MB, OutOfMemory, claim_blas_buffers, require_room
from optplace.formulations.network import Floats, Ints
from optplace.formulations.nlp.rows import Rows
from optplace.formulations.nlp.solver import IPOPT_OPTIONS, Solution, Solver
from optplace.formulations.nlp.terms import Splitter

_COLD = IPOPT_OPTIONS | {
    "mumps_pivot_order": 0,  # AMD, which is the quickest here to find its order
    "option_file_name": "",
    "sb": "yes",
}
_WARM = _COLD | {
    "max_iter": 100,  # a warm solve takes about ten, and an infeasible one would take hundreds
    "mu_init": 1e-4,
    "warm_start_init_point": "yes",
    # These skip safeguards. The test of convergence is the same, and a failure is retried cold.
    "fast_step_computation": "yes",
    "mumps_permuting_scaling": 0,
    "mumps_scaling": 0,
}
# Ipopt has other words for it when its linear solver, or a function, runs out of memory.
_SURE_FAILURES = ("Infeasible_Problem_Detected", "Maximum_Iterations_Exceeded")
_BYTES_PER_NONZERO = 1000  # of the derivatives; more than their factors take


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
        super().__init__(model, verbose)
        if not casadi.has_nlpsol("ipopt"):  # loads it, with its BLAS
            require_room(128 * MB)
        claim_blas_buffers()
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
        scale, multipliers = casadi.MX.sym("scale"), casadi.MX.sym("multipliers", len(bodies))
        hessian = objective.hessian(scale) + rows.hessian(multipliers)
        self._x, self._p, self._f = x, p, objective.values()
        self._gradient, self._jacobian = casadi.densify(objective.jacobian().T), rows.jacobian()
        self._bodies = casadi.Function("bodies", [x, p], [rows.values()])
        self._hessian = casadi.Function("hessian", [x, p, scale, multipliers], [hessian])
        self._nonzeros = self._jacobian.nnz() + hessian.nnz()
        self._ipopts: dict[tuple[bool, int], casadi.Function] = {}

    def solve(self, near: Solution | None = None) -> Solution:
        """Solve with the parameters as they stand, warm if a solution `near` is given."""
        inputs = {name: numbers.now() for name, numbers in self._inputs.items()}
        inputs["x0"], every = self.values(), np.arange(len(self.rows))
        if near and self.slack_rows:
            found = self._run(inputs, near, np.delete(every, self.slack_rows))
            bodies = np.array(self._bodies(found.x, inputs["p"]).nonzeros())
            kept = (inputs["lbg"] <= bodies) & (bodies <= inputs["ubg"])
            if found.solved and kept[self.slack_rows].all():
                return found
        return self._run(inputs, near, every)

    def _run(self, inputs: dict[str, Floats], near: Solution | None, rows: Ints) -> Solution:
        inputs = inputs | {name: inputs[name][rows] for name in ("lbg", "ubg")}
        if near:
            inputs |= {"lam_g0": near.row_multipliers[rows], "lam_x0": near.bound_multipliers}
        if (key := (near is not None, len(rows))) not in self._ipopts:
            self._ipopts[key] = self._ipopt(_WARM if near else _COLD, rows.tolist())
        found, statistics = self._ipopts[key](**inputs), self._ipopts[key].stats()
        if statistics["return_status"] == "Insufficient_Memory":
            raise OutOfMemory
        if not statistics["success"] and statistics["return_status"] not in _SURE_FAILURES:
            require_room(16 * MB + _BYTES_PER_NONZERO * self._nonzeros)
        if statistics["return_status"] == "NonIpopt_Exception_Thrown":
            raise KeyboardInterrupt  # CasADi turns Ctrl-C into this status
        multipliers = np.zeros(len(self.rows))
        multipliers[rows] = found["lam_g"].nonzeros()
        return Solution(
            statistics["success"],
            statistics["return_status"].replace("_", " ").lower(),
            statistics["iter_count"],
            float(found["f"]),
            np.array(found["x"].nonzeros()),
            multipliers,
            np.array(found["lam_x"].nonzeros()),
        )

    def _ipopt(self, strategy: dict[str, Any], rows: list[int]) -> casadi.Function:
        """Ipopt on some of the constraints."""
        x, p = self._x, self._p
        scale, multipliers = casadi.MX.sym("scale"), casadi.MX.sym("multipliers", len(rows))
        spread = casadi.MX.zeros(len(self.rows))
        spread[rows] = multipliers
        hessian = self._hessian(x, p, scale, spread)
        # Two of these must have the values as a first output, which Ipopt never reads.
        jacobian = [casadi.MX(len(rows), 1), self._jacobian[rows, :]]
        options = {
            "grad_f": casadi.Function("grad_f", [x, p], [casadi.MX(1, 1), self._gradient]),
            "jac_g": casadi.Function("jac_g", [x, p], jacobian),
            "hess_lag": casadi.Function("hess_lag", [x, p, scale, multipliers], [hessian]),
            "ipopt": strategy | self.options | {"print_level": 5 if self._verbose else 0},
            "print_time": False,
            "show_eval_warnings": self._verbose,
            "calc_lam_p": False,
            "no_nlp_grad": True,
        }
        problem = {"x": x, "p": p, "f": self._f, "g": self._bodies(x, p)[rows]}
        return casadi.nlpsol("opf", "ipopt", problem, options)
