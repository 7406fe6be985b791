"""Phasors, and the currents that they drive through a branch."""

from dataclasses import dataclass
from typing import NamedTuple

import casadi

from optplace.formulations.dynamics.dae import Signal
from optplace.formulations.dynamics.scalar import cos, sin
from optplace.formulations.physics.branch import Line, Power, admittances


@dataclass(frozen=True, slots=True)
class Phasor:
    """re + j im."""

    re: Signal
    im: Signal

    @classmethod
    def polar(cls, magnitude: Signal, angle: Signal) -> "Phasor":
        """From a magnitude and an angle in radians."""
        return cls(magnitude * cos(angle), magnitude * sin(angle))

    @classmethod
    def of(cls, number: complex) -> "Phasor":
        """A constant."""
        return cls(number.real, number.imag)

    def __add__(self, other: "Phasor") -> "Phasor":
        return Phasor(self.re + other.re, self.im + other.im)

    def __sub__(self, other: "Phasor") -> "Phasor":
        return Phasor(self.re - other.re, self.im - other.im)

    def __mul__(self, other: "Phasor | Signal") -> "Phasor":
        if not isinstance(other, Phasor):
            return Phasor(self.re * other, self.im * other)
        return Phasor(
            self.re * other.re - self.im * other.im, self.re * other.im + self.im * other.re
        )

    @property
    def conjugate(self) -> "Phasor":
        """re - j im."""
        return Phasor(self.re, -self.im)

    @property
    def magnitude(self) -> Signal:
        """Rounded at zero, where an idle current would have no derivative."""
        return (self.re**2 + self.im**2 + 1e-30) ** 0.5


NOTHING = Phasor(0.0, 0.0)


def power_of(voltage: Phasor, current: Phasor) -> Power:
    """V I*."""
    product = voltage * current.conjugate
    return Power(product.re, product.im)


def current_of(voltage: Phasor, floored_vm: Signal, power: Power) -> Phasor:
    """The current that carries a power, and that fades with a voltage below its floor."""
    return voltage * Phasor(power.p / floored_vm**2, -power.q / floored_vm**2)


class BranchPhasors(NamedTuple):
    """A branch as seen from one end, or columns of them."""

    near: Phasor
    far: Phasor
    line: Line
    closed: Signal = 1.0
    floored_vm: Signal = None  # of the near end, for a device there

    def rows(self) -> list[tuple[Phasor, Phasor]]:
        """The self and the mutual admittance of the near end, and of the far end."""
        return [
            (Phasor(*row[:2]) * self.closed, Phasor(*row[2:]) * self.closed)
            for row in admittances(self.line, casadi)
        ]

    def currents(self) -> tuple[Phasor, Phasor]:
        """What enters the line at either end."""
        (near_self, near_mutual), (far_self, far_mutual) = self.rows()
        return (
            self.near * near_self + self.far * near_mutual,
            self.far * far_self + self.near * far_mutual,
        )
