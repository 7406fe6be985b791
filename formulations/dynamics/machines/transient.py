"""Machines without subtransient circuits. Times are in seconds."""

import cmath
from dataclasses import dataclass

from optplace.formulations.dynamics.blocks import Blocks
from optplace.formulations.dynamics.model import (
    Machine,
    require_ascending,
    require_non_negative,
    require_positive,
)
from optplace.formulations.dynamics.unit import Unit


@dataclass(frozen=True, kw_only=True)
class Classical(Machine):
    """A constant voltage behind x'd. Without inertia it is an infinite bus."""

    h: float
    d: float = 0.0
    xd1: float  # x'd
    ra: float = 0.0

    def __post_init__(self) -> None:
        require_non_negative(self, "h", "xd1", "ra")

    def declare(self, blocks: Blocks, unit: Unit) -> None:
        """Add the stator and the rotor."""
        source = unit.start_voltage + complex(self.ra, self.xd1) * unit.start_current
        unit.orient(cmath.phase(source), fixed=not self.h)
        unit.stator(0.0, abs(source), self.xd1, self.xd1, self.ra)
        if self.h:
            unit.swing(self.h, self.d)


@dataclass(frozen=True, kw_only=True)
class Gencls(Machine):
    """The classical machine, behind the source impedance of its generator's record."""

    h: float  # inertia constant; 0 for an infinite bus
    d: float  # damping, pu torque per pu speed

    def declare(self, blocks: Blocks, unit: Unit) -> None:
        """Add the stator and the rotor."""
        record = unit.record
        Classical(h=self.h, d=self.d, xd1=record.source_x, ra=record.source_r).declare(blocks, unit)


@dataclass(frozen=True, kw_only=True)
class OneAxis(Machine):
    """A field winding, and no circuit on the q axis."""

    h: float
    d: float = 0.0
    xd: float
    xq: float
    xd1: float  # x'd
    td01: float  # T'd0
    ra: float = 0.0

    def __post_init__(self) -> None:
        require_positive(self, "h", "xd1", "xq")
        require_non_negative(self, "td01", "ra")
        require_ascending(self, "xd1", "xd")

    def declare(self, blocks: Blocks, unit: Unit) -> None:
        """Add the stator, the rotor and its windings."""
        self._declare(blocks, unit, self.xq, 0.0)

    def _declare(self, blocks: Blocks, unit: Unit, xq1: float, tq01: float) -> None:
        behind_xq = unit.start_voltage + complex(self.ra, self.xq) * unit.start_current
        unit.orient(cmath.phase(behind_xq))
        eq = blocks.variable("eq1", blocks.value(unit.vq + self.xd1 * unit.id + self.ra * unit.iq))
        ed = blocks.lag("ed1", (self.xq - xq1) * unit.iq, tq01)
        unit.stator(ed, eq, self.xd1, xq1, self.ra)
        unit.swing(self.h, self.d)
        unit.excite(eq, eq + (self.xd - self.xd1) * unit.id, self.td01)


@dataclass(frozen=True, kw_only=True)
class TwoAxis(OneAxis):
    """A transient circuit on each axis."""

    xq1: float  # x'q
    tq01: float  # T'q0

    def __post_init__(self) -> None:
        super().__post_init__()
        require_positive(self, "xq1")
        require_non_negative(self, "tq01")
        require_ascending(self, "xq1", "xq")

    def declare(self, blocks: Blocks, unit: Unit) -> None:
        """Add the stator, the rotor and its windings."""
        self._declare(blocks, unit, self.xq1, self.tq01)
