"""Exciters with an alternator and a rectifier. Times are in seconds, and the rest is per unit."""

from abc import abstractmethod
from dataclasses import dataclass
from math import inf

from optplace.formulations.dynamics.blocks import Blocks, Limits, clamp
from optplace.formulations.dynamics.dae import Signal
from optplace.formulations.dynamics.exciters.parts import (
    compensator,
    limited_compensator,
    rectified,
    rectifier_source,
    sensed_error,
)
from optplace.formulations.dynamics.model import Exciter
from optplace.formulations.dynamics.saturation import quadratic
from optplace.formulations.dynamics.unit import Unit


class Alternator(Exciter):
    """A regulator on the field of an alternator with diodes. Each model orders these fields."""

    tr: float  # the transducer's lag
    tb: float  # the compensator's lag and lead
    tc: float
    ka: float  # the regulator's gain and lag
    ta: float
    vrmax: float  # limits of the alternator's field voltage
    vrmin: float
    te: float  # its time constant
    kc: float  # commutation drop per unit of field current
    kd: float  # armature reaction per unit of field current
    ke: float  # the alternator's field constant
    e1: float  # two of its voltages, and the saturation factor at each
    se1: float
    e2: float
    se2: float

    def declare(self, blocks: Blocks, unit: Unit) -> Signal:
        """Return the field voltage."""
        drop = self.kc * unit.field_current
        ve = blocks.variable("ve", rectifier_source(blocks.value(unit.efd), blocks.value(drop)))
        saturation = quadratic(self.e1, self.se1, self.e2, self.se2)(ve)
        vfe = (self.ke + saturation) * ve + self.kd * unit.field_current
        blocks.integrate(ve, self._regulator(blocks, unit, vfe) - vfe, self.te, (0.0, inf))
        return rectified(ve, drop)

    @abstractmethod
    def _regulator(self, blocks: Blocks, unit: Unit, vfe: Signal) -> Signal:
        """The alternator's field voltage, which at rest equals its field current `vfe`."""


class RateStabilised(Alternator):
    """An alternator whose regulator is steadied by the rate of its field current."""

    kf: float  # the rate feedback's gain and lag
    tf: float

    def _amplifier(
        self, blocks: Blocks, unit: Unit, vfe: Signal, start: float, limits: Limits
    ) -> Signal:
        error = sensed_error(blocks, unit, self.tr, start / self.ka)
        error -= blocks.washout("feedback", vfe, self.kf, self.tf)
        error = compensator(blocks, "lead_lag", error, self.tc, self.tb)
        return blocks.lag("va", self.ka * error, self.ta, limits)


@dataclass(frozen=True, kw_only=True)
class Exac1(RateStabilised):
    """IEEE type AC1 of 1981."""

    tr: float
    tb: float
    tc: float
    ka: float
    ta: float
    vrmax: float
    vrmin: float
    te: float
    kf: float
    tf: float
    kc: float
    kd: float
    ke: float
    e1: float
    se1: float
    e2: float
    se2: float

    def _regulator(self, blocks: Blocks, unit: Unit, vfe: Signal) -> Signal:
        return self._amplifier(blocks, unit, vfe, blocks.value(vfe), (self.vrmin, self.vrmax))


@dataclass(frozen=True, kw_only=True)
class Esac1a(RateStabilised):
    """IEEE type AC1A: AC1 with separate limits on its amplifier."""

    tr: float
    tb: float
    tc: float
    ka: float
    ta: float
    vamax: float
    vamin: float
    te: float
    kf: float
    tf: float
    kc: float
    kd: float
    ke: float
    e1: float
    se1: float
    e2: float
    se2: float
    vrmax: float
    vrmin: float

    def _regulator(self, blocks: Blocks, unit: Unit, vfe: Signal) -> Signal:
        va = self._amplifier(blocks, unit, vfe, blocks.value(vfe), (self.vamin, self.vamax))
        return blocks.clip("vr", va, (self.vrmin, self.vrmax))


@dataclass(frozen=True, kw_only=True)
class Exac2(RateStabilised):
    """IEEE type AC2 of 1981: AC1 with a fast inner loop and a limiter on its field current."""

    tr: float
    tb: float
    tc: float
    ka: float
    ta: float
    vamax: float
    vamin: float
    kb: float  # the second stage's gain
    vrmax: float
    vrmin: float
    te: float
    kl: float  # the limiter's gain; 0 for no limiter
    kh: float  # gain of the field current's feedback
    kf: float
    tf: float
    kc: float
    kd: float
    ke: float
    vlr: float  # the limiter's reference
    e1: float
    se1: float
    e2: float
    se2: float

    def _regulator(self, blocks: Blocks, unit: Unit, vfe: Signal) -> Signal:
        start = blocks.value(vfe) * (1 / self.kb + self.kh)
        drive = self._amplifier(blocks, unit, vfe, start, (self.vamin, self.vamax)) - self.kh * vfe
        if self.kl:
            drive = blocks.clip("gate", drive, (-inf, self.kl * (self.vlr - vfe)))
        return blocks.clip("vr", self.kb * drive, (self.vrmin, self.vrmax))


@dataclass(frozen=True, kw_only=True)
class Esac6a(Alternator):
    """IEEE type AC6A: a regulator fed from the terminals, and a limiter on its field current."""

    tr: float
    ka: float
    ta: float
    tk: float  # the regulator's lead
    tb: float
    tc: float
    vamax: float
    vamin: float
    vrmax: float
    vrmin: float
    te: float
    vfelim: float  # the limiter's threshold, gain, ceiling, lag and lead
    kh: float
    vhmax: float
    th: float
    tj: float
    kc: float
    kd: float
    ke: float
    e1: float
    se1: float
    e2: float
    se2: float

    def _regulator(self, blocks: Blocks, unit: Unit, vfe: Signal) -> Signal:
        limiter = 0.0
        if self.kh and self.vhmax:
            vh = clamp(self.kh * (vfe - self.vfelim), 0.0, self.vhmax)
            limiter = compensator(blocks, "limiter", vh, self.tj, self.th)
        error = sensed_error(blocks, unit, self.tr, blocks.value(vfe + limiter) / self.ka)
        drive = compensator(blocks, "lead_lag", self.ka * error, self.tk, self.ta)
        va = limited_compensator(blocks, "va", drive, self.tc, self.tb, (self.vamin, self.vamax))
        return blocks.clip("vr", va - limiter, (unit.vm * self.vrmin, unit.vm * self.vrmax))
