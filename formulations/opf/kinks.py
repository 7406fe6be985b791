"""Restates the corners of a user's expression, abs() and roots, in a form that Ipopt can follow."""

from math import isfinite
from numbers import Real
from typing import Any, NamedTuple

import pyomo.core as pyo

from optplace.cases import InputError
from optplace.formulations.nlp.terms import OPERATIONS
from optplace.formulations.opf.grid import GridModel

_ROUNDING = 1e-4  # of a root, which has no slope at zero, where flows start
_ANY = 1e20  # no bound, to Ipopt; in the user's unit no cap is safe
_MOST_WHOLE = 1000  # such numbers become ints, as exponents are best
_NUDGE, _NOISE = 0.125, 1e-12


class _Kink(NamedTuple):
    size: Any  # the variable that stands for the expression
    expression: Any
    limits: list[Any]  # smooth ones, which keep it at or above that


def without_kinks(name: str, written: Any, sign: int, model: GridModel) -> Any:
    """The expression with a variable for each corner. `sign` times it is minimised."""
    kinks: dict[int, _Kink] = {}
    solved = _restated(name, written, model, kinks)
    ordered = list(kinks.values())  # inner ones first

    def score(nudged: _Kink | None) -> float:
        for kink in ordered:
            value = pyo.value(kink.expression) + _NUDGE * (kink is nudged)
            kink.size.set_value(value, skip_validation=True)
        return float(sign * pyo.value(solved))

    start = score(None) if kinks else 0.0
    for kink in ordered:
        if score(kink) - start >= -_NOISE * abs(start):  # pressed down, so the limits are exact
            for limit in kink.limits:
                model.readings.require(limit <= 0)
        else:
            model.readings.require(kink.expression - kink.size == 0)
        model.ceilings.append((kink.size, lambda _, kink=kink: pyo.value(kink.expression)))
        model.readings.start_at(kink.size, kink.expression + _NUDGE)
    model.readings.settle()
    return solved


def _restated(name: str, node: Any, model: GridModel, kinks: dict[int, _Kink]) -> Any:
    if isinstance(node, Real):
        if not isfinite(number := float(node)):
            raise InputError(f"The objective {name} holds the number {node}. Use finite ones.")
        return int(number) if number.is_integer() and abs(number) < _MOST_WHOLE else number
    if not node.is_expression_type():
        return node
    if id(node) in kinks:
        return kinks[id(node)].size
    if (operation := node.getname()) not in OPERATIONS:
        raise InputError(
            f"The objective {name} uses {operation}, which has no slope to follow. Use arithmetic, "
            "powers, abs(), and smooth functions such as pyomo.environ's exp, log and tanh."
        )
    operands = [_restated(name, each, model, kinks) for each in node.args]
    inner, last = [*operands, 0][0], [0, *operands][-1]
    is_root = operation == "sqrt" or (
        operation == "pow" and isinstance(last, float) and last == 0.5
    )
    if not (is_root or operation == "abs") or not node.is_potentially_variable():
        return node.create_node_with_local_data(tuple(operands))
    size = model.readings.variable(_ROUNDING / 2 if is_root else None, _ANY)
    if is_root:
        square = inner + _ROUNDING**2
        kinks[id(node)] = _Kink(size, square**0.5, [square / size - size])
    else:
        kinks[id(node)] = _Kink(size, abs(inner), [inner - size, -inner - size])
    return size
