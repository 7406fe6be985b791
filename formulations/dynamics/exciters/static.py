"""Exciters without a rotating machine. Times are in seconds, and the rest is per unit."""

from dataclasses import dataclass

from optplace.cases import InputError
from optplace.formulations.dynamics.blocks import Blocks, clamp
from optplace.formulations.dynamics.dae import Signal
from optplace.formulations.dynamics.exciters.parts import compensator, sensed_error
from optplace.formulations.dynamics.model import Exciter, require_non_negative
from optplace.formulations.dynamics.scalar import fmax
from optplace.formulations.dynamics.unit import Unit

# The crowbar takes over within this much reversed current. A switch would make the equations jump.
_CROWBAR_WIDTH = 1e-2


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
        return self._regulated(blocks, unit, blocks.value(unit.efd))

    def _regulated(self, blocks: Blocks, unit: Unit, start: float) -> Signal:
        error = unit.voltage_error(unit.vm, start / self.k)
        error = blocks.lead_lag("lead_lag", error, self.ta_tb * self.tb, self.tb)
        return blocks.lag("efd", self.k * error, self.te, (self.emin, self.emax))


@dataclass(frozen=True, kw_only=True)
class Scrx(Sexs):
    """The simplified system as a bridge, which may be fed from the bus and have a crowbar."""

    cswitch: float  # fed from the terminals (0) or from a firm supply (1)
    rc_rfd: float  # the crowbar's resistance over the field's; 0 if the current can reverse

    def __post_init__(self) -> None:
        """Refuse an unknown supply."""
        require_non_negative(self, "rc_rfd")
        if self.cswitch not in (0, 1):
            raise InputError(f"cswitch: expected 0 or 1; got {self.cswitch:g}.")

    def declare(self, blocks: Blocks, unit: Unit) -> Signal:
        """Return the field voltage."""
        supply = 1.0 if self.cswitch else unit.vm
        bridge = supply * self._regulated(blocks, unit, blocks.value(unit.efd / supply))
        if not self.rc_rfd:
            return bridge
        blocked = clamp(-unit.field_current / _CROWBAR_WIDTH, 0.0, 1.0)
        return (1 - blocked) * bridge - blocked * self.rc_rfd * unit.field_current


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
        limiter = fmax(self.klr * (unit.field_current - self.ilr), 0)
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
