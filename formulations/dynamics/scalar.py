"""CasADi symbols with quick arithmetic.

CasADi's own operators and functions spend nine tenths of their time in choosing among overloads,
and a large grid's equations take a hundred thousand of them.
"""

import operator
from collections.abc import Callable
from functools import lru_cache
from typing import Any

import casadi

_Binary = Callable[[Any, Any], Any]

_constant = lru_cache(4096)(casadi.SX)
_ON_NUMBERS: dict[int, _Binary] = {
    casadi.OP_ADD: operator.add,
    casadi.OP_SUB: operator.sub,
    casadi.OP_MUL: operator.mul,
}


def _adopted(expression: casadi.SX) -> Any:
    expression.__class__ = Scalar  # cheaper than a copy
    return expression


def _operators(code: int) -> tuple[_Binary, _Binary]:
    """An operator and its reflection."""

    def apply(left: Any, right: Any) -> Any:
        if isinstance(left, float | int):
            left = _constant(float(left))
        elif isinstance(right, float | int):
            right = _constant(float(right))
        return _adopted(casadi.SX.binary(code, left, right))

    return apply, lambda right, left: apply(left, right)


def _of_one(code: int, plain: Callable[[Any], Any]) -> Callable[[Any], Any]:
    return lambda x: _adopted(casadi.SX.unary(code, x)) if isinstance(x, casadi.SX) else plain(x)


def _of_two(code: int, plain: _Binary) -> _Binary:
    quick = _operators(code)[0]
    return lambda x, y: (
        quick(x, y) if isinstance(x, casadi.SX) or isinstance(y, casadi.SX) else plain(x, y)
    )


fmin, fmax = _of_two(casadi.OP_FMIN, casadi.fmin), _of_two(casadi.OP_FMAX, casadi.fmax)
sin, cos = _of_one(casadi.OP_SIN, casadi.sin), _of_one(casadi.OP_COS, casadi.cos)
sqrt = _of_one(casadi.OP_SQRT, casadi.sqrt)


class Scalar(casadi.SX):  # type: ignore[misc]
    """An expression like any other of CasADi's."""

    __add__, __radd__ = _operators(casadi.OP_ADD)
    __sub__, __rsub__ = _operators(casadi.OP_SUB)
    __mul__, __rmul__ = _operators(casadi.OP_MUL)
    __truediv__, __rtruediv__ = _operators(casadi.OP_DIV)
    __pow__, __rpow__ = _operators(casadi.OP_POW)

    def __neg__(self) -> Any:
        return _adopted(casadi.SX.unary(casadi.OP_NEG, self))


class Values:
    """Evaluates expressions from their symbols' values, and each shared part only once."""

    def __init__(self) -> None:
        # A hash is an address, so its expression is kept alive beside it.
        self._known: dict[int, tuple[float, casadi.SX]] = {}

    def give(self, symbol: casadi.SX, value: float) -> None:
        """Set a symbol's value for good."""
        self._known[symbol.element_hash()] = value, symbol

    def of(self, expression: casadi.SX) -> float:
        """A scalar expression's value."""
        key = expression.element_hash()
        if key not in self._known:
            self._known[key] = self._computed(expression), expression
        return self._known[key][0]

    def _computed(self, expression: casadi.SX) -> float:
        code = expression.op()
        if code == casadi.OP_CONST:
            return float(expression)
        parts = [self.of(expression.dep(index)) for index in range(expression.n_dep())]
        if code in _ON_NUMBERS:
            return float(_ON_NUMBERS[code](*parts))
        folded = casadi.SX.binary if len(parts) == 2 else casadi.SX.unary
        return float(folded(code, *map(_constant, parts)))


def new_symbol(name: str) -> Any:
    """A new symbol, from which all that is computed is a Scalar too."""
    return _adopted(casadi.SX.sym(name))
