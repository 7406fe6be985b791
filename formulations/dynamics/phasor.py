"""Complex arithmetic on CasADi scalars."""

import operator
from collections.abc import Callable
from dataclasses import dataclass

import casadi

from optplace.formulations.dynamics.dae import Signal


def _direct(code: int, plain: Callable[[Signal, Signal], Signal]) -> Callable[..., Signal]:
    """CasADi's own operators spend most of their time in choosing among overloads."""

    def apply(left: Signal, right: Signal) -> Signal:
        if isinstance(left, casadi.SX) or isinstance(right, casadi.SX):
            return casadi.SX.binary(code, left, right)
        return plain(left, right)

    return apply


_add = _direct(casadi.OP_ADD, operator.add)
_sub = _direct(casadi.OP_SUB, operator.sub)
_mul = _direct(casadi.OP_MUL, operator.mul)


@dataclass(frozen=True, slots=True)
class Phasor:
    """re + j im."""

    re: Signal
    im: Signal

    @classmethod
    def polar(cls, magnitude: Signal, angle: Signal) -> "Phasor":
        """From a magnitude and an angle in radians."""
        return cls(magnitude * casadi.cos(angle), magnitude * casadi.sin(angle))

    def __add__(self, other: "Phasor") -> "Phasor":
        return Phasor(_add(self.re, other.re), _add(self.im, other.im))

    def __sub__(self, other: "Phasor") -> "Phasor":
        return Phasor(_sub(self.re, other.re), _sub(self.im, other.im))

    def __mul__(self, other: "Phasor | Signal") -> "Phasor":
        if not isinstance(other, Phasor):
            return Phasor(_mul(self.re, other), _mul(self.im, other))
        return Phasor(
            _sub(_mul(self.re, other.re), _mul(self.im, other.im)),
            _add(_mul(self.re, other.im), _mul(self.im, other.re)),
        )

    @property
    def conjugate(self) -> "Phasor":
        """re - j im."""
        return Phasor(self.re, -self.im)

    @property
    def magnitude(self) -> Signal:
        """Rounded at zero, where an idle current would have no derivative."""
        return casadi.sqrt(_add(_add(_mul(self.re, self.re), _mul(self.im, self.im)), 1e-30))
