"""Machines with damper windings, and x''q = x''d. Times are in seconds, reactances in pu."""

import cmath
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

from optplace.cases import InputError
from optplace.formulations.dynamics.blocks import Blocks
from optplace.formulations.dynamics.dae import Signal
from optplace.formulations.dynamics.model import (
    Machine,
    require_ascending,
    require_non_negative,
    require_positive,
)
from optplace.formulations.dynamics.phasor import Phasor
from optplace.formulations.dynamics.saturation import exponential, quadratic
from optplace.formulations.dynamics.unit import Unit


class _Axis(NamedTuple):
    """A rotor axis with a main winding and a damper."""

    transient: Signal  # the main winding's flux, whose equation is still to be given
    subtransient: Signal
    current: Signal  # in the main winding, without saturation


class _Subtransient(Machine):
    """The stator and the d axis, which round and salient rotors share."""

    td01: float
    td02: float
    tq02: float
    h: float
    d: float
    xd: float
    xq: float
    xd1: float
    xd2: float
    xl: float
    s10: float
    s12: float

    divides_by_speed: ClassVar[bool] = True  # as PSS/E turns mechanical power into torque

    def __post_init__(self) -> None:
        require_positive(self, "h", "xd2")
        require_non_negative(self, "td01", "td02", "tq02", "xl")
        require_ascending(self, "xl", "xd2", "xd1", "xd")
        require_ascending(self, "xd2", "xq")
        if self.xl == self.xd:
            raise InputError(f"xl must be below xd; both are {self.xl:g}.")

    def declare(self, blocks: Blocks, unit: Unit) -> None:
        """Add the stator, the rotor and its windings."""
        ra = unit.record.source_r
        flux = unit.start_voltage + complex(ra, self.xd2) * unit.start_current
        xq_beyond = (self.xq - self.xd2) / (1 + self._q_saturation(abs(flux)))
        unit.orient(cmath.phase(flux + 1j * xq_beyond * unit.start_current))
        start = unit.in_rotor_frame(flux)
        reactances = self.xd, self.xd1
        d_axis = self._axis(blocks, ("eq1", "psi_kd"), unit.id, start.imag, reactances, self.td02)
        ed2 = self._q_axis(blocks, unit, start.real, d_axis.subtransient)
        unit.stator(ed2, d_axis.subtransient, self.xd2, self.xd2, ra)
        unit.swing(self.h, self.d, by_speed=self.divides_by_speed)
        unit.excite(d_axis.transient, d_axis.current + self._d_excess(d_axis, ed2), self.td01)

    def _axis(
        self,
        blocks: Blocks,
        names: tuple[str, str],
        stator_current: Signal,
        start: float,
        reactances: tuple[float, float],
        damper_s: float,
    ) -> _Axis:
        """An axis whose subtransient flux begins at `start`, from its x and x'."""
        x, x1 = reactances
        main = blocks.variable(names[0], start + (x1 - self.xd2) * blocks.value(stator_current))
        if x1 == self.xd2:  # the damper has no effect
            return _Axis(main, main, main + (x - x1) * stator_current)
        leakage = x1 - self.xl
        linked = main - leakage * stator_current
        damper = blocks.lag(names[1], linked, damper_s)
        share = (x1 - self.xd2) / leakage
        reaction = stator_current + share / leakage * (linked - damper)
        return _Axis(main, main + share * (damper - main), main + (x - x1) * reaction)

    def _saturation(self, flux: Signal) -> Signal:
        return quadratic(1.0, self.s10, 1.2, self.s12)(flux)

    def _q_saturation(self, flux: Signal) -> Signal:
        return self._saturation(flux) * (self.xq - self.xl) / (self.xd - self.xl)

    def _d_excess(self, d_axis: _Axis, ed2: Signal) -> Signal:
        """The field current that saturation takes."""
        return d_axis.subtransient * self._saturation(Phasor(ed2, d_axis.subtransient).magnitude)

    def _q_excess(self, ed2: Signal, eq2: Signal) -> Signal:
        return ed2 * self._q_saturation(Phasor(ed2, eq2).magnitude)

    def _q_axis(self, blocks: Blocks, unit: Unit, start: float, eq2: Signal) -> Signal:
        """Add the q axis, a single damper unless overridden, and return E''d."""
        ed2 = blocks.variable("ed2", start)
        blocks.follow(ed2, (self.xq - self.xd2) * unit.iq - self._q_excess(ed2, eq2), self.tq02)
        return ed2


class _Exponential(_Subtransient):
    def _saturation(self, flux: Signal) -> Signal:
        return exponential(1.0, self.s10, 1.2, self.s12)(flux)


@dataclass(frozen=True, kw_only=True)
class Genrou(_Subtransient):
    """A round rotor, with quadratic saturation of both axes."""

    td01: float  # T'd0
    td02: float  # T''d0
    tq01: float  # T'q0
    tq02: float  # T''q0
    h: float  # inertia constant, s
    d: float  # damping, pu torque per pu speed
    xd: float
    xq: float
    xd1: float  # x'd
    xq1: float  # x'q
    xd2: float  # x''d
    xl: float  # leakage
    s10: float  # saturation at 1.0 pu flux
    s12: float  # and at 1.2 pu

    def __post_init__(self) -> None:
        super().__post_init__()
        require_non_negative(self, "tq01")
        require_ascending(self, "xd2", "xq1", "xq")

    def _q_axis(self, blocks: Blocks, unit: Unit, start: float, eq2: Signal) -> Signal:
        reactances = self.xq, self.xq1
        axis = self._axis(blocks, ("ed1", "psi_kq"), -unit.iq, start, reactances, self.tq02)
        ed2 = axis.subtransient
        blocks.integrate(axis.transient, -axis.current - self._q_excess(ed2, eq2), self.tq01)
        return ed2


class Genroe(_Exponential, Genrou):
    """A round rotor, with exponential saturation of both axes."""


@dataclass(frozen=True, kw_only=True)
class _Salient(_Subtransient):
    td01: float  # T'd0
    td02: float  # T''d0
    tq02: float  # T''q0
    h: float  # inertia constant, s
    d: float  # damping, pu torque per pu speed
    xd: float
    xq: float
    xd1: float  # x'd
    xd2: float  # x''d
    xl: float  # leakage
    s10: float  # saturation at 1.0 pu flux
    s12: float  # and at 1.2 pu


class Gensal(_Salient):
    """Salient poles, with quadratic saturation of the d axis alone, by E'q."""

    def _q_saturation(self, flux: Signal) -> Signal:
        return 0.0

    def _d_excess(self, d_axis: _Axis, ed2: Signal) -> Signal:
        return d_axis.transient * self._saturation(d_axis.transient)


class Gensae(_Exponential, _Salient):
    """Salient poles, with exponential saturation of both axes."""
