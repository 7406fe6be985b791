"""The blocks that inverter plants share."""

from collections.abc import Sequence
from itertools import pairwise
from math import inf

from optplace.formulations.dynamics.blocks import Blocks, Limits, clamp
from optplace.formulations.dynamics.dae import Signal
from optplace.formulations.dynamics.inverters.inverter import Inverter
from optplace.formulations.dynamics.scalar import fmax, fmin

# A switch acts over this much voltage, since a jump would stop the integrator.
_SWITCH_WIDTH = 1e-3
_CORNER_WIDTH = 1e-7
_TIMER_WIDTH = 2e-3  # of its whole run
_TIMER_SETS_S = 1e-3
_LEAK_PER_S = 1e-4


def ramp(signal: Signal, low: float, high: float) -> Signal:
    """0 up to `low`, and 1 from `high`."""
    return clamp((signal - low) / max(high - low, _SWITCH_WIDTH), 0.0, 1.0)


def below(blocks: Blocks, signal: Signal, threshold: float) -> Signal:
    """1 while the signal is below the threshold, else 0. It starts at one or the other."""
    gap = threshold - blocks.value(signal)
    if abs(gap) < 2 * _SWITCH_WIDTH:
        threshold += 2 * _SWITCH_WIDTH if gap > 0 else -_CORNER_WIDTH
    return ramp(-signal, -threshold, -threshold)


def curve(signal: Signal, points: Sequence[tuple[float, float]]) -> Signal:
    """Straight between the points, and level beyond. They end where they cease to ascend."""
    total = points[0][1]
    for (x1, y1), (x2, y2) in pairwise(points):
        if x2 <= x1:
            break
        total += (y2 - y1) * ramp(signal, x1, x2)
    return total


def dead_band(
    unit: Inverter,
    name: str,
    signal: Signal,
    edges: tuple[float, float],
    gains: tuple[float, float] = (1.0, 1.0),
) -> Signal:
    """How far the signal is outside the edges, times the gain below or the gain above."""
    low, high = -abs(edges[0]), abs(edges[1])
    if (low, high) != edges:
        unit.note(
            "band", name, f"has edges of the wrong sign; it is taken as {low:zg} to {high:g}."
        )
    if low == high and gains[0] == gains[1]:
        return gains[0] * signal
    total, slopes = 0.0, []
    for edge, gain, side in zip((low, high), gains, (-1, 1), strict=True):
        beyond = side * (signal - edge)
        # Rounding must not choose the slope on an edge. Small swings see the mean of both sides.
        cornered = abs(unit.blocks.value(beyond)) < _CORNER_WIDTH
        rounded = (beyond + beyond**2 / (beyond**2 + _CORNER_WIDTH**2) ** 0.5) / 2
        total += side * gain * (rounded if cornered else fmax(beyond, 0.0))
        slopes.append(gain * cornered)
    if slopes[0] != slopes[1]:
        unit.note("corner", name, "acts only one way, or unequally; the modes take its mean gain.")
    return total


def leak(blocks: Blocks, state: Signal) -> Signal:
    """A rate to take from an integrator's while the load grows, and otherwise 0.

    One that is idle, or shares its error with another, could rest anywhere. A slight leak picks
    the equilibrium that a slow growth would reach.
    """
    return _LEAK_PER_S * (state - blocks.value(state)) if blocks.dae.growing else 0.0


def regulator(
    blocks: Blocks,
    name: str,
    error: Signal,
    gains: tuple[float, float],
    start: Signal,
    limits: Limits,
    frozen: Signal = 0.0,
) -> Signal:
    """kp + ki / s from `start`, without windup. The integral stands still while `frozen` is 1."""
    proportional, integral = gains
    state = start
    if integral:
        state = blocks.variable(name, blocks.value(start))
        rate = (1 - frozen) * integral * error - leak(blocks, state)
        blocks.integrate(state, rate, 1.0, limits)
    return blocks.clip(f"{name}_output", state + proportional * error, limits)


def slewed(
    blocks: Blocks,
    name: str,
    signal: Signal,
    time_s: float,
    rates: tuple[float, float] = (0.0, 0.0),
    limits: Limits | None = None,
    frozen: Signal = 0.0,
) -> Signal:
    """A lag that falls and rises no faster than `rates`, where 0 is no limit.

    Without a time constant it has no state to slow or to freeze.
    """
    state = blocks.variable(name, blocks.value(signal))
    if not time_s:
        if any(rates):
            dropped = "has a time constant of 0, so its rate limit is left out."
            blocks.dae.notes.add("rate limit", f"The order {blocks.name(name)}", dropped)
        blocks.follow(state, blocks.clip(name, signal, limits) if limits else signal, 0.0)
        return state
    fall, rise = (abs(rate) * time_s or inf for rate in rates)
    rate = (1 - frozen) * clamp(signal - state, -fall, rise) - time_s * frozen * leak(blocks, state)
    blocks.integrate(state, rate, time_s, limits)
    return state


def afterwards(blocks: Blocks, name: str, event: Signal, time_s: float) -> Signal:
    """1 for this long after `event` has gone from 1 back to 0."""
    left = blocks.variable(name, blocks.value(event))  # the share of the time
    running = fmin(left / _TIMER_WIDTH, 1.0) / time_s
    blocks.integrate(left, event * (1 - left) / _TIMER_SETS_S - (1 - event) * running, 1.0)
    return (1 - event) * ramp(left, _TIMER_WIDTH, 2 * _TIMER_WIDTH)
