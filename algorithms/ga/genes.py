"""The genetic algorithm where sites carry real genes, on DEAP's operators."""

from dataclasses import dataclass
from random import Random
from typing import NamedTuple

import numpy as np

from optplace.algorithms.evaluations import Evaluations, Stop
from optplace.algorithms.gene_pool import GenePool, Patience, devices
from optplace.algorithms.isolation import borrowed_generators
from optplace.algorithms.problem import Candidate, Rank
from optplace.algorithms.sampling import Device


@dataclass(frozen=True)
class GaSettings:
    """How the population breeds."""

    population: int | None = None  # None: to suit the space
    tournament: int = 2
    line_rate: float = 0.5  # the share of children on the line through their parents
    line_reach: float = 1.5  # beyond either parent, in units of their distance
    blend_reach: float = 0.7  # the same for the other children, gene by gene
    gene_mutations: float = 1.0  # per child, on average
    mutation_index: float = 20.0  # of polynomial mutation: larger stays closer
    site_mutation_rate: float = 0.3  # per child
    crowd: float = 0.1  # the share of the population that one set of sites may take


class Individual(NamedTuple):
    """A member of a population."""

    candidate: Candidate
    rank: Rank

    @property
    def fitness(self) -> tuple[float, ...]:
        """DEAP selects the greatest."""
        return tuple(-part for part in self.rank)


def run(ledger: Evaluations, rng: Random, settings: GaSettings) -> Stop:
    """Evolve one population after another until the budget is spent."""
    pool = GenePool(ledger, rng)
    while ledger.remaining:
        _evolve(ledger, pool, rng, settings)
    return ledger.spent_reason


def _evolve(ledger: Evaluations, pool: GenePool, rng: Random, settings: GaSettings) -> None:
    """Breed a fresh population until it stalls. Parents compete with their children."""
    from deap import tools

    patience = Patience(ledger.space)
    children = pool.start(settings.population)
    population: list[Individual] = []
    while True:
        born = list(map(Individual, children, pool.ranks(children)))
        everyone = born + population  # children win ties, and so drift across a plateau
        population = _survivors(tools.selBest(everyone, len(everyone)), len(children), settings)
        if not ledger.remaining or patience.is_spent(population[0].fitness):
            return
        with borrowed_generators(rng):
            parents = tools.selTournament(population, 2 * len(children), settings.tournament)
            children = [
                pool.untried(_breed(mother.candidate, father.candidate, pool, rng, settings))
                for mother, father in zip(parents[::2], parents[1::2], strict=True)
            ]


def _survivors(ranked: list[Individual], size: int, settings: GaSettings) -> list[Individual]:
    """The best, leaving room for rival sites whose genes are not yet as well tuned."""
    crowds: dict[tuple[int, ...], int] = {}
    admitted: list[Individual] = []
    waiting: list[Individual] = []
    for each in ranked:
        crowd = crowds[each.candidate.sites] = crowds.get(each.candidate.sites, 0) + 1
        (admitted if crowd <= settings.crowd * size else waiting).append(each)
    return (admitted + waiting)[:size]


def _breed(
    mother: Candidate, father: Candidate, pool: GenePool, rng: Random, settings: GaSettings
) -> list[Device]:
    """Blend the genes of shared sites, inherit other sites with their genes, then mutate."""
    from deap import tools

    hers, his = devices(mother), devices(father)
    shared = [site for site in hers if site in his]
    genes = _blend(
        [gene for site in shared for gene in hers.pop(site)],
        [gene for site in shared for gene in his.pop(site)],
        rng,
        settings,
    )
    own, others = list(hers.items()), list(his.items())
    rng.shuffle(others)  # a set has no order: any site may take any other's place
    tools.cxUniform(own, others, 0.5)
    genes += [gene for _, row in own for gene in row]
    rate = settings.gene_mutations / len(genes)
    tools.mutPolynomialBounded(genes, settings.mutation_index, 0.0, 1.0, rate)

    width = len(mother.genes[0])
    child: list[Device] = [
        (site, genes[slot * width : (slot + 1) * width])
        for slot, site in enumerate(shared + [site for site, _ in own])
    ]
    if not pool.space.sites_are_fixed and rng.random() < settings.site_mutation_rate:
        leaving = child.pop(rng.randrange(len(child)))
        child = [pool.newcomer(leaving[1]), *child, leaving]
    return child + others  # spares, should two sites be of one group


def _blend(hers: list[float], his: list[float], rng: Random, settings: GaSettings) -> list[float]:
    """A child's genes, in [0, 1]. Only a step along a line can follow a minimax's ridge."""
    from deap import tools

    if rng.random() < settings.line_rate:
        (genes,), _ = tools.cxBlend([np.array(hers)], [np.array(his)], settings.line_reach)
    else:
        genes, _ = tools.cxBlend(hers, his, settings.blend_reach)
    return list(np.clip(genes, 0.0, 1.0).tolist())
