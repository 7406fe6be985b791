"""A gas turbine and its governor. Times are in seconds, powers in pu of the machine."""

from dataclasses import dataclass
from math import inf

from optplace.formulations.dynamics.blocks import Blocks
from optplace.formulations.dynamics.dae import Signal
from optplace.formulations.dynamics.model import Governor, require_non_negative, require_positive
from optplace.formulations.dynamics.unit import Unit


@dataclass(frozen=True, kw_only=True)
class Gast(Governor):
    """A droop, overridden by a limit on the exhaust temperature."""

    r: float  # droop
    t1: float  # fuel valve
    t2: float  # fuel system
    t3: float  # exhaust temperature
    at: float  # load limit at the ambient temperature
    kt: float  # gain of the temperature limiter
    vmax: float  # valve position
    vmin: float
    dturb: float  # turbine damping

    def __post_init__(self) -> None:
        require_positive(self, "r")
        require_non_negative(self, "t1", "t2", "t3", "kt")

    def declare(self, blocks: Blocks, unit: Unit) -> Signal:
        """Return the mechanical power."""
        fuel = blocks.variable("fuel", blocks.value(unit.pm))
        ceiling = self.at + self.kt * (self.at - blocks.lag("exhaust", fuel, self.t3))
        demand = blocks.clip("demand", unit.schedule - unit.speed / self.r, (-inf, ceiling))
        blocks.follow(fuel, blocks.lag("valve", demand, self.t1, (self.vmin, self.vmax)), self.t2)
        return fuel - self.dturb * unit.speed
