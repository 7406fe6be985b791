"""Values and sparse derivatives of sums of terms, as CasADi expressions."""

from typing import Any

import casadi
import numpy as np

from optplace.formulations.network import Ints
from optplace.formulations.nlp.terms import Shape, Terms, translate


class _Group:
    """Maps small functions of one term over all the terms of its shape."""

    def __init__(self, shape: Shape, terms: Terms, x: casadi.MX, data: casadi.MX) -> None:
        self.rows = np.array(terms.rows, dtype=np.intp)
        count = len(terms.rows)
        self.variables = np.array(terms.variables, dtype=np.intp).reshape(count, -1)
        self.local = casadi.SX.sym("x", self.variables.shape[1])
        self._local_data = casadi.SX.sym("data", len(terms.data) // count)
        self.term = translate(shape, self.local, self._local_data)
        self._arguments = [_gather(x, terms.variables, count), _gather(data, terms.data, count)]

    def map(self, expression: casadi.SX, weights: casadi.MX | None = None) -> casadi.MX:
        """The nonzeros of `expression` for each term in turn, times its row's weight."""
        inputs, arguments = [self.local, self._local_data], list(self._arguments)
        if weights is not None:
            inputs.append(casadi.SX.sym("weight"))
            arguments.append(_gather(weights, self.rows.tolist(), len(self.rows)))
            expression = inputs[-1] * expression
        nonzeros = casadi.vertcat(*expression.nonzeros())
        function = casadi.Function("term", inputs, [nonzeros], {"cse": True})
        return casadi.vec(function.map(len(self.rows))(*arguments))


class Rows:
    """A vector function of `x` whose entries are sums of terms."""

    def __init__(
        self, groups: dict[Shape, Terms], count: int, x: casadi.MX, data: casadi.MX
    ) -> None:
        self._groups = [_Group(shape, terms, x, data) for shape, terms in groups.items()]
        self._count, self._size = count, x.numel()

    def values(self) -> casadi.MX:
        """The function itself."""
        parts = [
            (group.rows, np.zeros_like(group.rows), group.map(group.term)) for group in self._groups
        ]
        return casadi.densify(_assemble(parts, self._count, 1))

    def jacobian(self) -> casadi.MX:
        """Its derivative by `x`."""
        parts = []
        for group in self._groups:
            gradient = casadi.jacobian(group.term, group.local)
            if gradient.nnz():
                columns = group.variables[:, gradient.sparsity().get_col()]
                parts.append((group.rows.repeat(gradient.nnz()), columns, group.map(gradient)))
        return _assemble(parts, self._count, self._size)

    def hessian(self, weights: casadi.MX) -> casadi.MX:
        """The upper triangle of the second derivative of its weighted sum."""
        parts = []
        for group in self._groups:
            if not group.local.numel():
                continue
            hessian = casadi.triu(casadi.hessian(group.term, group.local)[0])
            if hessian.nnz():
                first, second = (group.variables[:, i] for i in hessian.sparsity().get_triplet())
                entries = group.map(hessian, weights)
                parts.append((np.minimum(first, second), np.maximum(first, second), entries))
        return _assemble(parts, self._size, self._size)


def _gather(vector: casadi.MX, indices: list[int], count: int) -> casadi.MX:
    if not indices:
        return casadi.MX(0, count)
    return casadi.reshape(vector.nz[indices], len(indices) // count, count)


def _assemble(parts: list[tuple[Ints, Ints, Any]], height: int, width: int) -> casadi.MX:
    """The sparse matrix of (rows, columns, entries), with repeated entries added up."""
    if not parts:
        return casadi.MX(height, width)
    keys = np.concatenate([columns.ravel() * height + rows.ravel() for rows, columns, _ in parts])
    positions, target = np.unique(keys, return_inverse=True)
    column_starts = np.searchsorted(positions, np.arange(width + 1) * height)
    pattern = casadi.Sparsity(height, width, column_starts.tolist(), (positions % height).tolist())
    adder = casadi.Sparsity(len(positions), len(keys), list(range(len(keys) + 1)), target.tolist())
    entries = casadi.vertcat(*(entries for _, _, entries in parts))
    return casadi.sparsity_cast(casadi.mtimes(casadi.DM(adder, 1.0), entries), pattern)
