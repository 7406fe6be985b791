"""Whether the linear model of a case rings as its simulation does."""

import casadi
import numpy as np
from scipy.linalg import expm

import optplace
from optplace.formulations.dynamics.system import System

START_S = 0.1


def linear_response(case, step, signals, times):
    """The roots, and each signal's change at these times after the inputs step."""
    built = System(case)
    sizes = {built.input(name): size for name, size in step.items()}
    dae = built.finish(signals)
    sides = casadi.vertcat(dae.f, *(dae.signals[name] for name in signals), dae.g)
    unknowns = casadi.vertcat(dae.x.symbols, dae.p.symbols, dae.y.symbols)
    jacobian = dae.function([casadi.jacobian(sides, unknowns)])
    j = jacobian(dae.x.start, dae.y.start, dae.p.start).full()
    n, m = len(dae.x.names), len(dae.y.names)
    j = j[:-m, :-m] - j[:-m, -m:] @ np.linalg.solve(j[-m:, -m:], j[-m:, :-m])
    # The step is one more state, which stays at 1.
    j = np.column_stack([j[:, :n], j[:, n:] @ [sizes.get(name, 0.0) for name in dae.p.names]])
    moving = np.vstack([j[:n], np.zeros(n + 1)])
    changes = np.array([j[n:] @ expm(moving * time)[:, -1] for time in times])
    return np.linalg.eigvals(j[:n, :n]), dict(zip(signals, changes.T, strict=True))


def ringing_error(case, step, signals, *, until=3.0, time_step=0.005):
    """The largest gap between the simulated and the linear response, as a share of the swing.

    `step` is small, such as {"vref@1": 1e-4}. A signal that moves in neither is a failure.
    """
    run = optplace.simulate(
        case, step=step, start=START_S, until=until, time_step=time_step, signals=list(signals)
    )
    time = np.asarray(run.time)
    rows = np.flatnonzero(time > START_S + 2 * time_step)[::10]
    roots, linear = linear_response(case, step, signals, time[rows] - START_S)
    for mode in optplace.modes(case).modes:  # these are the roots that a user is shown
        assert np.abs(roots.imag / (2 * np.pi) - mode.frequency_hz).min() < 1e-5
    errors = []
    for name, expected in linear.items():
        simulated = np.asarray(run.signals[name])
        assert np.abs(expected).max() > 0, f"{name} does not move in the linear model"
        errors.append(
            np.abs(simulated[rows] - simulated[0] - expected).max() / np.abs(expected).max()
        )
    return max(errors)
