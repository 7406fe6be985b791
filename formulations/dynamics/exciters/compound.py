"""Exciters fed by the terminal voltage and current. Times are in seconds, the rest per unit."""

import cmath
import math
from dataclasses import dataclass

from optplace.cases import InputError
from optplace.formulations.dynamics.blocks import Blocks
from optplace.formulations.dynamics.dae import Signal
from optplace.formulations.dynamics.exciters.parts import (
    compensator,
    compound_source,
    rate_feedback,
    sensed_error,
)
from optplace.formulations.dynamics.model import Exciter
from optplace.formulations.dynamics.saturation import quadratic
from optplace.formulations.dynamics.scalar import fmin
from optplace.formulations.dynamics.unit import Unit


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
        supply = _supply(self, blocks, unit)
        start_vm = blocks.value(unit.efd) / blocks.value(supply)
        vg = fmin(self.kg * unit.efd, self.vgmax)
        start = (start_vm / self.km + blocks.value(vg)) / self.ka
        error = sensed_error(blocks, unit, self.tr, start)
        error = blocks.clip("vi", error, (self.vimin, self.vimax))
        error = compensator(blocks, "lead_lag", error, self.tc, self.tb)
        vr = blocks.lag("vr", self.ka * error, self.ta, (self.vrmin, self.vrmax))
        return supply * blocks.lag("vm", self.km * (vr - vg), self.tm, (self.vmmin, self.vmmax))


@dataclass(frozen=True, kw_only=True)
class Esst4b(Exciter):
    """IEEE type ST4B: ST3A's source, with two PI regulators."""

    tr: float  # the transducer's lag
    kpr: float  # the outer regulator's gains, limits and lag
    kir: float
    vrmax: float
    vrmin: float
    ta: float
    kpm: float  # the inner regulator's gains and limits
    kim: float
    vmmax: float
    vmmin: float
    kg: float  # gain of the field voltage's feedback
    kp: float  # the source's gains on terminal voltage and current
    ki: float
    vbmax: float  # ceiling of the rectified source
    kc: float  # commutation drop per unit of field current
    xl: float  # reactance of the potential source
    thetap: float  # phase of kp, in degrees

    def declare(self, blocks: Blocks, unit: Unit) -> Signal:
        """Return the field voltage."""
        supply = _supply(self, blocks, unit)
        start_vm = blocks.value(unit.efd) / blocks.value(supply)
        # Without an integrator, it takes a standing error to hold the inner regulator's output.
        fed_back = self.kg * unit.efd + (0.0 if self.kim else start_vm / self.kpm)
        error = sensed_error(blocks, unit, self.tr, 0.0)
        start_vr = blocks.value(fed_back)
        vr = blocks.pi("vr", error, (self.kpr, self.kir), start_vr, (self.vrmin, self.vrmax))
        error = blocks.lag("va", vr, self.ta) - fed_back
        vm = blocks.pi("vm", error, (self.kpm, self.kim), start_vm, (self.vmmin, self.vmmax))
        return supply * vm


@dataclass(frozen=True, kw_only=True)
class Expic1(Exciter):
    """A PI regulator on a compound source, which feeds the field or a DC machine."""

    tr: float  # the transducer's lag
    ka: float  # the regulator, ka (1 + s ta1) / s, and its upper and lower limit
    ta1: float
    vr1: float
    vr2: float
    ta2: float  # the filter, (1 + s ta3) / ((1 + s ta2) (1 + s ta4)), and its limits
    ta3: float
    ta4: float
    vrmax: float
    vrmin: float
    kf: float  # the rate feedback's gain and lags
    tf1: float
    tf2: float
    efdmax: float  # limits of the bridge's output
    efdmin: float
    ke: float  # the DC machine's field constant and time constant; te = 0 if there is none
    te: float
    e1: float  # two field voltages, and the saturation factor at each
    se1: float
    e2: float
    se2: float
    kp: float  # the source's gains on terminal voltage and current; both 0 for a firm supply
    ki: float
    kc: float  # commutation drop per unit of field current

    def declare(self, blocks: Blocks, unit: Unit) -> Signal:
        """Return the field voltage."""
        if not self.te:
            return self._bridge(blocks, unit, blocks.value(unit.efd))
        efd = blocks.variable("efd", blocks.value(unit.efd))
        load = (self.ke + quadratic(self.e1, self.se1, self.e2, self.se2)(efd)) * efd
        blocks.integrate(efd, self._bridge(blocks, unit, blocks.value(load)) - load, self.te)
        return efd

    def _bridge(self, blocks: Blocks, unit: Unit, start: float) -> Signal:
        supply = compound_source(unit, self.kp, self.ki, self.kc) if self.kp or self.ki else 1.0
        vr = blocks.variable("vr", start / blocks.value(supply))
        error = sensed_error(blocks, unit, self.tr, 0.0)
        error -= rate_feedback(blocks, vr, self.kf, self.tf1, self.tf2)
        gains = self.ka * self.ta1, self.ka
        va = blocks.pi("va", error, gains, blocks.value(vr), (self.vr2, self.vr1))
        short, long = sorted((self.ta2, self.ta4))
        filtered = compensator(blocks, "lead_lag", blocks.lag("lag", va, short), self.ta3, long)
        blocks.follow(vr, blocks.clip("vr", filtered, (self.vrmin, self.vrmax)), 0.0)
        return blocks.clip("e0", supply * vr, (self.efdmin, self.efdmax))


def _supply(model: Esst3a | Esst4b, blocks: Blocks, unit: Unit) -> Signal:
    kp = cmath.rect(model.kp, math.radians(model.thetap))
    supply = fmin(compound_source(unit, kp, model.ki, model.kc, model.xl), model.vbmax)
    if not blocks.value(supply) > 0:
        raise InputError("its source gives no voltage; check kp, ki, kc and vbmax.")
    return supply
