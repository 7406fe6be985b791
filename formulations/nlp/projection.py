"""Newton's method for a point that keeps a form's constraints, at a fraction of Ipopt's cost."""

import casadi
import numpy as np

from optplace.formulations.network import Floats, Ints
from optplace.formulations.nlp.form import Form, Inputs
from optplace.formulations.nlp.rows import Rows

_STEPS, _TOLERANCE, _DIVERGED = 12, 1e-8, 1e3
_PUSH = 0.1  # the start is this share of each variable's range inside it
_LEFT = 0.2  # of its distance from a bound, after a step
_RIDGE = 1e-13  # for rows that no free variable enters


class Projection:
    """Meets the equalities by short steps, in which a variable near its bound moves least."""

    def __init__(self, form: Form) -> None:
        self._x, self._p = casadi.MX.sym("x", form.width), casadi.MX.sym("p", form.data)
        rows = Rows(form.rows, form.height, self._x, self._p)
        self._bodies = casadi.Function("bodies", [self._x, self._p], [rows.values()])
        self._jacobian = rows.jacobian()
        self._steps: dict[bytes, casadi.Function] = {}

    def run(self, inputs: Inputs) -> Floats | None:
        """A point near the start, or None if the one that it comes to breaks an inequality."""
        least, most, p = inputs["lbx"], inputs["ubx"], casadi.DM(inputs["p"])
        equal = np.flatnonzero(inputs["lbg"] == inputs["ubg"])
        push = _PUSH * np.minimum(most - least, 1)
        x = np.clip(inputs["x0"], least + push, most - push)
        for _ in range(_STEPS):
            bodies = np.array(self._bodies(x, p).nonzeros())
            excess = bodies - np.clip(bodies, inputs["lbg"], inputs["ubg"])
            if (worst := np.abs(excess[equal]).max()) < _TOLERANCE:
                return x if np.abs(excess).max() < _TOLERANCE else None
            if not worst < _DIVERGED:
                break
            below, above = np.minimum(x - least, 1), np.minimum(most - x, 1)
            step = self._step(equal)(x, p, np.minimum(below, above) ** 2, excess[equal])
            x = np.clip(x - step.nonzeros(), least + _LEFT * below, most - _LEFT * above)
            if not np.isfinite(x).all():
                break
        return None

    def _step(self, equal: Ints) -> casadi.Function:
        if (key := equal.tobytes()) not in self._steps:
            freedom, excess = casadi.MX.sym("w", self._x.numel()), casadi.MX.sym("r", len(equal))
            jacobian = self._jacobian[equal.tolist(), :]
            spread = casadi.diag(freedom) @ jacobian.T
            normal = jacobian @ spread + _RIDGE * casadi.DM.eye(len(equal))
            step = casadi.densify(spread @ casadi.solve(normal, excess, "ldl"))
            self._steps[key] = casadi.Function("step", [self._x, self._p, freedom, excess], [step])
        return self._steps[key]
