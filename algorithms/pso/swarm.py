"""How particles move, on pyswarms' backend: what the swarms on sites and on genes share."""

from random import Random

import numpy as np
from numpy.typing import ArrayLike, NDArray

from optplace.algorithms.base import Algorithm
from optplace.algorithms.isolation import borrowed_generators, frozen_logging

Floats = NDArray[np.float64]


class SwarmAlgorithm(Algorithm):
    """The settings that every swarm has."""

    name, title = "pso", "The particle swarm"

    first_inertia: float
    last_inertia: float
    cognitive: float
    social: float
    speed_limit: float  # of a coordinate's range, per step


class Swarm:
    """Keeps the particles' velocities, a row for each."""

    def __init__(self, velocity: Floats, pulls: SwarmAlgorithm) -> None:
        with frozen_logging():
            from pyswarms import backend

            self._limit_speed = backend.VelocityHandler("unmodified")
        self.velocity, self._pulls = velocity, pulls

    def step(
        self, position: Floats, own_bests: Floats, guides: Floats, spent: float, rng: Random
    ) -> Floats:
        """The next positions, which may lie outside the box. `spent` is the budget's share."""
        from pyswarms import backend

        pulls = self._pulls
        inertia = pulls.first_inertia - (pulls.first_inertia - pulls.last_inertia) * spent
        options = {"w": inertia, "c1": pulls.cognitive, "c2": pulls.social}
        state = backend.Swarm(
            position, self.velocity, options=options, pbest_pos=own_bests, best_pos=guides
        )
        speeds = (-pulls.speed_limit, pulls.speed_limit)
        with borrowed_generators(rng):
            self.velocity = backend.compute_velocity(state, speeds, self._limit_speed)
        return position + self.velocity


def leaders(places: ArrayLike, offsets: ArrayLike) -> NDArray[np.intp]:
    """For each particle, the one of least place among those at these offsets round the ring."""
    places = np.asarray(places)
    particles = np.arange(len(places))
    neighbours = (particles[:, None] + np.asarray(offsets)) % len(places)
    return np.asarray(neighbours[particles, places[neighbours].argmin(axis=1)])
