"""Exciters with a DC machine. Times are in seconds, and the rest is per unit."""

from dataclasses import dataclass
from math import inf
from typing import ClassVar

from optplace.cases import InputError
from optplace.formulations.dynamics.blocks import Blocks, Limits
from optplace.formulations.dynamics.dae import Signal
from optplace.formulations.dynamics.exciters.parts import compensator, rate_feedback, sensed_error
from optplace.formulations.dynamics.model import Exciter
from optplace.formulations.dynamics.saturation import quadratic
from optplace.formulations.dynamics.unit import Unit


class Commutator(Exciter):
    """A regulator with rate feedback, driving a DC machine. Each model orders these fields."""

    tr: float  # the transducer's lag
    ka: float  # the regulator's gain, lag and limits; vrmax = 0 has the limits computed
    ta: float
    vrmax: float
    vrmin: float
    ke: float  # the DC machine's field constant, computed if 0, and its time constant
    te: float
    kf: float  # the rate feedback's gain and lag
    tf: float
    e1: float  # two field voltages, and the saturation factor at each
    se1: float
    e2: float
    se2: float

    bus_fed: ClassVar[bool] = False  # whether the regulator's limits scale with terminal voltage
    special_zeros = ("vrmax",)

    def declare(self, blocks: Blocks, unit: Unit) -> Signal:
        """Return the field voltage."""
        start = blocks.value(unit.efd)
        efd = blocks.variable("efd", start)
        saturation = quadratic(self.e1, self.se1, self.e2, self.se2)(efd)
        low, high = self._regulator_limits()
        # PSS/E trims a self-excited machine so that the regulator rests at a tenth of its ceiling.
        ke = self.ke or high / (10 * start) - blocks.value(saturation)
        load = (ke + saturation) * efd
        supply = unit.vm if self.bus_fed else 1.0
        vr = self._regulator(blocks, unit, efd, blocks.value(load), (supply * low, supply * high))
        blocks.integrate(efd, vr - load, self.te, self._field_limits())
        return efd

    def _regulator(
        self, blocks: Blocks, unit: Unit, efd: Signal, start: float, limits: Limits
    ) -> Signal:
        feedback = blocks.washout("feedback", efd, self.kf, self.tf)
        drive = self._drive(blocks, unit, feedback, start / self.ka)
        return blocks.lag("vr", self.ka * drive, self.ta, limits)

    def _drive(self, blocks: Blocks, unit: Unit, feedback: Signal, start: float) -> Signal:
        """The regulator's input, which is `start` at rest."""
        return sensed_error(blocks, unit, self.tr, start) - feedback

    def _field_limits(self) -> Limits | None:
        return None

    def _regulator_limits(self) -> tuple[float, float]:
        if self.vrmax:
            return self.vrmin, self.vrmax
        # As in PSS/E, just enough to hold the field voltage at the second saturation point.
        ceiling = (self.se2 + max(self.ke, 0.0)) * self.e2
        if ceiling <= 0:
            raise InputError("vrmax is 0, and e2 and se2 give no ceiling to take in its place.")
        return -ceiling, ceiling


def _note_switch(blocks: Blocks, switch: float) -> None:
    if switch:
        blocks.dae.notes.add("switch", blocks.name("switch"), f"is {switch:g}, and is taken as 0.")


@dataclass(frozen=True, kw_only=True)
class Ieeet1(Commutator):
    """IEEE type 1 of 1968."""

    tr: float
    ka: float
    ta: float
    vrmax: float
    vrmin: float
    ke: float
    te: float
    kf: float
    tf: float
    switch: float  # a placeholder
    e1: float
    se1: float
    e2: float
    se2: float

    def _drive(self, blocks: Blocks, unit: Unit, feedback: Signal, start: float) -> Signal:
        _note_switch(blocks, self.switch)
        return super()._drive(blocks, unit, feedback, start)


@dataclass(frozen=True, kw_only=True)
class Ieeet2(Commutator):
    """IEEE type 2 of 1968: the rate feedback is from the regulator, through a second lag."""

    tr: float
    ka: float
    ta: float
    vrmax: float
    vrmin: float
    ke: float
    te: float
    kf: float
    tf: float
    tf2: float
    e1: float
    se1: float
    e2: float
    se2: float

    def _regulator(
        self, blocks: Blocks, unit: Unit, efd: Signal, start: float, limits: Limits
    ) -> Signal:
        vr = blocks.variable("vr", start)
        feedback = rate_feedback(blocks, vr, self.kf, self.tf, self.tf2)
        drive = self._drive(blocks, unit, feedback, start / self.ka)
        blocks.follow(vr, self.ka * drive, self.ta, limits)
        return vr


@dataclass(frozen=True, kw_only=True)
class Ieeex1(Commutator):
    """IEEE type DC1 of 1981, which adds a compensator to type 1."""

    tr: float
    ka: float
    ta: float
    tb: float  # the compensator's lag and lead
    tc: float
    vrmax: float
    vrmin: float
    ke: float
    te: float
    kf: float
    tf: float
    switch: float  # a placeholder
    e1: float
    se1: float
    e2: float
    se2: float

    def _drive(self, blocks: Blocks, unit: Unit, feedback: Signal, start: float) -> Signal:
        _note_switch(blocks, self.switch)
        error = super()._drive(blocks, unit, feedback, start)
        return compensator(blocks, "lead_lag", error, self.tc, self.tb)


class Exdc2(Ieeex1):
    """IEEE type DC2 of 1981: DC1 with its regulator fed from the terminals."""

    bus_fed = True


class Esdc1a(Ieeex1):
    """IEEE type DC1A: DC1 with a field voltage that cannot reverse."""

    def _field_limits(self) -> Limits:
        return 0.0, inf


class Esdc2a(Esdc1a):
    """IEEE type DC2A: DC1A with its regulator fed from the terminals."""

    bus_fed = True


@dataclass(frozen=True, kw_only=True)
class Dc4b(Commutator):
    """IEEE type DC4B: a PID regulator fed from the terminals."""

    oel: float  # where over- and under-excitation limiters would enter; none is modelled
    uel: float
    tr: float
    kp: float  # proportional gain
    ki: float  # integral gain, per second
    kd: float  # derivative gain, in seconds, and its lag
    td: float
    vrmax: float
    vrmin: float
    ka: float
    ta: float
    ke: float
    te: float
    kf: float
    tf: float
    vemin: float  # floor of the field voltage
    e1: float
    se1: float
    e2: float
    se2: float

    bus_fed = True

    def _drive(self, blocks: Blocks, unit: Unit, feedback: Signal, start: float) -> Signal:
        error = sensed_error(blocks, unit, self.tr, 0.0) - feedback
        low, high = self._regulator_limits()
        limits = low / self.ka, high / self.ka
        at_rest = start / blocks.value(unit.vm)
        integral = blocks.integral("integral", error, self.ki, at_rest, limits)
        derivative = blocks.washout("derivative", error, self.kd, self.td)
        return unit.vm * blocks.clip("pid", self.kp * error + integral + derivative, limits)

    def _field_limits(self) -> Limits:
        return self.vemin, inf
