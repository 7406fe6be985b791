"""Exciters with an alternator and a rectifier. Times are in seconds, and the rest is per unit."""

from dataclasses import dataclass
from math import inf

from optplace.formulations.dynamics.blocks import Blocks
from optplace.formulations.dynamics.dae import Signal
from optplace.formulations.dynamics.exciters.parts import (
    compensator,
    rectified,
    rectifier_source,
    sensed_error,
)
from optplace.formulations.dynamics.model import Exciter
from optplace.formulations.dynamics.saturation import quadratic
from optplace.formulations.dynamics.unit import Unit


@dataclass(frozen=True, kw_only=True)
class Esac1a(Exciter):
    """IEEE type AC1A: a field-controlled alternator with diodes."""

    tr: float  # the transducer's lag
    tb: float  # the compensator's lag and lead
    tc: float
    ka: float  # the regulator's gain, lag and limits
    ta: float
    vamax: float
    vamin: float
    te: float  # the alternator's time constant
    kf: float  # the rate feedback's gain and lag
    tf: float
    kc: float  # commutation drop per unit of field current
    kd: float  # armature reaction per unit of field current
    ke: float  # the alternator's field constant
    e1: float  # two of its voltages, and the saturation factor at each
    se1: float
    e2: float
    se2: float
    vrmax: float  # limits of its field voltage
    vrmin: float

    def declare(self, blocks: Blocks, unit: Unit) -> Signal:
        """Return the field voltage."""
        drop = self.kc * unit.field_current
        ve = blocks.variable("ve", rectifier_source(blocks.value(unit.efd), blocks.value(drop)))
        saturation = quadratic(self.e1, self.se1, self.e2, self.se2)(ve)
        vfe = (self.ke + saturation) * ve + self.kd * unit.field_current
        error = sensed_error(blocks, unit, self.tr, blocks.value(vfe) / self.ka)
        error -= blocks.washout("feedback", vfe, self.kf, self.tf)
        error = compensator(blocks, "lead_lag", error, self.tc, self.tb)
        va = blocks.lag("va", self.ka * error, self.ta, (self.vamin, self.vamax))
        vr = blocks.clip("vr", va, (self.vrmin, self.vrmax))
        blocks.integrate(ve, vr - vfe, self.te, (0.0, inf))
        return rectified(ve, drop)
