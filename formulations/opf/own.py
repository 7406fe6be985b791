"""Turns a user's function of the grid into an expression that Ipopt can minimise."""

from collections.abc import Callable
from functools import partial
from numbers import Real
from random import Random
from typing import Any

import numpy as np
from pyomo.common.errors import PyomoException
from pyomo.core.expr import identify_variables

from optplace.cases import InputError
from optplace.formulations.opf.grid import GridModel
from optplace.formulations.opf.grid_view import Grid
from optplace.formulations.opf.kinks import without_kinks
from optplace.formulations.opf.objectives import Objective

_CHORDS, _SPREADS_PU = 8, (0.03, 0.3)
_CHOICE = (
    "compares the grid's quantities, as if, max(), min() and sorted() do, but they are unknowns "
    "until the OPF is solved. Write (a + b + abs(a - b)) / 2 for the larger of two, "
    "(x + abs(x)) / 2 for an excess, or a sum of high even powers for the largest of many."
)
_NUMBER = (
    "uses one of the grid's quantities as a number, as the functions of math and most of numpy's "
    "do, but they are unknowns until the OPF is solved. Write x ** 0.5 for a root, and take exp, "
    "log, sin, cos and the like from pyomo.environ."
)
# What Pyomo and NumPy say of such uses.
_MISUSES = {
    "Cannot convert non-constant Pyomo": _CHOICE,
    "Implicit conversion of Pyomo": _NUMBER,
    "ufunc": _NUMBER,
    "object has no attribute 'hypot'": _NUMBER,
    "object has no attribute 'arctan2'": _NUMBER,
    "__round__": _NUMBER,
}


def own_objective(
    name: str, function: Callable[[Any], Any], unit: str, maximise: bool
) -> Objective:
    """The OPF's objective for a function of a `Grid`."""
    expression = partial(_expression, name, function, -1 if maximise else 1)
    return Objective(name, name, expression, unit, "z.7g", maximise)


def _expression(name: str, function: Callable[[Any], Any], sign: int, model: GridModel) -> Any:
    written, readings = _called(name, function, Grid(model)), model.readings
    for part in (*model.movable, *model.fixed, readings):
        part.settle()
    solved = without_kinks(name, written, sign, model)
    readings.convex &= _looks_convex(sign * written)
    readings.exact[id(solved)] = written
    return solved


def _called(name: str, function: Callable[[Any], Any], grid: Grid) -> Any:
    try:
        value = function(grid)
    except (PyomoException, TypeError, AttributeError) as error:
        for symptom, advice in _MISUSES.items():
            if symptom in str(error):
                raise InputError(f"The objective {name} {advice}") from error
        raise
    if isinstance(value, np.ndarray) and value.size == 1:
        value = value.item()
    if isinstance(value, Real):
        raise InputError(
            f"The objective {name} returned {value}, which does not depend on the grid. "
            "Return an expression of its quantities, such as grid.losses_mw."
        )
    if not getattr(value, "is_numeric_type", bool)():
        what = "None" if value is None else f"a {type(value).__name__}"
        raise InputError(
            f"The objective {name} returned {what}. Return one expression of the grid's "
            "quantities, such as a sum; a flow is a pair of MW and Mvar."
        )
    return value


def _looks_convex(score: Any) -> bool:
    """Whether it lies under some chords about the start. A tangent bounds it only if it does."""
    variables, rng = list(identify_variables(score, include_fixed=False)), Random(0)
    start = np.array([variable.value for variable in variables], dtype=float)

    def at(values: Any) -> float:
        for variable, value in zip(variables, values.tolist(), strict=True):
            variable.set_value(value, skip_validation=True)
        try:
            return float(score())
        except (ArithmeticError, ValueError, TypeError):  # outside its domain
            return np.nan

    # Along single variables too, since many convex terms would hide one that is not.
    masks = [np.ones(len(start))] * _CHORDS
    masks += [
        np.arange(len(start)) == i for i in rng.sample(range(len(start)), min(len(start), 64))
    ]
    convex = True
    for index, mask in enumerate(masks):
        spread = _SPREADS_PU[index % 2]
        shift, step = (np.array([rng.gauss(0, spread) for _ in start]) for _ in range(2))
        left, middle, right = (at(start + shift + k * mask * step) for k in (-1, 0, 1))
        convex &= not 2 * middle - left - right > 1e-11 * (abs(left) + abs(right) + 1)
    at(start)
    return convex
