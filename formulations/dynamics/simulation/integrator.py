"""IDAS, a short stretch at a time."""

import io
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout

import casadi
import numpy as np

from optplace.formulations.dynamics.arrays import evaluate
from optplace.formulations.dynamics.dae import Dae, as_casadi
from optplace.formulations.network import Floats

# Time is scaled so that one solver serves every stretch: setting one up is costly.
MOST_STEPS = 100

_OPTIONS = {
    "reltol": 1e-7,
    "abstol": 1e-9,
    "max_step_size": 0.005,  # of a stretch; or swings as small as the tolerances would ring false
    "step0": 1e-4,  # likewise; from its own tiny first step, IDAS takes twenty factorisations
    "linear_solver": "csparse",
    "suppress_algebraic": True,
    "max_num_steps": 5000,
    "disable_internal_warnings": True,
    "show_eval_warnings": False,
}
# Enough to tell whether a large swing comes back.
_ROUGH = {"reltol": 1e-5, "abstol": 1e-6, "max_step_size": 0.05, "step0": 1e-3}


class Integrator:
    """Advances a DAE from a consistent point."""

    def __init__(self, dae: Dae, rough: bool = False) -> None:
        self._order = _least_fill_order(dae)
        problem, jacobian = _equations(dae, self._order)
        grid = np.linspace(0, 1, MOST_STEPS + 1)[1:]
        # CasADi would otherwise derive a slower Jacobian of its own.
        options = _OPTIONS | (_ROUGH if rough else {}) | {"cache": {"jacF": jacobian}}
        self._idas = casadi.integrator("simulation", "idas", problem, 0, grid, options)

    def advance(
        self, x: Floats, y: Floats, p: Floats, step_s: float, count: int
    ) -> tuple[Floats, Floats] | None:
        """x and y after each of `count` equal steps, as columns; None if IDAS fails."""
        stride = MOST_STEPS // count
        span_s = step_s * MOST_STEPS / stride  # beyond the last step, unless the steps divide it
        start = {"x0": np.append(x, 0), "z0": y[self._order], "p": np.append(p, span_s)}
        with _interrupt_deferred(), redirect_stdout(io.StringIO()), redirect_stderr(io.StringIO()):
            try:
                xs, ys, *_ = evaluate(self._idas, **start)
            except RuntimeError:
                return None
        steps = slice(stride - 1, count * stride, stride)
        xs, ys = xs[: len(x), steps], ys[np.argsort(self._order), steps]
        return (xs, ys) if np.isfinite(xs).all() and np.isfinite(ys).all() else None


def _equations(dae: Dae, order: list[int]) -> tuple[dict[str, casadi.MX], casadi.Function]:
    """The DAE as IDAS takes it, with y in this order, and the four blocks of its Jacobian."""
    span = casadi.SX.sym("span")
    # IDAS needs a state even where the grid has none, so the clock is one.
    x, f = casadi.vertcat(dae.x.symbols, casadi.SX.sym("clock")), casadi.vertcat(dae.f, 1)
    z, p, local = dae.y.symbols[order], casadi.vertcat(dae.p.symbols, span), dae.local[order]
    network = as_casadi(dae.network[order][:, order])

    whole = casadi.jacobian(casadi.vertcat(f, local), casadi.vertcat(x, z))
    cuts = [0, x.numel(), whole.size1()]
    (fx, fz), (gx, gz) = casadi.blocksplit(whole, cuts, cuts)
    blocks = casadi.Function("blocks", [x, z, p], [fx, gx, fz, gz])
    sides = casadi.Function("sides", [x, z, p], [f, local])

    x, z, p = sides.mx_in()
    (f, local), (fx, gx, fz, gz), span = sides(x, z, p), blocks(x, z, p), p[-1]
    jacobian = casadi.Function(
        "jacF",
        [casadi.MX.sym("t"), x, z, p, casadi.MX.sym("u", 0)],
        [span * fx, gx, span * fz, gz + network],
        ["t", "x", "z", "p", "u"],
        ["jac_ode_x", "jac_alg_x", "jac_ode_z", "jac_alg_z"],
    )
    return {"x": x, "z": z, "p": p, "ode": span * f, "alg": casadi.mac(network, z, local)}, jacobian


def _least_fill_order(dae: Dae) -> list[int]:
    """An order of y that keeps the LU factors sparse, since CasADi's LU does not look for one."""
    pattern = casadi.jacobian_sparsity(dae.local, dae.y.symbols) + as_casadi(dae.network).sparsity()
    return list((pattern + pattern.T).amd())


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
