"""A particle swarm over sets of sites, on pyswarms' backend.

A particle holds a priority in [0, 1] for every site and stands for the sites of highest priority,
so the numbering of the sites means nothing to it.
"""

from dataclasses import dataclass
from random import Random
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from . import pso_genes
from .isolation import borrowed_generators, frozen_logging
from .ledger import Ledger, Rank, Stop
from .problem import Candidate, Outcome
from .sampling import Sampler


@dataclass(frozen=True)
class Settings:
    """How the swarm flies."""

    population: int = 20
    neighbourhood: Literal["global", "ring"] = "global"
    first_inertia: float = 0.9
    last_inertia: float = 0.4
    cognitive: float = 2.0
    social: float = 2.0
    speed_limit: float = 0.5  # of a coordinate's range, per step


def run(ledger: Ledger, rng: Random, baseline: Outcome | None, **changes: Any) -> Stop:
    """Fly the swarm over untried placements until the budget or the space is spent."""
    if ledger.space.genes:  # which have settings of their own
        return pso_genes.run(ledger, rng, pso_genes.Settings(**changes))

    with frozen_logging():
        from pyswarms import backend

        limit_speed = backend.VelocityHandler("unmodified")
        keep_inside = backend.BoundaryHandler("nearest")

    settings = Settings(**changes)
    sampler = Sampler(ledger, rng)
    candidates = [sampler.draw() for _ in range(min(settings.population, ledger.remaining))]
    shape = (len(candidates), len(ledger.space.groups))
    box = (np.zeros(shape[1]), np.ones(shape[1]))
    speeds = (-settings.speed_limit, settings.speed_limit)
    swarm = backend.Swarm(
        position=np.random.default_rng(rng.getrandbits(64)).random(shape),
        velocity=np.zeros(shape),
        options={"c1": settings.cognitive, "c2": settings.social},
    )
    best_ranks: list[Rank] = []
    while True:
        for priorities, candidate in zip(swarm.position, candidates, strict=False):
            _promote(priorities, candidate)
        ledger.submit(candidates)
        if not ledger.remaining:
            return ledger.spent_reason

        ranks = [ledger.ranks[candidate] for candidate in candidates]
        best_ranks = best_ranks or ranks
        swarm.current_cost, swarm.pbest_cost = _costs(ranks, best_ranks)
        swarm.pbest_pos, swarm.pbest_cost = backend.compute_pbest(swarm)
        best_ranks = [min(pair) for pair in zip(ranks, best_ranks, strict=True)]
        swarm.best_pos = swarm.pbest_pos[_leaders(swarm.pbest_cost, settings)]

        fall = settings.first_inertia - settings.last_inertia
        swarm.options["w"] = settings.last_inertia + fall * (ledger.remaining / ledger.limit)
        with borrowed_generators(rng):
            swarm.velocity = backend.compute_velocity(swarm, speeds, limit_speed)
            swarm.position = backend.compute_position(swarm, box, keep_inside)
        candidates = [
            sampler.untried_near(_by_priority(priorities, rng))
            for priorities in swarm.position[: ledger.remaining]
        ]


def _by_priority(priorities: NDArray[np.float64], rng: Random) -> list[int]:
    """The sites, highest first. Ties, common at the edge of the box, fall at random."""
    lots = np.random.default_rng(rng.getrandbits(64)).random(len(priorities))
    return [int(site) for site in np.lexsort((lots, -priorities))]


def _promote(priorities: NDArray[np.float64], candidate: Candidate) -> None:
    """Move a particle to the placement evaluated for it, which repair may have changed."""
    chosen = list(candidate.sites)
    np.minimum(priorities, 0.5, out=priorities)
    priorities[chosen] = 1.0


def _costs(*rows: list[Rank]) -> list[NDArray[np.intp]]:
    """Ranks as places in their common order: pyswarms needs finite numbers, failures included."""
    places = {rank: place for place, rank in enumerate(sorted(set().union(*rows)))}
    return [np.array([places[rank] for rank in row]) for row in rows]


def _leaders(costs: NDArray[np.intp], settings: Settings) -> NDArray[np.intp]:
    """The best particle in each one's neighbourhood."""
    particles = np.arange(len(costs))
    offsets = particles if settings.neighbourhood == "global" else np.array([-1, 0, 1])
    neighbours = (particles[:, None] + offsets) % len(costs)
    return np.asarray(neighbours[particles, costs[neighbours].argmin(axis=1)])
