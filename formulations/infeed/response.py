"""The links' response to steps in their power orders."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.integrate import solve_ivp

from optplace.formulations.infeed.model import Array, Links, Point

_COLLAPSED_DC_VOLTAGE = 0.3
_SETTLED = 1e-4  # of the largest step
_LONGEST = 1e4  # time constants
_SAMPLES = 201


@dataclass(frozen=True)
class Response:
    """`outcome` is holds, collapses or undecided, as known at `decided_s`."""

    outcome: str
    decided_s: float
    times_s: list[float]
    points: list[Point]


def respond(
    links: Links,
    rated: Point,
    holds_power: Sequence[bool],
    steps: Array,
    time_constant_s: float,
    until_s: float | None,
) -> Response:
    """Step the orders at time 0, and follow the links until they settle or collapse."""
    free, orders, latest = np.array(holds_power), rated.powers + steps, rated

    def solved(currents: Array) -> Point | None:
        nonlocal latest
        point = links.solve(currents, links.escr, latest.state)
        latest = point or latest
        return point

    def shortfall(point: Point) -> Array:
        return np.where(free, orders - point.powers, 0.0)

    def rates(_: float, currents: Array) -> Array:
        if (point := solved(currents)) is None:
            return np.full(len(links), np.nan)  # the integrator then takes a shorter step
        return shortfall(point) * currents / point.powers / time_constant_s

    def settling(_: float, currents: Array) -> float:
        error = np.abs(shortfall(solved(currents) or latest)).max()
        return float(error - _SETTLED * np.abs(steps).max())

    def collapsing(_: float, currents: Array) -> float:
        return float(((solved(currents) or latest).powers / currents).min() - _COLLAPSED_DC_VOLTAGE)

    events: list[Any] = [settling, collapsing]
    for event in events:
        event.terminal = True
    span = (0.0, until_s or _LONGEST * time_constant_s)
    run: Any = solve_ivp(
        rates, span, rated.currents, events=events, dense_output=True, rtol=1e-9, atol=1e-12
    )
    end_s, last = float(run.t[-1]), latest
    if run.status < 0 or len(run.t_events[1]):  # a stalled run has met the network's fold
        outcome = "collapses"
    elif len(run.t_events[0]) and np.linalg.eigvals(last.jacobian[free][:, free]).real.min() > 0:
        outcome = "holds"
    else:
        outcome = "undecided"

    # The integrator's own times crowd where a collapse is fast.
    times, latest = np.union1d(np.linspace(0, end_s, _SAMPLES), run.t), rated
    samples = {float(time): point for time in times if (point := solved(run.sol(time)))}
    if outcome == "holds" and until_s:
        samples[until_s] = last
    return Response(outcome, end_s, list(samples), list(samples.values()))
