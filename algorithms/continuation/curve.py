"""A curve of equilibria with its bifurcations."""

from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from optplace.algorithms.continuation.equations import Equations, Equilibrium
from optplace.algorithms.continuation.events import Event, Stretch
from optplace.algorithms.continuation.path import Lost, Path, Station

BIFURCATIONS = ("hopf", "saddle-node", "singularity-induced")

_MOST_STEPS = 2000


@dataclass
class Curve:
    """`stop` is `floor`, `range` (of the parameter), `steps`, or `stuck` (no next step)."""

    points: list[Equilibrium]
    events: list[Event]
    stop: str
    _equations: Equations = field(repr=False)
    _path: Path = field(repr=False)
    _stations: list[Station] = field(repr=False)

    @property
    def bifurcations(self) -> list[Event]:
        """The Hopf, saddle-node and singularity-induced points, in the order met."""
        return [event for event in self.events if event.kind in BIFURCATIONS]

    def at(self, parameter: float) -> Equilibrium | None:
        """The first equilibrium on the curve with this parameter, if there is one."""
        for here, there in pairwise(self._stations):
            stretch = Stretch(self._equations, self._path, here, there)
            turns = [share for share, _ in stretch.nose(1.0)]
            for low, high in pairwise([0.0, *turns, 1.0]):

                def excess(share: float, stretch: Stretch = stretch) -> float:
                    return float(stretch.at(share).parameter - parameter)

                if excess(low) * excess(high) <= 0:
                    return stretch.at(stretch.find(excess, low, high))
        return None


def trace(
    equations: Equations,
    x: ArrayLike,
    y: ArrayLike,
    parameter: float,
    adjusted: ArrayLike = (),
    *,
    within: tuple[float, float] = (-np.inf, np.inf),
    step: float = 0.02,
    progress: Callable[[int], None] = lambda points: None,
) -> Curve:
    """Follow the equilibria from near this one, starting as the parameter grows.

    The curve goes round noses, and ends at the floor or where the parameter leaves `within`. A
    `step` changes the parameter, or the root mean square of the other unknowns, by at most that
    much; both are relative to the start where that exceeds 1. Two crossings in one step cancel.
    """
    parts = {"x": np.ravel(x), "y": np.ravel(y), "adjusted": np.ravel(adjusted)}
    for name, given in parts.items():
        if (expected := getattr(equations, name).numel()) != len(given):
            raise ValueError(f"{name}: expected a guess of size {expected}; got {len(given)}")
    if not step > 0:
        raise ValueError(f"step: expected a positive number; got {step}")
    guess = np.concatenate([*parts.values(), np.ravel(parameter)]).astype(float)
    weights = 1 / np.maximum(np.abs(guess), 1)
    weights[:-1] /= np.sqrt(len(guess) - 1)
    path = Path(equations.residual, equations.solver, weights, step)
    if (here := path.start(guess)) is None:
        raise ValueError("no equilibrium was found near the start")
    points, stations = [Equilibrium(equations, here.z)], [here]
    events: list[Event] = []
    stop = "floor" if equations.watched(here.z)[0] < 0 else "steps"
    try:
        while stop == "steps" and len(points) < _MOST_STEPS:
            # A long curve needs long steps.
            path.longest = step * max(1, abs(here.z[-1]) * weights[-1])
            there = path.step(here)
            stretch = Stretch(equations, path, here, there)
            end = stretch.end_at_floor()
            events += stretch.events(points[-1], end)
            points.append(stretch.at(end))
            stations.append(here := there)
            progress(len(points))
            if equations.watched(here.z)[0] < 0:
                stop = "floor"
            elif not within[0] <= here.z[-1] <= within[1]:
                stop = "range"
    except Lost:
        stop = "stuck"
    return Curve(points, events, stop, equations, path, stations)
