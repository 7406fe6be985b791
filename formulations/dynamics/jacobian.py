"""Sparse Jacobians of a DAE, from one derivative in a direction.

Columns that share no row are found together, so a few dozen evaluations give them all. Writing out
every entry's expression, as `casadi.jacobian` does, takes ten times as long on a large grid.
"""

import casadi
import numpy as np
from scipy.sparse import csc_array

from optplace.formulations.dynamics.arrays import evaluate
from optplace.formulations.dynamics.dae import Dae
from optplace.formulations.network import Floats


class Jacobian:
    """Of a dense column of a DAE's expressions, by some of its symbols."""

    def __init__(self, dae: Dae, rows: casadi.SX, by: casadi.SX) -> None:
        pattern = casadi.jacobian_sparsity(rows, by)
        self._shape = pattern.shape
        self._rows, self._starts = (np.array(v, np.intc) for v in (pattern.row(), pattern.colind()))
        colouring = pattern.uni_coloring()
        colours = np.zeros(by.numel(), np.intp)
        colours[colouring.row()] = colouring.get_col()
        self._colours = np.repeat(colours, np.diff(self._starts))  # of each entry
        self._directions = (colours[:, None] == np.arange(colours.max() + 1)).astype(float)
        direction = casadi.SX.sym("direction", by.numel())
        symbols = [dae.x.symbols, dae.y.symbols, dae.p.symbols, direction]
        change = casadi.densify(casadi.jtimes(rows, by, direction))
        along = casadi.Function("along", symbols, [change], ["x", "y", "p", "direction"], ["o"])
        self._along = along.map("each", "serial", self._directions.shape[1], [0, 1, 2], [])

    def at(self, x: Floats, y: Floats, p: Floats) -> csc_array:
        """Its value, with an entry wherever one can be."""
        (changes,) = evaluate(self._along, x=x, y=y, p=p, direction=self._directions)
        entries = changes[self._rows, self._colours]
        return csc_array((entries, self._rows.copy(), self._starts.copy()), self._shape)
