"""How a run ends: the trend of its swings, its voltages, and the limits that it met."""

from typing import NamedTuple

import numpy as np

from optplace.formulations.dynamics.simulation.plant import Readings
from optplace.formulations.dynamics.simulation.synchronism import members_of
from optplace.formulations.network import Floats, Ints

COLLAPSED_SHARE = 0.7  # of a bus's starting voltage
COLLAPSED_FOR_S = 1.0
SHORTEST_TREND_S = 3.0

_STILL_SPEED = 1e-7
_MOVING_VOLTAGE = 1e-3
_DRIFTING_SPEED = 0.005
_ON_LIMIT = 1e-5
_SMALL_CREEP = 0.1  # of the first swing's peak
_CREEP_GROWTH = 1.25  # the most, from one half of its stretch to the next


class Trend(NamedTuple):
    """`growth` is the swings' size in the last third of a stretch over that in the middle one."""

    swings: str  # none, settling, sustained, growing or unknown
    growth: float | None = None


class Collapse(NamedTuple):
    """The lowest of the buses whose voltage stays down."""

    bus: int
    voltage: float


def trend_of(time: Floats, readings: Readings, inertias: Floats, islands: Ints) -> Trend:
    """The trend over the stretch that follows the last event."""
    if time[-1] - time[0] < SHORTEST_TREND_S - 1e-9:
        return Trend("unknown")
    phase = 3 * (time - time[0]) / (time[-1] - time[0])
    thirds = [(phase >= third) & (phase <= third + 1) for third in range(3)]
    # A taper keeps the size from depending on where in a swing each third begins.
    tapers = np.column_stack([np.sin(np.pi * phase) ** 2 * third for third in thirds])
    tapers /= tapers.sum(axis=0)
    relative = _relative_speeds(readings.speeds, inertias, islands)
    squares = relative**2 @ tapers
    weights = np.where(np.isfinite(inertias), inertias, 0.0)
    first, middle, last = np.sqrt(weights @ squares / (weights.sum() or 1.0)).tolist()
    before, after = (np.ptp(readings.voltages[:, third], axis=1).max() for third in thirds[1:])
    drift = np.abs(readings.speeds @ tapers @ [0, -1, 1]).max()
    restless = after > max(_MOVING_VOLTAGE, before) or drift > _DRIFTING_SPEED
    if last < _STILL_SPEED:
        return Trend("sustained" if restless else "none")
    growth = last / max(middle, _STILL_SPEED)
    fast = growth > 1.1 and last > 0.01 * first
    steady = growth > 1.03 and middle > 1.03 * first
    grown = growth > 0.95 and last > 2 * first  # until limits hold it
    if (fast and not creeps(relative[:, thirds[0]], relative[:, thirds[2]])) or steady or grown:
        return Trend("growing", growth)
    # One machine's growing swing can hide behind the others' decay.
    large = squares[:, 2] > 0.25 * squares[:, 2].max()
    hidden = np.any(squares[large, 2] > np.maximum(squares[large, 1], squares[large, 0] / 4))
    return Trend("sustained" if growth > 0.95 or hidden or restless else "settling", growth)


def creeps(first: Floats, last: Floats) -> bool:
    """Whether the `last` speeds, [machine, instant], are steady, and small beside the `first`.

    A washout or an integrator lets the rotors creep back long after they have ceased to swing.
    """
    early, late = (np.linalg.norm(half.mean(axis=1)) for half in np.array_split(last, 2, axis=1))
    small = np.abs(last).max() < _SMALL_CREEP * np.abs(first).max()
    one_way = np.var(last, axis=1).mean() < np.mean(last**2) / 4
    return bool(small and one_way and late < _CREEP_GROWTH * early)


def collapse_of(voltages: Floats, start: Floats, buses: list[int]) -> Collapse | None:
    """The collapse, if a bus is down at every instant of `voltages`, [bus, instant]."""
    down = np.flatnonzero(voltages.max(axis=1) < COLLAPSED_SHARE * start)
    if not down.size:
        return None
    lowest = down[voltages[down, -1].argmin()]
    return Collapse(buses[lowest], float(voltages[lowest, -1]))


def limits_reached(time: Floats, margins: Floats, names: list[str]) -> dict[str, float]:
    """When each quantity first met a limit. Merely starting on one does not count."""
    on_limit = margins < _ON_LIMIT
    met = on_limit & (np.logical_or.accumulate(~on_limit, axis=1) | (margins < -_ON_LIMIT))
    firsts = [(float(time[met[row].argmax()]), names[row]) for row in np.flatnonzero(met.any(1))]
    return {name: instant for instant, name in sorted(firsts)}


def _relative_speeds(speeds: Floats, inertias: Floats, islands: Ints) -> Floats:
    """Speeds about each island's centre of inertia, which an infinite bus holds still."""
    relative = speeds.copy()
    for members in members_of(islands):
        if np.isfinite(inertias[members]).all():
            relative[members] -= np.average(speeds[members], axis=0, weights=inertias[members])
    return relative
