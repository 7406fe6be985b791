"""A Pyomo block that grows one unnamed variable or constraint at a time."""

from types import FunctionType
from typing import Any

import pyomo.core as pyo

from optplace.formulations.opf.grid import GridModel


class Part:
    """The variables, parameters and constraints of one piece of equipment."""

    def __init__(self, model: GridModel) -> None:
        self.model = model
        self._block = pyo.Block(concrete=True)
        model.add_component(f"part_{len(model.component_map(pyo.Block))}", self._block)
        self._block.parameters = pyo.Param(pyo.Any, mutable=True, within=pyo.Any)
        self._block.variables = pyo.VarList()
        self._block.rows = pyo.ConstraintList()
        self._definitions: dict[int, tuple[Any, Any]] = {}

    @property
    def variables(self) -> list[Any]:
        """In the order of their making."""
        return list(self._block.variables.values())

    def parameter(self, value: float) -> Any:
        """A new mutable parameter."""
        parameters = self._block.parameters
        parameters[len(parameters)] = value
        return parameters[len(parameters) - 1]

    def variable(self, lower: Any = None, upper: Any = None, start: float = 0.0) -> Any:
        """A new variable."""
        variable = self._block.variables.add()
        variable.bounds = (lower, upper)
        variable.set_value(start, skip_validation=True)
        return variable

    def define(self, expression: Any) -> Any:
        """A new variable that equals an expression."""
        return self.define_by_row(expression)[0]

    def define_by_row(self, expression: Any) -> tuple[Any, Any]:
        """The same with its constraint, whose multiplier is the objective's slope by it."""
        variable = self.variable()
        self.start_at(variable, expression)
        return variable, self.require(expression - variable == 0)

    def start_at(self, variable: Any, expression: Any) -> None:
        """Have `settle` give a variable the value of an expression, or of a plain function."""
        self._definitions[id(variable)] = variable, expression

    def require(self, relation: Any) -> Any:
        """A new constraint."""
        return self._block.rows.add(relation)

    def settle(self) -> None:
        """Make the defined variables agree with the values that the others hold."""
        for variable, expression in self._definitions.values():
            value = expression() if isinstance(expression, FunctionType) else pyo.value(expression)
            variable.set_value(value, skip_validation=True)
