"""IDAS, a short stretch at a time."""

import io
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from functools import lru_cache

import casadi
import numpy as np

from optplace.formulations.dynamics.arrays import evaluate
from optplace.formulations.dynamics.dae import Dae, as_casadi
from optplace.formulations.network import Floats

SHORT_STRETCH = 100  # steps
_LONG_STRETCH = 1000
_MOST_VALUES = 1_000_000  # in a long stretch, which bounds its memory and the wait after Ctrl-C
_MOST_SOLVERS = 6  # that are kept, since each holds its own LU factors

# Time is counted in the caller's steps, so that one solver serves steps of any length.
_OPTIONS = {
    "reltol": 1e-7,
    "abstol": 1e-9,
    "max_step_size": 0.5,  # or swings as small as the tolerances would ring false
    "step0": 0.01,  # from its own tiny first step, IDAS takes twenty factorisations
    "max_multistep_order": 4,  # the fifth is less stable, and needs more iterations for no gain
    "linear_solver": "csparse",
    "suppress_algebraic": True,
    "max_num_steps": 5000,
    "disable_internal_warnings": True,
    "show_eval_warnings": False,
}
# Enough to tell whether a large swing comes back.
_ROUGH = {"reltol": 1e-5, "abstol": 1e-6, "max_step_size": 5.0, "step0": 0.1}


class Integrator:
    """Advances a DAE from a consistent point."""

    def __init__(self, dae: Dae) -> None:
        self._order = _least_fill_order(dae)
        self._problem, self._jacobian = _equations(dae, self._order)
        size = len(dae.x.names) + len(dae.y.names)
        self.long_stretch = max(SHORT_STRETCH, min(_LONG_STRETCH, _MOST_VALUES // size))
        self._solver = lru_cache(_MOST_SOLVERS)(self._new_solver)

    def advance(
        self, x: Floats, y: Floats, p: Floats, step_s: float, count: int, *, rough: bool
    ) -> tuple[Floats, Floats] | None:
        """x and y after each of `count` equal steps, as columns; None if IDAS fails."""
        idas = self._solver(count, rough)
        start = {"x0": np.append(x, 0), "z0": y[self._order], "p": np.append(p, step_s)}
        with _interrupt_deferred(), redirect_stdout(io.StringIO()), redirect_stderr(io.StringIO()):
            try:
                xs, ys, *_ = evaluate(idas, **start)
            except RuntimeError:
                return None
        xs, ys = xs[: len(x)], ys[np.argsort(self._order)]
        return (xs, ys) if np.isfinite(xs).all() and np.isfinite(ys).all() else None

    def _new_solver(self, count: int, rough: bool) -> casadi.Function:
        # CasADi would otherwise derive a slower Jacobian of its own, each time.
        options = _OPTIONS | (_ROUGH if rough else {}) | {"cache": {"jacF": self._jacobian}}
        grid = np.arange(1.0, count + 1)
        return casadi.integrator("simulation", "idas", self._problem, 0, grid, options)


def _equations(dae: Dae, order: list[int]) -> tuple[dict[str, casadi.MX], casadi.Function]:
    """The DAE as IDAS takes it, with y in this order, and the four blocks of its Jacobian."""
    step = casadi.SX.sym("step")
    # IDAS needs a state even where the grid has none, so the clock is one.
    x, f = casadi.vertcat(dae.x.symbols, casadi.SX.sym("clock")), casadi.vertcat(dae.f, 1)
    z, p, local = dae.y.symbols[order], casadi.vertcat(dae.p.symbols, step), dae.local[order]
    network = as_casadi(dae.network[order][:, order])

    whole = casadi.jacobian(casadi.vertcat(f, local), casadi.vertcat(x, z))
    cuts = [0, x.numel(), whole.size1()]
    (fx, fz), (gx, gz) = casadi.blocksplit(whole, cuts, cuts)
    blocks = casadi.Function("blocks", [x, z, p], [fx, gx, fz, gz])
    sides = casadi.Function("sides", [x, z, p], [f, casadi.sparsify(local)])

    x, z, p = sides.mx_in()
    (f, local), (fx, gx, fz, gz), step = sides(x, z, p), blocks(x, z, p), p[-1]
    jacobian = casadi.Function(
        "jacF",
        [casadi.MX.sym("t"), x, z, p, casadi.MX.sym("u", 0)],
        [step * fx, gx, step * fz, gz + network],
        ["t", "x", "z", "p", "u"],
        ["jac_ode_x", "jac_alg_x", "jac_ode_z", "jac_alg_z"],
    )
    g = casadi.mac(network, z, casadi.densify(local))
    return {"x": x, "z": z, "p": p, "ode": step * f, "alg": g}, jacobian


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
