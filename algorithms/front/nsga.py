"""The genetic algorithm, with NSGA-II's selection on two objectives."""

from dataclasses import dataclass, field
from random import Random

from optplace.algorithms.evaluations import Evaluations
from optplace.algorithms.front.archive import Archive, selected
from optplace.algorithms.ga.sites import Ga
from optplace.algorithms.isolation import borrowed_generators
from optplace.algorithms.problem import Candidate
from optplace.algorithms.sampling import Sampler


@dataclass(frozen=True)
class Nsga(Ga):
    """Its parents are selected from all that the `archive` holds, earlier searches' too."""

    archive: Archive = field(kw_only=True, compare=False)

    def run(self, evaluations: Evaluations, rng: Random) -> None:
        sampler, space = Sampler(evaluations, rng), evaluations.space
        evaluations.submit(map(Candidate, self._selected()))
        evaluations.submit(sampler.draw_many(self.population - len(evaluations.history)))
        while evaluations.remaining:
            elite = [candidate.sites for candidate, _ in evaluations.ranking[: self.elite]]
            others = self._selected()
            parents, children = list(dict.fromkeys(elite + others)), []
            with borrowed_generators(rng):
                for _ in range(min(self.population, evaluations.remaining)):
                    pair = [self._winner(parents, rng) for _ in range(2 * bool(parents))]
                    sites = self._breed(pair[0], pair[1], space, rng) if pair else []
                    children.append(sampler.untried_near(sites))
            evaluations.submit(children)

    def _selected(self) -> list[tuple[int, ...]]:
        return [sites for sites in selected(self.archive.points, self.population) if sites]

    def _winner(self, parents: list[tuple[int, ...]], rng: Random) -> Candidate:
        """The parents stand best first."""
        return Candidate(parents[min(rng.choices(range(len(parents)), k=self.tournament))])
