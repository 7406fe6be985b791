"""Transfer-function blocks. Each starts at rest for the starting value of its input."""

from optplace.cases import InputError
from optplace.formulations.dynamics.dae import Builder, Signal
from optplace.formulations.dynamics.filters import Filters
from optplace.formulations.dynamics.scalar import fmax, fmin

Limits = tuple[Signal, Signal]

# A state closes on its limit with this time constant. A hard stop would make the equations jump.
_LIMIT_APPROACH_S = 1e-4


class Blocks(Filters):
    """Adds one model's variables to a DAE, named like `exciter.vr@2`."""

    def __init__(self, dae: Builder, site: str, role: str = "") -> None:
        self.dae, self.site = dae, site
        self._prefix = f"{role}." if role else ""

    def name(self, name: str) -> str:
        """The full name of one of this model's quantities."""
        return f"{self._prefix}{name}@{self.site}"

    def value(self, expression: Signal) -> float:
        """An expression at the start."""
        return self.dae.value(expression)

    def variable(self, name: str, start: float) -> Signal:
        """An unknown for a loop to use before `follow` or `integrate` gives its equation."""
        return self.dae.variable(self.name(name), start)

    def integrate(
        self, state: Signal, rate: Signal, time_s: float, limits: Limits | None = None
    ) -> None:
        """time_s * state' = rate, without windup. With no time constant, 0 = rate."""
        if time_s < 0:
            raise InputError(f"{state.name()} has a negative time constant, {time_s:g} s.")
        if limits and self.dae.frozen(state.name(), *limits):
            rate, time_s = self.value(state) - state, 0.0
        elif limits:
            low, high = self.dae.limits(state.name(), state, *limits)
            stiffness = time_s / _LIMIT_APPROACH_S or 1.0
            rate = clamp(rate, stiffness * (low - state), stiffness * (high - state))
        self.dae.equate(state, rate, time_s)

    def follow(
        self, state: Signal, target: Signal, time_s: float, limits: Limits | None = None
    ) -> None:
        """state = target / (1 + s time_s), without windup."""
        self.integrate(state, target - state, time_s, limits)

    def lag(self, name: str, signal: Signal, time_s: float, limits: Limits | None = None) -> Signal:
        """1 / (1 + s time_s), without windup."""
        if not time_s:
            return self.clip(name, signal, limits) if limits else signal
        state = self.variable(name, self.value(signal))
        self.follow(state, signal, time_s, limits)
        return state

    def lead_lag(self, name: str, signal: Signal, lead_s: float, lag_s: float) -> Signal:
        """(1 + s lead_s) / (1 + s lag_s). Equal time constants leave no state."""
        if lead_s == lag_s:
            return signal
        if not lag_s:
            raise InputError(f"{self.name(name)} has a lead of {lead_s:g} s and no lag.")
        return super().lead_lag(name, signal, lead_s, lag_s)

    def washout(self, name: str, signal: Signal, gain_s: float, time_s: float) -> Signal:
        """s gain_s / (1 + s time_s)."""
        if not gain_s:
            return 0.0
        if not time_s:
            raise InputError(f"{self.name(name)} has a gain of {gain_s:g} and no time constant.")
        return super().washout(name, signal, gain_s, time_s)

    def integral(
        self, name: str, error: Signal, gain: float, start: float, limits: Limits
    ) -> Signal:
        """gain / s from `start`, without windup. No gain leaves no state."""
        if not gain:
            return start
        state = self.variable(name, start)
        self.integrate(state, gain * error, 1.0, limits)
        return state

    def pi(
        self, name: str, error: Signal, gains: tuple[float, float], start: float, limits: Limits
    ) -> Signal:
        """kp + ki / s for an error that starts at zero, with the output at `start`."""
        proportional, integral = gains
        state = self.integral(name, error, integral, start, limits)
        return self.clip(f"{name}_output", state + proportional * error, limits)

    def clip(self, name: str, signal: Signal, limits: Limits) -> Signal:
        """The signal within limits; its starting value if they leave no room."""
        if self.dae.frozen(self.name(name), *limits):
            return self.value(signal)
        return clamp(signal, *self.dae.limits(self.name(name), signal, *limits))


def clamp(signal: Signal, low: Signal, high: Signal) -> Signal:
    """The signal between two bounds, which are not reported as limits."""
    return fmin(fmax(signal, low), high)
