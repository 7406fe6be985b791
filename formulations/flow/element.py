"""Equipment that brings its own unknowns and equations to the power flow."""

from abc import ABC, abstractmethod
from typing import Any, Literal, NamedTuple

from optplace.formulations.network import Floats

# How far past a limit still counts as on it, as an OPF's solution is.
ON_LIMIT = 1e-6

Mode = Literal["order", "voltage", "low", "high"]


class Bound(NamedTuple):
    """One end of a reactive range, and the limit that sets it."""

    value: Any
    cause: str


class Element(ABC):
    """Adds to the equations that are paired with the unknowns in its `columns`."""

    columns: list[int]

    @abstractmethod
    def residual(self, *values: Any) -> list[Any]:
        """One term for each column, analytic in the columns' values."""


class Regulator(Element):
    """A reactive source, whose setting is its last unknown. `mode` says what fixes that setting."""

    name: str
    own_columns: list[int]  # of the unknowns that it brings
    start: tuple[float, ...]  # their values as the case stores them
    bus: int
    order: float
    voltage: float | None  # of the bus, held in place of the order
    mode: Mode = "order"

    @abstractmethod
    def bounds(self, *values: Any, margin: float = 0.0) -> tuple[Bound, Bound]:
        """The least and the greatest setting, with each limit widened by `margin`."""

    def obstacle(self, x: Floats) -> str | None:
        """Why the equipment cannot run at this solution, if giving up its order is not enough."""
        return None

    def range_at(self, x: Floats, margin: float = 0.0) -> tuple[float, float]:
        """The values of `bounds` at the unknowns `x`."""
        low, high = self.bounds(*x[self.columns], margin=margin)
        return low.value, high.value

    def at_limit(self, x: Floats) -> str | None:
        """In words, the limit that fixes the setting, if one does."""
        if self.mode not in ("low", "high"):
            return None
        cause = self.bounds(*x[self.columns])[self.mode == "high"].cause
        return f"{self.name} is at its {cause} limit"

    def reactive_error(self, vm: Any, *values: Any) -> Any:
        """The equation of the setting, given the bus's voltage and all the columns' values."""
        if self.mode == "voltage":
            return vm - self.voltage
        if self.mode == "order":
            return values[-1] - self.order
        return values[-1] - self.bounds(*values)[self.mode == "high"].value
