"""The roles of a generator's models, and checks of their parameters.

A model is a frozen dataclass whose fields are its parameters, in the order of its DYR record.
"""

from abc import ABC, abstractmethod
from itertools import pairwise
from typing import Any, ClassVar

from optplace.cases import InputError
from optplace.formulations.dynamics.blocks import Blocks
from optplace.formulations.dynamics.dae import Signal


class UnitModel(ABC):
    """Equations that attach to a generator."""

    role: ClassVar[str]  # a generator has at most one model in each
    needs: ClassVar[tuple[str, ...]] = ()  # the roles without which it is left out
    special_zeros: ClassVar[tuple[str, ...]] = ()  # limits where 0 means "none" or "compute it"

    @abstractmethod
    def declare(self, blocks: Blocks, unit: Any) -> Signal:
        """Add the equations, starting at rest, and return the model's output."""


class Source(UnitModel):
    """Gives an `Injector` its current, and returns nothing. A generator has at most one."""


class Machine(Source):
    """Sets up the unit's stator and rotor, and returns nothing."""

    role = "machine"


class Stabiliser(UnitModel):
    """Returns the stabilising signal, which starts at zero."""

    role = "stabiliser"
    needs = ("exciter",)


class Exciter(UnitModel):
    """Returns the field voltage, which starts at that of `unit.efd`."""

    role = "exciter"
    needs = ("machine",)


class Governor(UnitModel):
    """Returns the mechanical power, which starts at that of `unit.pm`."""

    role = "governor"
    needs = ("machine",)


def require_positive(model: object, *names: str) -> None:
    """Each of these parameters is above zero."""
    for name in names:
        if not (value := getattr(model, name)) > 0:
            raise InputError(f"{name} must be positive; got {value:g}.")


def require_non_negative(model: object, *names: str) -> None:
    """None of these parameters is below zero."""
    for name in names:
        if (value := getattr(model, name)) < 0:
            raise InputError(f"{name} cannot be negative; got {value:g}.")


def require_ascending(model: object, *names: str) -> None:
    """None of these parameters exceeds the next."""
    for lower, upper in pairwise(names):
        low, high = getattr(model, lower), getattr(model, upper)
        if low > high:
            raise InputError(f"{lower} ({low:g}) cannot exceed {upper} ({high:g}).")
