"""IDAS, a short stretch at a time."""

import io
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout

import casadi
import numpy as np

from optplace.formulations.dynamics.dae import Dae
from optplace.formulations.network import Floats

# Time is scaled so that one solver serves every stretch: setting one up is costly.
_POINTS = 100
# How many equal steps a stretch can have.
COUNTS = tuple(count for count in range(_POINTS, 0, -1) if _POINTS % count == 0)

_OPTIONS = {
    "reltol": 1e-7,
    "abstol": 1e-9,
    "max_step_size": 0.005,  # of a stretch; or swings as small as the tolerances would ring false
    "linear_solver": "csparse",
    "suppress_algebraic": True,
    "max_num_steps": 5000,
    "disable_internal_warnings": True,
    "show_eval_warnings": False,
}


class Integrator:
    """Advances a DAE from a consistent point."""

    def __init__(self, dae: Dae) -> None:
        span = casadi.SX.sym("span")
        # IDAS needs a state even where the grid has none, so the clock is one.
        problem = {
            "x": casadi.vertcat(dae.x.symbols, casadi.SX.sym("clock")),
            "z": dae.y.symbols,
            "p": casadi.vertcat(dae.p.symbols, span),
            "ode": span * casadi.vertcat(dae.f, 1),
            "alg": dae.g,
        }
        grid = np.linspace(0, 1, _POINTS + 1)[1:]
        self._idas = casadi.integrator("simulation", "idas", problem, 0, grid, _OPTIONS)

    def advance(
        self, x: Floats, y: Floats, p: Floats, span_s: float, count: int
    ) -> tuple[casadi.DM, casadi.DM] | None:
        """x and y after each of `count` equal steps, as columns; None if IDAS fails."""
        with _interrupt_deferred(), redirect_stdout(io.StringIO()), redirect_stderr(io.StringIO()):
            try:
                found = self._idas(x0=np.append(x, 0), z0=y, p=np.append(p, span_s))
            except RuntimeError:
                return None
        stride = _POINTS // count
        xs, ys = found["xf"][: len(x), stride - 1 :: stride], found["zf"][:, stride - 1 :: stride]
        return (xs, ys) if xs.is_regular() and ys.is_regular() else None


@contextmanager
def _interrupt_deferred() -> Iterator[None]:
    """Hold Ctrl-C back until the end, since CasADi would pass it off as a failure."""
    handler = signal.getsignal(signal.SIGINT)
    if threading.current_thread() is not threading.main_thread() or not callable(handler):
        yield
        return
    caught: list[int] = []
    signal.signal(signal.SIGINT, lambda number, _: caught.append(number))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)
        if caught:
            handler(signal.SIGINT, None)
