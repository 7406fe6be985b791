"""Splits Pyomo expressions into terms and groups the terms that have one shape.

A grid's thousands of flow terms have a handful of shapes, so each is translated and
differentiated once.
"""

import operator
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import reduce
from typing import Any

import casadi
from pyomo.common.numeric_types import native_numeric_types
from pyomo.core.expr import numeric_expr as pyomo_expr

# A variable's number within its term, None for the next datum, a whole exponent as text,
# or (operation, *operands).
Shape = int | str | None | tuple[Any, ...]

_SUMS = (pyomo_expr.SumExpression, pyomo_expr.LinearExpression)
_OPERATIONS: dict[str, Callable[..., Any]] = {
    "sum": lambda *operands: reduce(operator.add, operands, 0),
    "prod": operator.mul,
    "mon": operator.mul,
    "div": operator.truediv,
    "pow": operator.pow,
    "neg": operator.neg,
    "sin": casadi.sin,
    "cos": casadi.cos,
    "atan": casadi.atan,
    "sqrt": casadi.sqrt,
}


@dataclass
class Terms:
    """All terms of one shape. `variables` and `data` hold each term's indices in turn."""

    rows: list[int] = field(default_factory=list)
    variables: list[int] = field(default_factory=list)
    data: list[int] = field(default_factory=list)


class Splitter:
    """Numbers the data of a model's expressions, constants and mutable parameters alike."""

    def __init__(self, variable_index: dict[int, int]) -> None:
        self.data: list[float] = []
        self.parameters: dict[int, Any] = {}  # by index into `data`
        self._variable_index = variable_index
        self._parameter_index: dict[int, int] = {}

    def split(self, bodies: Sequence[Any]) -> dict[Shape, Terms]:
        """The terms whose sums are `bodies`, by shape."""
        groups: dict[Shape, Terms] = defaultdict(Terms)
        for row, body in enumerate(bodies):
            pending = [body]
            while pending:
                node = pending.pop()
                if node.__class__ in _SUMS:
                    pending += node.args
                    continue
                variables: list[int] = []
                data: list[int] = []
                terms = groups[self._shape(node, variables, data)]
                terms.rows.append(row)
                terms.variables += variables
                terms.data += data
        return groups

    def _shape(self, node: Any, variables: list[int], data: list[int]) -> Shape:
        if node.__class__ in native_numeric_types:
            data.append(len(self.data))
            self.data.append(node)
            return None
        index = self._variable_index.get(id(node))
        if index is not None:
            if index not in variables:
                variables.append(index)
            return variables.index(index)
        if not node.is_expression_type():
            data.append(self._parameter(node))
            return None
        operands = node.args
        if node.is_named_expression_type():
            return self._shape(operands[0], variables, data)
        name = node.getname()
        if name == "pow" and operands[1].__class__ is int:
            # As a datum, the exponent would put 0 ** -1 into the derivatives of x ** 0 and x ** 1.
            return (name, self._shape(operands[0], variables, data), str(operands[1]))
        return (name, *[self._shape(operand, variables, data) for operand in operands])

    def _parameter(self, node: Any) -> int:
        if id(node) not in self._parameter_index:
            self._parameter_index[id(node)] = len(self.data)
            self.parameters[len(self.data)] = node
            self.data.append(0.0)
        return self._parameter_index[id(node)]


def translate(shape: Shape, variables: casadi.SX, data: casadi.SX) -> casadi.SX:
    """One term of this shape in CasADi."""
    next_datum = iter(casadi.vertsplit(data))

    def build(node: Shape) -> Any:
        if node is None:
            return next(next_datum)
        if isinstance(node, str):
            return int(node)
        if isinstance(node, int):
            return variables[node]
        return _OPERATIONS[node[0]](*map(build, node[1:]))

    return casadi.SX(build(shape))
