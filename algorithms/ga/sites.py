"""A genetic algorithm over sets of sites, on DEAP's operators."""

from dataclasses import dataclass
from random import Random
from typing import Any

from optplace.algorithms.evaluations import Evaluations, Stop
from optplace.algorithms.ga import genes as ga_genes
from optplace.algorithms.ga.genes import Individual
from optplace.algorithms.isolation import borrowed_generators
from optplace.algorithms.problem import Candidate, Outcome
from optplace.algorithms.sampling import Sampler


@dataclass(frozen=True)
class Settings:
    """How the population breeds."""

    population: int = 20
    elite: int = 4  # the best parents, which compete with the next generation
    tournament: int = 3
    crossover_rate: float = 0.7  # per child
    mutations: float = 0.3  # sites redrawn per child, on average


def run(ledger: Evaluations, rng: Random, baseline: Outcome | None, **changes: Any) -> Stop:
    """Breed generations of untried placements until the budget or the space is spent."""
    if ledger.space.genes:  # which have settings of their own
        return ga_genes.run(ledger, rng, ga_genes.GaSettings(**changes))

    from deap import tools

    settings = Settings(**changes)
    sampler = Sampler(ledger, rng)
    children = [sampler.draw() for _ in range(min(settings.population, ledger.remaining))]
    population: list[Individual] = []
    while children:
        ledger.submit(children)
        population = tools.selBest(population, settings.elite) + [
            Individual(child, ledger.ranks[child]) for child in children
        ]
        children = []
        with borrowed_generators(rng):
            for _ in range(min(settings.population, ledger.remaining)):
                mother, father = tools.selTournament(population, 2, settings.tournament)
                sites = _breed_sites(
                    mother.candidate, father.candidate, len(ledger.space.groups), rng, settings
                )
                children.append(sampler.untried_near(sites))
    return ledger.spent_reason


def _breed_sites(
    mother: Candidate, father: Candidate, site_count: int, rng: Random, settings: Settings
) -> list[int]:
    """Keep the sites that the parents share, mix the others, then mutate."""
    from deap import tools

    shared = [site for site in mother.sites if site in father.sites]
    hers = [site for site in mother.sites if site not in shared]
    his = [site for site in father.sites if site not in shared]
    if rng.random() < settings.crossover_rate:
        rng.shuffle(his)  # a set has no order: any site may take any other's place
        tools.cxUniform(hers, his, 0.5)
    sites = shared + hers
    tools.mutUniformInt(sites, 0, site_count - 1, settings.mutations / len(sites))
    rng.shuffle(sites)  # repair keeps the first of a group
    return sites
