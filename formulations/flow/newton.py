"""Newton's iteration, with limits switched on the way, and Broyden's."""

from dataclasses import dataclass

import numpy as np

from optplace.formulations.flow.controls import Controls
from optplace.formulations.flow.equations import Equations
from optplace.formulations.flow.pattern import Solver
from optplace.formulations.network import Floats

NEAR = 0.05  # the mismatch below which reactive powers are good enough to compare with limits
_PATIENCE = 25  # steps without a switch
_MOST_STEPS = 200
_USUAL_TOLERANCE = 1e-8  # rounding is excused only at a bus where it exceeds this
_HOPELESS = 1e8
_STEP_LENGTHS = 0.5 ** np.arange(10)


@dataclass(frozen=True)
class Attempt:
    """Where an iteration ended."""

    x: Floats
    controls: Controls
    mismatch: Floats
    iterations: int
    converged: bool


def newton(
    equations: Equations, controls: Controls, start: Floats, tolerance: float, damped: bool
) -> Attempt:
    """Iterate until no mismatch exceeds `tolerance` and no source is left to switch.

    A `damped` iteration shortens each step until the mismatch falls, and switches only if solved.
    """
    x, steps, since_switch = start.copy(), 0, 0
    controls.hold(x)
    residual = equations.residual(x)
    allowed = _allowed(equations, tolerance)
    while True:
        mismatch = controls.mismatch(residual)
        worst = float(np.abs(mismatch).max())
        solved = bool((np.abs(mismatch) <= allowed).all())
        near = worst < NEAR and since_switch > 0 and not damped
        if (solved or near) and controls.switch(x, residual, 0.0 if solved else worst):
            controls.hold(x)
            residual, since_switch, solved = equations.residual(x), 0, False
            mismatch = controls.mismatch(residual)
        if solved or not worst < _HOPELESS or since_switch >= _PATIENCE or steps >= _MOST_STEPS:
            return Attempt(x, controls, mismatch, steps, solved and x[equations.vm].min() > 0)
        step = equations.pattern.solve(equations.jacobian(x), controls.free, mismatch)
        enough = max(float(np.linalg.norm(mismatch)), tolerance) if damped else np.inf
        for length in _STEP_LENGTHS:
            residual = equations.residual(x - length * step)
            if np.linalg.norm(controls.mismatch(residual)) < enough:
                break
        else:
            return Attempt(x, controls, mismatch, steps, converged=False)
        x, steps, since_switch = x - length * step, steps + 1, since_switch + 1


def broyden(
    equations: Equations, controls: Controls, start: Floats, tolerance: float, solve: Solver
) -> tuple[Attempt, Floats]:
    """Iterate with one Jacobian's `solve`, which each step improves. No source switches.

    Returns the residual at the end too.
    """
    x, allowed = start, _allowed(equations, tolerance)
    steps: list[Floats] = []
    squares: list[float] = []
    while True:
        residual = equations.residual(x)
        mismatch = controls.mismatch(residual)
        solved = bool((np.abs(mismatch) <= allowed).all())
        if solved or len(steps) >= _PATIENCE or (steps and not squares[-1] <= squares[0]):
            return Attempt(x, controls, mismatch, len(steps), solved), residual
        step = -solve(mismatch)
        for earlier, later, square in zip(steps, steps[1:], squares, strict=False):
            step += later * (earlier @ step / square)
        if steps:
            step /= 1 - steps[-1] @ step / squares[-1]
        steps.append(step)
        squares.append(float(step @ step))
        x = x + step


def _allowed(equations: Equations, tolerance: float) -> Floats:
    return np.where(equations.rounding > _USUAL_TOLERANCE, equations.rounding, 0.0) + tolerance
