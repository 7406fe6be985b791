"""The four roles of a generator's models.

A model is a frozen dataclass whose fields are its parameters, in the order of its DYR record.
"""

from abc import ABC, abstractmethod
from typing import ClassVar

from optplace.formulations.dynamics.blocks import Blocks
from optplace.formulations.dynamics.dae import Signal
from optplace.formulations.dynamics.unit import Unit


class UnitModel(ABC):
    """Equations that attach to a generator."""

    role: ClassVar[str]
    special_zeros: ClassVar[tuple[str, ...]] = ()  # limits where 0 means "none" or "compute it"

    @abstractmethod
    def declare(self, blocks: Blocks, unit: Unit) -> Signal:
        """Add the equations, starting at rest, and return the model's output."""


class Machine(UnitModel):
    """Sets up the unit's stator and rotor, and returns nothing."""

    role = "machine"


class Stabiliser(UnitModel):
    """Returns the stabilising signal, which starts at zero."""

    role = "stabiliser"


class Exciter(UnitModel):
    """Returns the field voltage, which starts at that of `unit.efd`."""

    role = "exciter"


class Governor(UnitModel):
    """Returns the mechanical power, which starts at that of `unit.pm`."""

    role = "governor"
