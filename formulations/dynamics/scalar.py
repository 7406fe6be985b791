"""CasADi symbols with quick arithmetic.

CasADi's own operators spend nine tenths of their time in choosing among overloads, and a large
grid's equations take tens of thousands of them.
"""

from collections.abc import Callable
from typing import Any

import casadi


def _adopted(expression: casadi.SX) -> Any:
    expression.__class__ = Scalar  # cheaper than a copy
    return expression


def _operators(code: int) -> tuple[Callable[[Any, Any], Any], Callable[[Any, Any], Any]]:
    """An operator and its reflection."""
    return (
        lambda left, right: _adopted(casadi.SX.binary(code, left, right)),
        lambda right, left: _adopted(casadi.SX.binary(code, left, right)),
    )


class Scalar(casadi.SX):  # type: ignore[misc]
    """An expression like any other of CasADi's."""

    __add__, __radd__ = _operators(casadi.OP_ADD)
    __sub__, __rsub__ = _operators(casadi.OP_SUB)
    __mul__, __rmul__ = _operators(casadi.OP_MUL)
    __truediv__, __rtruediv__ = _operators(casadi.OP_DIV)
    __pow__, __rpow__ = _operators(casadi.OP_POW)

    def __neg__(self) -> Any:
        return _adopted(super().__neg__())


def new_symbol(name: str) -> Any:
    """A new symbol, from which all that is computed is a Scalar too."""
    return _adopted(casadi.SX.sym(name))


def entries(column: casadi.SX) -> list[Any]:
    """A column's entries as Scalars."""
    return list(map(_adopted, casadi.densify(column).nonzeros()))
