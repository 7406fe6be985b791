"""Compiles a Pyomo model to CasADi once, and solves it with CasADi's Ipopt."""

from typing import Any

import casadi
import numpy as np
import pyomo.core as pyo

from optplace._memory import MB, OutOfMemory, claim_blas_buffers, require_room
from optplace.formulations.network import Floats, Ints
from optplace.formulations.nlp.form import Form, Inputs
from optplace.formulations.nlp.progress import Iterations
from optplace.formulations.nlp.rows import Rows
from optplace.formulations.nlp.solver import IPOPT_OPTIONS, Solution, Solver

_COLD = IPOPT_OPTIONS | {
    "mumps_pivot_order": 0,  # AMD, which is the quickest here to find its order
    "option_file_name": "",
    "sb": "yes",
}
# These skip safeguards. The test of convergence is the same, and a failure is retried with them.
_HASTY = {"fast_step_computation": "yes", "mumps_permuting_scaling": 0, "mumps_scaling": 0}
_WARM = (_COLD | _HASTY) | {
    "max_iter": 100,  # a warm solve takes about ten, and an infeasible one would take hundreds
    "mu_init": 1e-4,
    "warm_start_init_point": "yes",
}
_PRUNED, _LARGE = 300, 2000  # variables
_KEPT = 4  # Ipopts of a pruned program, each of which holds its factors
_LARGE_COLD = _HASTY | {"mu_init": 10.0, "max_iter": 200}
# A device frees hundreds of a large grid's limits. From well inside them that takes half the steps.
_LARGE_WARM = {
    f"warm_start_{kind}bound_{measure}": 0.05
    for kind in ("", "slack_")
    for measure in ("push", "frac")
} | {"warm_start_mult_bound_push": 1.0, "mu_strategy": "adaptive", "max_iter": 150}
_ROUNDS = 3  # of taking broken limits back in, before all are
# Ipopt has other words for it when its linear solver, or a function, runs out of memory.
_SURE_FAILURES = ("Infeasible_Problem_Detected", "Maximum_Iterations_Exceeded")
_BYTES_PER_NONZERO = 1000  # of the derivatives; more than their factors take


class InProcess(Solver):
    """Later solves see new parameter values, but no new variable or constraint."""

    def __init__(self, model: pyo.ConcreteModel, verbose: bool = False) -> None:
        super().__init__(model, verbose)
        if not casadi.has_nlpsol("ipopt"):  # loads it, with its BLAS
            require_room(128 * MB)
        claim_blas_buffers()
        self._program = _Program(self.form, verbose, pruned=self.form.width >= _PRUNED)

    def program(self, form: Form) -> "_Program":
        """Ipopt on another problem."""
        return _Program(form, self._verbose)

    def solve(self, near: Solution | None = None) -> Solution:
        """Solve with the parameters as they stand, warm if a solution `near` is given."""
        inputs, program, options = self.inputs(), self._program, self.options
        tuned = self.form.width >= _LARGE and not options
        if not near:
            if tuned and (found := program.run(inputs, None, _LARGE_COLD)).solved:
                return found
            return program.run(inputs, None, options)
        options = _LARGE_WARM if tuned else options
        left_out = np.zeros(len(self.rows), dtype=bool)
        left_out[self.slack_rows] = True
        for _ in range((_ROUNDS if tuned else 1) if self.slack_rows else 0):
            found = program.run(inputs, near, options, np.flatnonzero(~left_out))
            if not found.solved:
                break
            bodies = np.array(program.bodies(found.x, inputs["p"]).nonzeros())
            kept = (inputs["lbg"] <= bodies) & (bodies <= inputs["ubg"])
            if kept[left_out].all():
                return found
            left_out &= kept
        return program.run(inputs, near, options)


