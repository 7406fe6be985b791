"""Exciters without a rotating machine. Times are in seconds, and the rest is per unit."""

import cmath
import math
from dataclasses import dataclass

import casadi

from optplace.cases import InputError
from optplace.formulations.dynamics.blocks import Blocks
from optplace.formulations.dynamics.dae import Signal
from optplace.formulations.dynamics.exciters.parts import compensator, rectified, sensed_error
from optplace.formulations.dynamics.model import Exciter
from optplace.formulations.dynamics.phasor import Phasor
from optplace.formulations.dynamics.unit import Unit


@dataclass(frozen=True, kw_only=True)
class Sexs(Exciter):
    """The simplified excitation system: gain reduction, a gain and a lag."""

    ta_tb: float  # the lead as a share of the lag
    tb: float  # lag of the gain reduction
    k: float  # gain
    te: float  # the exciter's lag
    emin: float  # limits of the field voltage
    emax: float

    def declare(self, blocks: Blocks, unit: Unit) -> Signal:
        """Return the field voltage."""
        error = unit.voltage_error(unit.vm, blocks.value(unit.efd) / self.k)
        error = blocks.lead_lag("lead_lag", error, self.ta_tb * self.tb, self.tb)
        return blocks.lag("efd", self.k * error, self.te, (self.emin, self.emax))


@dataclass(frozen=True, kw_only=True)
class Exst1(Exciter):
    """IEEE type ST1 of 1981: a controlled rectifier fed from the terminals."""

    tr: float  # the transducer's lag
    vimax: float  # limits of the error
    vimin: float
    tc: float  # the compensator's lead and lag
    tb: float
    ka: float  # the regulator's gain and lag
    ta: float
    vrmax: float  # limits of the output, at rated voltage and no field current
    vrmin: float
    kc: float  # commutation drop per unit of field current
    kf: float  # the rate feedback's gain and lag
    tf: float

    def declare(self, blocks: Blocks, unit: Unit) -> Signal:
        """Return the field voltage."""
        vr = blocks.variable("vr", blocks.value(unit.efd))
        error = sensed_error(blocks, unit, self.tr, blocks.value(vr) / self.ka)
        error -= blocks.washout("feedback", vr, self.kf, self.tf)
        error = blocks.clip("vi", error, (self.vimin, self.vimax))
        error = compensator(blocks, "lead_lag", error, self.tc, self.tb)
        blocks.follow(vr, self.ka * error, self.ta)
        drop = self.kc * unit.field_current
        return blocks.clip("efd", vr, (unit.vm * self.vrmin - drop, unit.vm * self.vrmax - drop))


@dataclass(frozen=True, kw_only=True)
class Esst1a(Exciter):
    """IEEE type ST1A: a controlled rectifier fed from the terminals, with a current limiter."""

    uel: float  # where an under-excitation limiter would enter; none is modelled
    vos: float  # the stabiliser enters at the error (1) or after the regulator (2)
    tr: float  # the transducer's lag
    vimax: float  # limits of the error
    vimin: float
    tc: float  # the first compensator's lead and lag
    tb: float
    tc1: float  # the second compensator's lead and lag
    tb1: float
    ka: float  # the regulator's gain, lag and limits
    ta: float
    vamax: float
    vamin: float
    vrmax: float  # limits of the output, at rated voltage and no field current
    vrmin: float
    kc: float  # commutation drop per unit of field current
    kf: float  # the rate feedback's gain and lag
    tf: float
    klr: float  # the field-current limiter's gain and threshold
    ilr: float

    def __post_init__(self) -> None:
        """Refuse an unknown place for the stabiliser's signal."""
        if self.vos not in (1, 2):
            raise InputError(f"vos: expected 1 or 2; got {self.vos:g}.")

    def declare(self, blocks: Blocks, unit: Unit) -> Signal:
        """Return the field voltage."""
        at_error = self.vos == 1
        vr = blocks.variable("vr", blocks.value(unit.efd))
        limiter = casadi.fmax(self.klr * (unit.field_current - self.ilr), 0)
        start = blocks.value(vr + limiter) / self.ka
        error = sensed_error(blocks, unit, self.tr, start, stabilised=at_error)
        error -= blocks.washout("feedback", vr, self.kf, self.tf)
        error = blocks.clip("vi", error, (self.vimin, self.vimax))
        error = compensator(blocks, "lead_lag", error, self.tc, self.tb)
        error = compensator(blocks, "lead_lag1", error, self.tc1, self.tb1)
        va = blocks.lag("va", self.ka * error, self.ta, (self.vamin, self.vamax))
        blocks.follow(vr, va - limiter + (0.0 if at_error else unit.stabilising), 0.0)
        ceiling = unit.vm * self.vrmax - self.kc * unit.field_current
        return blocks.clip("efd", vr, (unit.vm * self.vrmin, ceiling))


@dataclass(frozen=True, kw_only=True)
class Esst3a(Exciter):
    """IEEE type ST3A: a compound source, and an inner loop on the field voltage."""

    tr: float  # the transducer's lag
    vimax: float  # limits of the error
    vimin: float
    km: float  # the inner regulator's gain
    tc: float  # the compensator's lead and lag
    tb: float
    ka: float  # the outer regulator's gain, lag and limits
    ta: float
    vrmax: float
    vrmin: float
    kg: float  # gain of the field voltage's feedback
    kp: float  # the source's gains on terminal voltage and current
    ki: float
    vbmax: float  # ceiling of the rectified source
    kc: float  # commutation drop per unit of field current
    xl: float  # reactance of the potential source
    vgmax: float  # ceiling of the field voltage's feedback
    thetap: float  # phase of kp, in degrees
    tm: float  # the inner regulator's lag and limits
    vmmax: float
    vmmin: float

    def declare(self, blocks: Blocks, unit: Unit) -> Signal:
        """Return the field voltage."""
        supply = self._supply(unit)
        start_vm = blocks.value(unit.efd) / blocks.value(supply)
        vg = casadi.fmin(self.kg * unit.efd, self.vgmax)
        start = (start_vm / self.km + blocks.value(vg)) / self.ka
        error = sensed_error(blocks, unit, self.tr, start)
        error = blocks.clip("vi", error, (self.vimin, self.vimax))
        error = compensator(blocks, "lead_lag", error, self.tc, self.tb)
        vr = blocks.lag("vr", self.ka * error, self.ta, (self.vrmin, self.vrmax))
        return supply * blocks.lag("vm", self.km * (vr - vg), self.tm, (self.vmmin, self.vmmax))

    def _supply(self, unit: Unit) -> Signal:
        kp = cmath.rect(self.kp, math.radians(self.thetap))
        on_current = 1j * (self.ki + kp * self.xl)
        source = Phasor(unit.vd, unit.vq) * Phasor.of(kp)
        source += Phasor(unit.id, unit.iq) * Phasor.of(on_current)
        return casadi.fmin(rectified(source.magnitude, self.kc * unit.field_current), self.vbmax)
