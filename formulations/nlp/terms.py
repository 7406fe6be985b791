"""Splits Pyomo expressions into terms and groups the terms that have one shape.

A grid's thousands of flow terms have a handful of shapes, so each is translated and
differentiated once.
"""

import operator
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial, reduce
from typing import Any, NamedTuple

import casadi
from pyomo.common.numeric_types import native_numeric_types
from pyomo.core.expr import numeric_expr as pyomo_expr

# A variable's number within its term, None for the next datum, a whole exponent as text,
# or (operation, *operands).
Shape = int | str | None | tuple[Any, ...]
# The rows and shapes of some terms, their variables, and their data in the order of use.
_Bundle = tuple[list[int], list[Shape], list[int], list[int]]

FUNCTIONS = "sqrt exp log log10 sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh"
_SUMS = (pyomo_expr.SumExpression, pyomo_expr.LinearExpression)
_BINARY = {pyomo_expr.ProductExpression: "prod", pyomo_expr.MonomialTermExpression: "mon"}
OPERATIONS: dict[str, Callable[..., Any]] = {
    "sum": lambda *operands: reduce(operator.add, operands) if operands else 0,
    "prod": operator.mul,
    "mon": operator.mul,
    "div": operator.truediv,
    "pow": operator.pow,
    "neg": operator.neg,
    "abs": casadi.fabs,
} | {name: getattr(casadi, name) for name in FUNCTIONS.split()}
# CasADi's operators take ten times as long to find these.
_CODES = {"sum": casadi.OP_ADD, "prod": casadi.OP_MUL, "mon": casadi.OP_MUL}


class Kernel(NamedTuple):
    """Terms in the same variables, and for each datum that they use, its number among them.

    A branch end's P, Q and rating form one kernel, which works out their sines once.
    """

    shapes: tuple[Shape, ...]
    data: tuple[int, ...]


@dataclass
class Uses:
    """All uses of one kernel: for each in turn, its terms' rows, its variables and its data."""

    rows: list[int] = field(default_factory=list)
    variables: list[int] = field(default_factory=list)
    data: list[int] = field(default_factory=list)


class Splitter:
    """Numbers the data of a model's expressions, constants and mutable parameters alike."""

    def __init__(self, variable_index: dict[int, int]) -> None:
        self.data: list[float] = []
        self.parameters: dict[int, Any] = {}  # by index into `data`
        self._variable_index = variable_index
        self._datum_index: dict[int, int] = {}  # by identity, as equal values may be chance
        self._walked: dict[int, tuple[Shape, list[int], list[int]]] = {}  # likewise

    def split(self, bodies: Sequence[Any]) -> dict[Kernel, Uses]:
        """The terms whose sums are `bodies`, by kernel."""
        kernels: dict[Kernel, Uses] = defaultdict(Uses)
        for rows, shapes, variables, data in self._bundles(bodies):
            local: dict[int, int] = {}
            pattern = tuple([local.setdefault(datum, len(local)) for datum in data])
            uses = kernels[Kernel(tuple(shapes), pattern)]
            uses.rows += rows
            uses.variables += variables
            uses.data += local
        return kernels

    def _bundles(self, bodies: Sequence[Any]) -> list[_Bundle]:
        """Terms in the same three or more variables together, and each smaller term alone."""
        bundles: dict[tuple[int, ...] | int, _Bundle] = {}
        for row, body in enumerate(bodies):
            pending = [body]
            while pending:
                node = pending.pop()
                if node.__class__ in _SUMS:
                    pending += node.args
                    continue
                shape, variables, data = self._term(node)
                key = tuple(variables) if len(variables) > 2 else len(bundles)
                rows, shapes, _, shared = bundles.setdefault(key, ([], [], variables, []))
                rows.append(row)
                shapes.append(shape)
                shared += data
        return list(bundles.values())

    def _term(self, node: Any) -> tuple[Shape, list[int], list[int]]:
        """A flow stands in a balance and, squared, in a rating, but is walked only once."""
        if (known := self._walked.pop(id(node), None)) is None:
            variables: list[int] = []
            data: list[int] = []
            known = self._shape(node, variables, data), variables, data
        return known

    def _shape(self, node: Any, variables: list[int], data: list[int]) -> Shape:
        kind = node.__class__
        if (name := _BINARY.get(kind)) is not None:  # most nodes, so they go first
            left, right = node.args
            return name, self._shape(left, variables, data), self._shape(right, variables, data)
        index = self._variable_index.get(id(node))
        if index is not None:
            if index not in variables:
                variables.append(index)
            return variables.index(index)
        if (constant := kind in native_numeric_types) or not node.is_expression_type():
            data.append(self._datum(node, mutable=not constant))
            return None
        name, operands = node.getname(), node.args
        if name == "pow" and operands[1].__class__ is int:
            # As a datum, the exponent would put 0 ** -1 into the derivatives of x ** 0 and x ** 1.
            return (name, self._base(operands[0], variables, data), str(operands[1]))
        return (name, *[self._shape(operand, variables, data) for operand in operands])

    def _base(self, node: Any, variables: list[int], data: list[int]) -> Shape:
        if node.__class__ in _BINARY:
            shape, own, its_data = self._walked[id(node)] = self._term(node)
            if own[: len(variables)] == variables:  # so they are numbered alike
                variables[:] = own
                data += its_data
                return shape
        return self._shape(node, variables, data)

    def _datum(self, node: Any, mutable: bool) -> int:
        index = self._datum_index.setdefault(id(node), len(self.data))
        if index == len(self.data):
            self.data.append(0.0 if mutable else node)
            if mutable:
                self.parameters[index] = node
        return index


def translate(kernel: Kernel, variables: casadi.SX, data: casadi.SX) -> casadi.SX:
    """The column of a kernel's terms in CasADi."""
    next_datum = map(casadi.vertsplit(data).__getitem__, kernel.data)
    scalars = casadi.vertsplit(variables)

    def build(node: Shape) -> Any:
        if node is None:
            return next(next_datum)
        if isinstance(node, str):
            return int(node)
        if isinstance(node, int):
            return scalars[node]
        operands = list(map(build, node[1:]))
        if operands and (code := _CODES.get(node[0])) is not None:
            return reduce(partial(casadi.SX.binary, code), operands)
        return OPERATIONS[node[0]](*operands)

    return casadi.cse(casadi.densify(casadi.vertcat(casadi.SX(0, 1), *map(build, kernel.shapes))))
