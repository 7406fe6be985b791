"""Values and sparse derivatives of sums of terms, as CasADi expressions."""

from typing import Any

import casadi
import numpy as np

from optplace.formulations.network import Ints
from optplace.formulations.nlp.terms import Kernel, Uses, translate

_MANY_USES = 200  # from here on, whole columns repay the time that they take to set up


class _Group:
    """Maps small functions of one kernel over all its uses."""

    def __init__(self, kernel: Kernel, uses: Uses, x: casadi.MX, data: casadi.MX) -> None:
        self.rows = np.array(uses.rows, dtype=np.intp).reshape(-1, len(kernel.shapes))
        count = len(self.rows)
        self.variables = np.array(uses.variables, dtype=np.intp).reshape(count, -1)
        self.local = casadi.SX.sym("x", self.variables.shape[1])
        self.local_weights = casadi.SX.sym("weights", len(kernel.shapes))
        self._local_data = casadi.SX.sym("data", len(uses.data) // count)
        self.terms = translate(kernel, self.local, self._local_data)
        self._arguments = [_gather(x, uses.variables, count), _gather(data, uses.data, count)]

    def map(self, expression: casadi.SX, weights: casadi.MX | None = None) -> casadi.MX:
        """The nonzeros of `expression` for each use in turn, given the weights of all rows."""
        inputs, arguments = [self.local, self._local_data], list(self._arguments)
        if weights is not None:
            inputs.append(self.local_weights)
            arguments.append(_gather(weights, self.rows.ravel().tolist(), len(self.rows)))
        nonzeros = casadi.vertcat(*expression.nonzeros())
        function = casadi.Function("kernel", inputs, [nonzeros], {"cse": True})
        if len(self.rows) < _MANY_USES:
            return casadi.vec(function.map(len(self.rows))(*arguments))
        return casadi.vec(_by_columns(function, arguments, len(self.rows)).T)


class Rows:
    """A vector function of `x` whose entries are sums of terms."""

    def __init__(
        self, kernels: dict[Kernel, Uses], count: int, x: casadi.MX, data: casadi.MX
    ) -> None:
        self._groups = [_Group(kernel, uses, x, data) for kernel, uses in kernels.items()]
        self._count, self._size = count, x.numel()

    def values(self) -> casadi.MX:
        """The function itself."""
        parts = [(each.rows, 0 * each.rows, each.map(each.terms)) for each in self._groups]
        return casadi.densify(_assemble(parts, self._count, 1))

    def jacobian(self) -> casadi.MX:
        """Its derivative by `x`."""
        parts = []
        for group in self._groups:
            jacobian = casadi.jacobian(group.terms, group.local)
            if jacobian.nnz():
                terms, variables = jacobian.sparsity().get_triplet()
                entries = group.map(jacobian)
                parts.append((group.rows[:, terms], group.variables[:, variables], entries))
        return _assemble(parts, self._count, self._size)

    def hessian(self, weights: casadi.MX) -> casadi.MX:
        """The upper triangle of the second derivative of its weighted sum."""
        parts = []
        for group in self._groups:
            if not group.local.numel():
                continue
            total = casadi.dot(group.local_weights, group.terms)
            hessian = casadi.triu(casadi.hessian(total, group.local)[0])
            if hessian.nnz():
                first, second = (group.variables[:, i] for i in hessian.sparsity().get_triplet())
                entries = group.map(hessian, weights)
                parts.append((np.minimum(first, second), np.maximum(first, second), entries))
        return _assemble(parts, self._size, self._size)


def _by_columns(function: casadi.Function, arguments: list[casadi.MX], count: int) -> casadi.MX:
    """The transpose of what `function.map` gives, with each operation done for all uses at once."""
    columns: list[Any] = [casadi.horzsplit(a.T) if a.numel() else [] for a in arguments]
    work: dict[int, casadi.MX] = {}
    results = [casadi.MX(count, 1)] * function.nnz_out(0)
    for step in range(function.n_instructions()):
        operation = function.instruction_id(step)
        sources, target = function.instruction_input(step), function.instruction_output(step)
        if operation == casadi.OP_CONST:
            work[target[0]] = casadi.MX(function.instruction_constant(step))
        elif operation == casadi.OP_INPUT:
            work[target[0]] = columns[sources[0]][sources[1]]
        elif operation == casadi.OP_OUTPUT:
            value = work[sources[0]]
            results[target[1]] = casadi.repmat(value, count) if value.is_scalar() else value
        else:
            apply = casadi.MX.unary if len(sources) == 1 else casadi.MX.binary
            work[target[0]] = apply(operation, *(work[source] for source in sources))
    return casadi.densify(casadi.horzcat(*results))


def _gather(vector: casadi.MX, indices: list[int], count: int) -> casadi.MX:
    if not indices:
        return casadi.MX(0, count)
    return casadi.reshape(vector[indices], len(indices) // count, count)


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
