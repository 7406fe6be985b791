"""A problem as a form and its numbers, so that one form can be solved with many."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import pyomo.core as pyo
from pyomo.core.expr.numvalue import is_constant

from optplace.formulations.network import Floats
from optplace.formulations.nlp.terms import FUNCTIONS, OPERATIONS, Kernel, Shape, Splitter, Uses

# By CasADi's names: the data `p`, the start `x0`, and the bounds `lbx`, `ubx`, `lbg` and `ubg`.
Inputs = dict[str, Floats]
_OPERATIONS = OPERATIONS | {"abs": abs} | {name: getattr(pyo, name) for name in FUNCTIONS.split()}


class Form(NamedTuple):
    """The terms of an objective and of the constraints."""

    objective: dict[Kernel, Uses]
    rows: dict[Kernel, Uses]
    width: int  # the number of variables
    height: int  # of constraints
    data: int


class _Numbers:
    """An array in which a few entries follow mutable parameters."""

    def __init__(self, fixed: Sequence[float], mutable: dict[int, Any]) -> None:
        self._array = np.array(fixed, dtype=float)
        self._indices, self._sources = list(mutable), list(mutable.values())

    @classmethod
    def of_bounds(cls, bounds: Sequence[Any], absent: float) -> "_Numbers":
        fixed = [absent if bound is None else pyo.value(bound) for bound in bounds]
        return cls(fixed, {i: b for i, b in enumerate(bounds) if not is_constant(b)})

    def now(self) -> Floats:
        self._array[self._indices] = [source() for source in self._sources]
        return self._array.copy()


class Translation:
    """A Pyomo model's form. Its numbers follow the model's mutable parameters."""

    def __init__(self, objective: Any, variables: Sequence[Any], rows: Sequence[Any]) -> None:
        lower, bodies, upper = zip(*(row.to_bounded_expression() for row in rows), strict=True)
        splitter = Splitter({id(variable): i for i, variable in enumerate(variables)})
        terms = splitter.split([objective]), splitter.split(bodies)
        self.form = Form(*terms, len(variables), len(rows), len(splitter.data))
        self._numbers = {
            "p": _Numbers(splitter.data, splitter.parameters),
            "lbx": _Numbers.of_bounds([variable.lower for variable in variables], -np.inf),
            "ubx": _Numbers.of_bounds([variable.upper for variable in variables], np.inf),
            "lbg": _Numbers.of_bounds(lower, -np.inf),
            "ubg": _Numbers.of_bounds(upper, np.inf),
        }

    def now(self) -> Inputs:
        """All the numbers but the start."""
        return {name: numbers.now() for name, numbers in self._numbers.items()}


def as_model(form: Form, inputs: Inputs) -> pyo.ConcreteModel:
    """The way back. `model.rows` leaves out the constraints that have no bound or no variable."""
    given, model = {name: each.tolist() for name, each in inputs.items()}, pyo.ConcreteModel()
    model.x = pyo.Var(range(form.width))
    x = list(model.x.values())
    for variable, start, *bounds in zip(x, given["x0"], given["lbx"], given["ubx"], strict=True):
        variable.bounds = bounds
        variable.set_value(start, skip_validation=True)
    model.objective = pyo.Objective(expr=_sums(form.objective, 1, x, given["p"])[0])
    model.rows = pyo.Constraint(pyo.Any)
    bodies = _sums(form.rows, form.height, x, given["p"])
    for row, (least, body, most) in enumerate(zip(given["lbg"], bodies, given["ubg"], strict=True)):
        if not is_constant(body) and (least > -np.inf or most < np.inf):
            model.rows[row] = body == most if least == most else (least, body, most)
    return model


def _sums(kernels: dict[Kernel, Uses], count: int, x: list[Any], p: list[float]) -> list[Any]:
    terms: list[list[Any]] = [[] for _ in range(count)]
    for kernel, uses in kernels.items():
        times = len(uses.rows) // len(kernel.shapes)
        tables = (np.reshape(each, (times, -1)).tolist() for each in vars(uses).values())
        for rows, variables, data in zip(*tables, strict=True):
            numbers = iter([p[data[index]] for index in kernel.data])
            for row, shape in zip(rows, kernel.shapes, strict=True):
                terms[row].append(_expression(shape, [x[i] for i in variables], numbers))
    return [sum(each) for each in terms]


def _expression(node: Shape, variables: list[Any], numbers: Iterator[float]) -> Any:
    if node is None:
        return next(numbers)
    if isinstance(node, str):
        return int(node)
    if isinstance(node, int):
        return variables[node]
    operation = _OPERATIONS[node[0]]
    return operation(*(_expression(each, variables, numbers) for each in node[1:]))
