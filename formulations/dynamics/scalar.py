"""CasADi symbols with quick arithmetic.

CasADi's own operators and functions spend nine tenths of their time in choosing among overloads,
and a large grid's equations take a hundred thousand of them.
"""

import math
import operator
from collections.abc import Callable
from functools import lru_cache
from typing import Any, cast

import casadi

_Binary = Callable[[Any, Any], Any]

_constant = lru_cache(4096)(casadi.SX)
_ON_NUMBERS: dict[int, Callable[..., float]] = {
    casadi.OP_ADD: operator.add,
    casadi.OP_SUB: operator.sub,
    casadi.OP_MUL: operator.mul,
    casadi.OP_DIV: operator.truediv,
    casadi.OP_POW: math.pow,
    casadi.OP_FMIN: min,
    casadi.OP_FMAX: max,
    casadi.OP_NEG: operator.neg,
    casadi.OP_SIN: math.sin,
    casadi.OP_COS: math.cos,
    casadi.OP_SQRT: math.sqrt,
}
# The right operands that change nothing.
_NEUTRAL = {casadi.OP_ADD: 0, casadi.OP_SUB: 0, casadi.OP_MUL: 1, casadi.OP_DIV: 1}


def _adopted(expression: casadi.SX, start: float | None) -> Any:
    expression.__class__ = Scalar  # cheaper than a copy
    expression.start = start
    return expression


def _on_numbers(code: int, *parts: float | None) -> float | None:
    """None where a part is unknown, or where Python's arithmetic may differ from CasADi's."""
    if None in parts:
        return None
    try:
        value = _ON_NUMBERS[code](*parts)
    except (ArithmeticError, ValueError):
        return None
    return value if math.isfinite(sum(cast("tuple[float, ...]", parts), value)) else None


def _operand(given: Any) -> tuple[Any, float | None]:
    if isinstance(given, float | int):
        return _constant(float(given)), float(given)
    return given, given.start if isinstance(given, Scalar) else None


def _operators(code: int) -> tuple[_Binary, _Binary]:
    """An operator and its reflection."""
    neutral, commutes = _NEUTRAL.get(code), code in (casadi.OP_ADD, casadi.OP_MUL)

    def apply(left: Any, right: Any) -> Any:
        if isinstance(right, float | int) and right == neutral:
            return left
        if commutes and isinstance(left, float | int) and left == neutral:
            return right
        (left, first), (right, second) = _operand(left), _operand(right)
        return _adopted(casadi.SX.binary(code, left, right), _on_numbers(code, first, second))

    return apply, lambda right, left: apply(left, right)


def _unary(code: int, x: casadi.SX) -> Any:
    return _adopted(casadi.SX.unary(code, x), _on_numbers(code, _operand(x)[1]))


def _of_one(code: int, plain: Callable[[Any], Any]) -> Callable[[Any], Any]:
    return lambda x: _unary(code, x) if isinstance(x, casadi.SX) else plain(x)


def _of_two(code: int, plain: _Binary) -> _Binary:
    quick = _operators(code)[0]
    return lambda x, y: (
        quick(x, y) if isinstance(x, casadi.SX) or isinstance(y, casadi.SX) else plain(x, y)
    )


fmin, fmax = _of_two(casadi.OP_FMIN, casadi.fmin), _of_two(casadi.OP_FMAX, casadi.fmax)
sin, cos = _of_one(casadi.OP_SIN, casadi.sin), _of_one(casadi.OP_COS, casadi.cos)
sqrt = _of_one(casadi.OP_SQRT, casadi.sqrt)


class Scalar(casadi.SX):  # type: ignore[misc]
    """An expression like any other of CasADi's, which carries its value at the start if it can."""

    start: float | None = None

    __add__, __radd__ = _operators(casadi.OP_ADD)
    __sub__, __rsub__ = _operators(casadi.OP_SUB)
    __mul__, __rmul__ = _operators(casadi.OP_MUL)
    __truediv__, __rtruediv__ = _operators(casadi.OP_DIV)
    __pow__, __rpow__ = _operators(casadi.OP_POW)
    __iadd__, __isub__, __imul__, __itruediv__ = __add__, __sub__, __mul__, __truediv__

    def __neg__(self) -> Any:
        return _unary(casadi.OP_NEG, self)


class Values:
    """Evaluates expressions from their symbols' values, and each shared part only once."""

    def __init__(self) -> None:
        # A hash is an address, so its expression is kept alive beside it.
        self._known: dict[int, tuple[float, casadi.SX]] = {}

    def symbol(self, name: str, value: float) -> Any:
        """A new symbol with this value for good. All that is computed from it is a Scalar too."""
        symbol = _adopted(casadi.SX.sym(name), value)
        self._known[symbol.element_hash()] = value, symbol
        return symbol

    def of(self, expression: casadi.SX) -> float:
        """A scalar expression's value."""
        if isinstance(expression, Scalar) and expression.start is not None:
            return expression.start
        key = expression.element_hash()
        if key not in self._known:
            self._known[key] = self._computed(expression), expression
        return self._known[key][0]

    def _computed(self, expression: casadi.SX) -> float:
        code = expression.op()
        if code == casadi.OP_CONST:
            return float(expression)
        parts = [self.of(expression.dep(index)) for index in range(expression.n_dep())]
        if code in _ON_NUMBERS and (value := _on_numbers(code, *parts)) is not None:
            return value
        folded = casadi.DM.binary if len(parts) == 2 else casadi.DM.unary
        return float(folded(code, *parts))