class _Program:
    """A form's functions and derivatives, and an Ipopt for each way in which it is solved.

    A `pruned` one leaves out the derivatives that its data make zero. A device's ties to the
    sites where it is not would otherwise be dense rows in the factors.
    """

    def __init__(self, form: Form, verbose: bool, pruned: bool = False) -> None:
        self._count, self._verbose = form.height, verbose
        x, p = casadi.MX.sym("x", form.width), casadi.MX.sym("p", form.data)
        objective, rows = Rows(form.objective, 1, x, p), Rows(form.rows, form.height, x, p)
        scale, multipliers = casadi.MX.sym("scale"), casadi.MX.sym("multipliers", form.height)
        hessian = objective.hessian(scale) + rows.hessian(multipliers)
        self._x, self._p, self._f = x, p, objective.values()
        self._gradient, self._jacobian = casadi.densify(objective.jacobian().T), rows.jacobian()
        self.bodies = casadi.Function("bodies", [x, p], [rows.values()])
        self._hessian = casadi.Function("hessian", [x, p, scale, multipliers], [hessian])
        self._nonzeros = self._jacobian.nnz() + hessian.nnz()
        self._iterations = Iterations() if form.width >= _LARGE else None
        self._probe = casadi.Function("probe", [x, p], [self._jacobian]) if pruned else None
        self._ipopts: dict[tuple[Any, ...], tuple[casadi.Sparsity, casadi.Function]] = {}

    def run(
        self,
        inputs: Inputs,
        near: Solution | None,
        options: dict[str, Any],
        rows: Ints | None = None,
    ) -> Solution:
        """Solve with all the constraints, or with these `rows`."""
        rows = np.arange(self._count) if rows is None else rows
        inputs = inputs | {name: inputs[name][rows] for name in ("lbg", "ubg")}
        if near:
            inputs |= {"lam_g0": near.row_multipliers[rows], "lam_x0": near.bound_multipliers}
        ipopt = self._ipopt_for((_WARM if near else _COLD) | options, rows, inputs["p"])
        if self._iterations is not None:
            self._iterations.done = 0
        found, statistics = ipopt(**inputs), ipopt.stats()
        if statistics["return_status"] == "Insufficient_Memory":
            raise OutOfMemory
        if not statistics["success"] and statistics["return_status"] not in _SURE_FAILURES:
            require_room(16 * MB + _BYTES_PER_NONZERO * self._nonzeros)
        if statistics["return_status"] in ("NonIpopt_Exception_Thrown", "User_Requested_Stop"):
            raise KeyboardInterrupt  # CasADi turns Ctrl-C into one of these
        multipliers = np.zeros(self._count)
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

    def _ipopt_for(self, strategy: dict[str, Any], rows: Ints, data: Floats) -> casadi.Function:
        live = self._jacobian.sparsity()
        if self._probe is not None:  # only what no variable can change is still zero at NaN
            live = casadi.sparsify(self._probe(np.nan, data)).sparsity()
        key = (rows.tobytes(), *strategy.items())
        kept = self._ipopts.pop(key, None)
        if kept is None or not kept[0].is_equal(live):
            kept = live, self._ipopt(strategy, rows.tolist(), live)
        self._ipopts[key] = kept
        if self._probe is not None and len(self._ipopts) > _KEPT:
            del self._ipopts[next(iter(self._ipopts))]
        return kept[1]

    def _ipopt(
        self, strategy: dict[str, Any], rows: list[int], live: casadi.Sparsity
    ) -> casadi.Function:
        """Ipopt on some of the constraints, and on the `live` entries of their Jacobian."""
        x, p = self._x, self._p
        scale, multipliers = casadi.MX.sym("scale"), casadi.MX.sym("multipliers", len(rows))
        spread = casadi.MX.zeros(self._count)
        spread[rows] = multipliers
        hessian = self._hessian(x, p, scale, spread)
        # Two of these must have the values as a first output, which Ipopt never reads.
        jacobian = [casadi.MX(len(rows), 1), casadi.project(self._jacobian, live)[rows, :]]
        options = {
            "grad_f": casadi.Function("grad_f", [x, p], [casadi.MX(1, 1), self._gradient]),
            "jac_g": casadi.Function("jac_g", [x, p], jacobian),
            "hess_lag": casadi.Function("hess_lag", [x, p, scale, multipliers], [hessian]),
            "ipopt": strategy | {"print_level": 5 if self._verbose else 0},
            "print_time": False,
            "show_eval_warnings": self._verbose,
            "calc_lam_p": False,
            "no_nlp_grad": True,
        }
        if self._iterations is not None:
            options["iteration_callback"] = self._iterations
        problem = {"x": x, "p": p, "f": self._f, "g": self.bodies(x, p)[rows]}
        return casadi.nlpsol("opf", "ipopt", problem, options)
