"""A genetic algorithm over sets of sites, on DEAP's operators."""

from dataclasses import dataclass
from random import Random

from optplace.algorithms.base import Algorithm, setting
from optplace.algorithms.evaluations import Evaluations
from optplace.algorithms.ga.genes import GeneGa, Individual
from optplace.algorithms.gene_pool import usual_population
from optplace.algorithms.isolation import borrowed_generators
from optplace.algorithms.problem import Candidate, Space
from optplace.algorithms.sampling import Sampler


@dataclass(frozen=True)
class Ga(Algorithm):
    """Breeds generations of untried placements until the budget or the space is spent."""

    name, title = GeneGa.name, GeneGa.title

    population: int = setting(20, 2, 100_000)
    elite: int = setting(4, 0, 100_000)  # the best parents, which compete with their children
    tournament: int = setting(3, 1, 1000)
    crossover_rate: float = setting(0.7, 0, 1)  # per child
    mutations: float = setting(0.3)  # sites redrawn per child, on average

    def suited_to(self, space: Space) -> Algorithm:
        return GeneGa(usual_population(space)) if space.genes else self

    def run(self, evaluations: Evaluations, rng: Random) -> None:
        from deap import tools

        sampler = Sampler(evaluations, rng)
        children = sampler.draw_many(self.population)
        population: list[Individual] = []
        while children:
            evaluations.submit(children)
            born = [Individual(child, evaluations.ranks[child]) for child in children]
            population, children = tools.selBest(population, self.elite) + born, []
            with borrowed_generators(rng):
                for _ in range(min(self.population, evaluations.remaining)):
                    mother, father = tools.selTournament(population, 2, self.tournament)
                    sites = self._breed(mother.candidate, father.candidate, evaluations.space, rng)
                    children.append(sampler.untried_near(sites))

    def _breed(self, mother: Candidate, father: Candidate, space: Space, rng: Random) -> list[int]:
        """Keep the sites that the parents share, mix the others, then mutate."""
        from deap import tools

        shared = [site for site in mother.sites if site in father.sites]
        hers = [site for site in mother.sites if site not in shared]
        his = [site for site in father.sites if site not in shared]
        if rng.random() < self.crossover_rate:
            rng.shuffle(his)  # a set has no order: any site may take any other's place
            tools.cxUniform(hers, his, 0.5)
        sites = shared + hers
        tools.mutUniformInt(sites, 0, len(space.groups) - 1, self.mutations / len(sites))
        rng.shuffle(sites)  # repair keeps the first of a group
        return sites
