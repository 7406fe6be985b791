"""Complex arithmetic on CasADi scalars."""

from dataclasses import dataclass

import casadi

from optplace.formulations.dynamics.dae import Signal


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
        return casadi.sqrt(self.re**2 + self.im**2 + 1e-30)
