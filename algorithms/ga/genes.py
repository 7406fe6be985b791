"""The genetic algorithm where sites carry real genes, on DEAP's operators."""

from dataclasses import dataclass
from random import Random
from typing import NamedTuple

import numpy as np

from optplace.algorithms.base import Algorithm, setting
from optplace.algorithms.evaluations import Evaluations
from optplace.algorithms.gene_pool import GenePool, Patience, devices
from optplace.algorithms.isolation import borrowed_generators
from optplace.algorithms.problem import Candidate, Rank
from optplace.algorithms.sampling import Device


class Individual(NamedTuple):
    """A member of a population."""

    candidate: Candidate
    rank: Rank

    @property
    def fitness(self) -> tuple[float, ...]:
        """DEAP selects the greatest."""
        return tuple(-part for part in self.rank)


@dataclass(frozen=True)
class GeneGa(Algorithm):
    """Evolves one population after another until the budget is spent."""

    name, title = "ga", "The genetic algorithm"

    population: int = setting(40, 2, 100_000)
    tournament: int = setting(2, 1, 1000)
    line_rate: float = setting(0.5, 0, 1)  # the share of children on their parents' line
    line_reach: float = setting(1.5, 0, 10)  # beyond either parent, in units of their distance
    blend_reach: float = setting(0.7, 0, 10)  # the same for the other children, gene by gene
    gene_mutations: float = setting(1.0)  # per child, on average
    mutation_index: float = setting(20.0, 0, 1000)  # of polynomial mutation: larger stays closer
    site_mutation_rate: float = setting(0.3, 0, 1)  # per child
    crowd: float = setting(0.1, 0, 1)  # the share of the population that one set of sites may take

    def run(self, evaluations: Evaluations, rng: Random) -> None:
        pool = GenePool(evaluations, rng)
        while evaluations.remaining:
            self._evolve(evaluations, pool, rng)

    def _evolve(self, evaluations: Evaluations, pool: GenePool, rng: Random) -> None:
        """Breed a fresh population until it stalls. Parents compete with their children."""
        from deap import tools

        patience = Patience(evaluations.space)
        children = pool.start(self.population)
        population: list[Individual] = []
        while True:
            born = list(map(Individual, children, pool.ranks(children)))
            everyone = born + population  # children win ties, and so drift across a plateau
            population = self._survivors(tools.selBest(everyone, len(everyone)), len(children))
            if not evaluations.remaining or patience.is_spent(population[0].fitness):
                return
            with borrowed_generators(rng):
                parents = tools.selTournament(population, 2 * len(children), self.tournament)
                children = [
                    pool.untried(self._breed(mother.candidate, father.candidate, pool, rng))
                    for mother, father in zip(parents[::2], parents[1::2], strict=True)
                ]

    def _survivors(self, ranked: list[Individual], size: int) -> list[Individual]:
        """The best, leaving room for rival sites whose genes are not yet as well tuned."""
        crowds: dict[tuple[int, ...], int] = {}
        admitted: list[Individual] = []
        waiting: list[Individual] = []
        for each in ranked:
            crowd = crowds[each.candidate.sites] = crowds.get(each.candidate.sites, 0) + 1
            (admitted if crowd <= self.crowd * size else waiting).append(each)
        return (admitted + waiting)[:size]

    def _breed(
        self, mother: Candidate, father: Candidate, pool: GenePool, rng: Random
    ) -> list[Device]:
        """Blend the genes of shared sites, inherit other sites with their genes, then mutate."""
        from deap import tools

        hers, his = devices(mother), devices(father)
        shared = [site for site in hers if site in his]
        genes = self._blend(
            [gene for site in shared for gene in hers.pop(site)],
            [gene for site in shared for gene in his.pop(site)],
            rng,
        )
        own, others = list(hers.items()), list(his.items())
        rng.shuffle(others)  # a set has no order: any site may take any other's place
        tools.cxUniform(own, others, 0.5)
        genes += [gene for _, row in own for gene in row]
        rate = self.gene_mutations / len(genes)
        tools.mutPolynomialBounded(genes, self.mutation_index, 0.0, 1.0, rate)

        width = len(mother.genes[0])
        child: list[Device] = [
            (site, genes[slot * width : (slot + 1) * width])
            for slot, site in enumerate(shared + [site for site, _ in own])
        ]
        if not pool.space.sites_are_fixed and rng.random() < self.site_mutation_rate:
            leaving = child.pop(rng.randrange(len(child)))
            child = [pool.newcomer(leaving[1]), *child, leaving]
        return child + others  # spares, should two sites be of one group

    def _blend(self, hers: list[float], his: list[float], rng: Random) -> list[float]:
        """A child's genes, in [0, 1]. Only a step along a line can follow a minimax's ridge."""
        from deap import tools

        if rng.random() < self.line_rate:
            (genes,), _ = tools.cxBlend([np.array(hers)], [np.array(his)], self.line_reach)
        else:
            genes, _ = tools.cxBlend(hers, his, self.blend_reach)
        return list(np.clip(genes, 0.0, 1.0).tolist())
