"""The particle swarm where sites carry real genes.

A particle holds only its own sites and their genes, so a step costs the same among ten sites or
ten thousand. Genes fly towards better genes of the same site; sites change by jumps.
"""

from dataclasses import dataclass
from random import Random

import numpy as np

from optplace.algorithms.base import setting
from optplace.algorithms.evaluations import Evaluations
from optplace.algorithms.gene_pool import GenePool, Patience, devices
from optplace.algorithms.problem import Candidate
from optplace.algorithms.pso.swarm import Swarm, SwarmAlgorithm, leaders


@dataclass(frozen=True)
class GenePso(SwarmAlgorithm):
    """Flies one swarm after another until the budget is spent. A widening ring ends as global."""

    population: int = setting(40, 2, 100_000)
    neighbourhood: str = setting("widening", choices=("global", "ring", "widening"))
    first_neighbours: int = setting(1, 1, 1000)  # on either side in a ring
    first_inertia: float = setting(0.73, 0, 2)
    last_inertia: float = setting(0.5, 0, 2)
    cognitive: float = setting(1.5, 0, 10)
    social: float = setting(1.5, 0, 10)
    speed_limit: float = setting(0.25, 0, 1)
    follow_rate: float = setting(0.2, 0, 1)  # jumps to a site of the leader, per particle and step
    explore_rate: float = setting(0.15, 0, 1)  # jumps to a new site

    def run(self, evaluations: Evaluations, rng: Random) -> None:
        pool = GenePool(evaluations, rng)
        while evaluations.remaining:
            self._fly(evaluations, pool, rng)

    def _fly(self, evaluations: Evaluations, pool: GenePool, rng: Random) -> None:
        """Fly a fresh swarm until it stalls."""
        patience, budget = Patience(evaluations.space), evaluations.remaining
        particles = pool.start(self.population)
        bests, best_ranks = list(particles), pool.ranks(particles)
        shape = (len(particles), evaluations.space.count * evaluations.space.genes)
        speeds = (-self.speed_limit, self.speed_limit)
        noise = np.random.default_rng(rng.getrandbits(64))
        swarm = Swarm(noise.uniform(*speeds, shape), self)
        while evaluations.remaining and not patience.is_spent(min(best_ranks)):
            spent = 1 - evaluations.remaining / budget
            order = sorted(range(len(bests)), key=best_ranks.__getitem__)
            width = {"global": 1.0, "ring": 0.0, "widening": spent}[self.neighbourhood]
            reach = self.first_neighbours + int(width * len(bests) / 2)
            guides = [bests[each] for each in leaders(np.argsort(order), range(-reach, reach + 1))]
            if not evaluations.space.sites_are_fixed:
                for index, (best, leader) in enumerate(zip(bests, guides, strict=True)):
                    moved = self._jump(particles[index], best, leader, pool, rng)
                    if moved.sites != particles[index].sites:  # speed at other sites means nothing
                        swarm.velocity[index] = noise.uniform(*speeds, shape[1]) * rng.random() ** 2
                    particles[index] = moved
            position = swarm.step(
                np.reshape([each.genes for each in particles], shape),
                np.reshape(list(map(_aim, particles, bests)), shape),
                np.reshape(list(map(_aim, particles, guides)), shape),
                spent,
                rng,
            )
            swarm.velocity[(position < 0) | (position > 1)] *= -0.5  # or it would stick to the wall
            rows = position.reshape(len(particles), evaluations.space.count, -1).tolist()
            particles = [
                pool.untried(zip(each.sites, genes, strict=True))
                for each, genes in zip(particles, rows, strict=True)
            ]
            for index, rank in enumerate(pool.ranks(particles)):
                if rank <= best_ranks[index]:
                    bests[index], best_ranks[index] = particles[index], rank

    def _jump(
        self, particle: Candidate, best: Candidate, leader: Candidate, pool: GenePool, rng: Random
    ) -> Candidate:
        """Undo sites that did not pay, then perhaps swap one for the leader's or a new one."""
        if particle.sites != best.sites:
            particle = best
        lot = rng.random()
        if lot >= self.explore_rate + self.follow_rate:
            return particle
        own = list(devices(particle).items())
        rng.shuffle(own)  # the last makes way
        if lot < self.explore_rate:
            return pool.repaired([pool.newcomer(own[-1][1]), *own])
        missing = [each for each in devices(leader).items() if each[0] not in particle.sites]
        if not missing:
            return particle
        own.sort(key=lambda each: each[0] not in leader.sites)
        return pool.repaired([rng.choice(missing), *own])


@dataclass(frozen=True)
class GeneRingPso(GenePso):
    """The same, where the neighbourhood is no setting."""

    name, title = "pso-ring", "The particle swarm on a ring"
    neighbourhood: str = "ring"


def _aim(particle: Candidate, guide: Candidate) -> tuple[tuple[float, ...], ...]:
    """The guide's genes at the particle's sites. Where it has none, it does not pull."""
    if guide.sites == particle.sites:
        return guide.genes
    return tuple(map(devices(guide).get, particle.sites, particle.genes))
