"""A DAE's sparse Jacobian at its start, from one derivative in a direction.

Columns that share no row are found together, so a few dozen evaluations give them all. Writing out
every entry's expression, as `casadi.jacobian` does, takes several times as long on a large grid.
"""

import casadi
import numpy as np
from scipy.sparse import csr_array

from optplace.formulations.dynamics.arrays import evaluate
from optplace.formulations.dynamics.dae import Dae


def jacobian_at_start(dae: Dae) -> csr_array:
    """Of f, g and the signals, by x, y and p. It has an entry wherever one can be."""
    sides = casadi.vertcat(dae.f, dae.local, *dae.signals.values())
    symbols = casadi.vertcat(dae.x.symbols, dae.y.symbols, dae.p.symbols)
    pattern = casadi.jacobian_sparsity(sides, symbols)
    rows, columns = (np.array(each, np.intc) for each in pattern.get_triplet())
    colouring, colours = pattern.uni_coloring(), np.zeros(symbols.numel(), np.intp)
    colours[colouring.row()] = colouring.get_col()

    direction = casadi.SX.sym("direction", symbols.numel())
    change = casadi.densify(casadi.jtimes(sides, symbols, direction))
    along = casadi.Function("along", [symbols, direction], [change], ["at", "direction"], ["o"])
    start = np.concatenate([dae.x.start, dae.y.start, dae.p.start])
    directions = np.arange(colours.max() + 1)[:, None] == colours
    changes = np.hstack([evaluate(along, at=start, direction=each)[0] for each in directions])

    network, states = dae.network.tocoo(), len(dae.x.names)
    entries = np.r_[changes[rows, colours[columns]], network.data]
    places = np.r_[rows, states + network.row], np.r_[columns, states + network.col]
    return csr_array((entries, places), pattern.shape)
