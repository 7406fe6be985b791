"""The static and the IEEE type 1 exciter, as textbooks give them. Times are in seconds."""

from dataclasses import dataclass
from math import inf

import casadi

from optplace.formulations.dynamics.blocks import Blocks
from optplace.formulations.dynamics.dae import Signal
from optplace.formulations.dynamics.model import Exciter
from optplace.formulations.dynamics.unit import Unit


@dataclass(frozen=True, kw_only=True)
class Static(Exciter):
    """A gain and a lag."""

    ka: float
    ta: float
    efd_min: float = -inf
    efd_max: float = inf

    def declare(self, blocks: Blocks, unit: Unit) -> Signal:
        """Return the field voltage."""
        error = unit.voltage_error(unit.vm, blocks.value(unit.efd) / self.ka)
        return blocks.lag("efd", self.ka * error, self.ta, (self.efd_min, self.efd_max))


@dataclass(frozen=True, kw_only=True)
class IeeeType1(Exciter):
    """A regulator with rate feedback, and a DC exciter that saturates as ax exp(bx Efd)."""

    ka: float
    ta: float
    ke: float
    te: float
    kf: float
    tf: float
    ax: float = 0.0
    bx: float = 0.0
    vr_min: float = -inf
    vr_max: float = inf

    def declare(self, blocks: Blocks, unit: Unit) -> Signal:
        """Return the field voltage."""
        efd = blocks.variable("efd", blocks.value(unit.efd))
        load = (self.ke + self.ax * casadi.exp(self.bx * efd)) * efd
        error = unit.voltage_error(unit.vm, blocks.value(load) / self.ka)
        feedback = blocks.washout("rf", efd, self.kf, self.tf)
        vr = blocks.lag("vr", self.ka * (error - feedback), self.ta, (self.vr_min, self.vr_max))
        blocks.integrate(efd, vr - load, self.te)
        return efd
