"""The zero roots of inverter plants' integrators, found and removed by their structure.

An integrator behind a dead band does not move, two that share an error keep their difference, and
one that drives nothing can rest anywhere. None of these is a motion of the grid. Only the plants'
own equations are searched, so a zero root that the network takes part in is never removed.
"""

from collections.abc import Sequence

import numpy as np
import scipy.linalg
from numpy.typing import NDArray
from scipy.sparse import coo_array, csc_array, csr_array, diags_array
from scipy.sparse.csgraph import connected_components

from optplace.formulations.dynamics.inverters.inverter import INVERTER
from optplace.formulations.network import Floats, Ints

_ROUNDING = 1e-11
_PREFERRED = 1e3  # an integrator is removed rather than the lag before it


def without_idle_integrators(
    jacobian: csr_array, names: Sequence[str], states: int
) -> tuple[csr_array, Ints]:
    """The Jacobian with an algebraic equation for each such state, and the states that remain.

    Its first rows and columns are those of the variables named, and the states lead.
    """
    own = np.flatnonzero([name.startswith(f"{INVERTER}.") for name in names])
    moving = np.arange(len(names)) < states
    if not own.size:
        return jacobian, np.arange(states)
    jacobian.eliminate_zeros()
    by_column, reads = csc_array(jacobian), abs(jacobian[own][:, : len(names)])
    reads = reads + coo_array((np.ones(len(own)), (np.arange(len(own)), own)), reads.shape)
    count, groups = connected_components(reads @ reads.T, directed=False)
    entries = []
    for members in (own[groups == group] for group in range(count)):
        read, readers = jacobian[members], by_column[:, members]
        columns = np.concatenate([members, np.setdiff1d(read.indices, members)])
        rows = read[:, columns].toarray()
        outside = readers[np.setdiff1d(readers.indices, members)].toarray()
        moving[members] = _settle(rows, outside, moving[members], columns < len(names))
        at_row, at_column = rows.nonzero()
        entries.append((rows[at_row, at_column], members[at_row], columns[at_column]))
    values, *places = map(np.concatenate, zip(*entries, strict=True))
    others = diags_array(np.isin(np.arange(jacobian.shape[0]), own, invert=True).astype(float))
    changed = coo_array((values, tuple(places)), jacobian.shape)
    return csr_array(others @ jacobian + changed), np.flatnonzero(moving)


def _settle(
    rows: Floats, outside: Floats, moving: NDArray[np.bool_], unknown: NDArray[np.bool_]
) -> NDArray[np.bool_]:
    """Rewrite a group's `rows`, whose own columns lead, and return which still have a rate.

    `outside` is how other equations read the group. Each removal may uncover another.
    """
    size = len(rows)
    weights = np.where(rows.diagonal() == 0, _PREFERRED, 1.0)
    while True:
        kept, pivots = _null_vectors(rows[:, unknown].T, moving, weights)
        if pivots.size:  # these sums of states keep their starting values
            rows[pivots] = 0.0
            rows[pivots, :size] = kept.T
        else:
            free, pivots = _null_vectors(np.vstack([rows[:, :size], outside]), moving, weights)
            if not pivots.size:
                return moving
            rows -= free @ rows[pivots]  # these motions move nothing else
            rows[pivots, pivots] = 1.0
        moving[pivots] = False


def _null_vectors(
    matrix: Floats, moving: NDArray[np.bool_], weights: Floats
) -> tuple[Floats, Ints]:
    """The states' part of the null space, as columns that are each 1 at their own pivot alone."""
    scale = np.abs(matrix).max(axis=0, initial=0)
    scale[scale == 0] = 1.0
    basis = scipy.linalg.null_space(matrix / scale, _ROUNDING)
    basis[~moving] = 0.0
    if not basis.size or np.linalg.matrix_rank(basis, _ROUNDING**0.5) < basis.shape[1]:
        return basis[:, :0], np.empty(0, int)  # singular algebraic equations are reported later
    basis[np.abs(basis) < _ROUNDING] = 0.0
    basis /= scale[:, None]
    pivots = scipy.linalg.qr(basis.T * weights, pivoting=True)[-1][: basis.shape[1]]
    basis = basis @ np.linalg.inv(basis[pivots])
    basis[pivots] = np.eye(len(pivots))
    return basis, pivots
