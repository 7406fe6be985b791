"""One placement's OPF solutions in all scenarios, and its value over them."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from statistics import fmean

import numpy as np

from optplace.formulations.network import Floats
from optplace.formulations.opf.candidates import NewDevice
from optplace.formulations.opf.objectives import Objective
from optplace.formulations.opf.problem import Optimum


@dataclass(frozen=True)
class PlacementSolution:
    """`sites` hold the new devices. A scenario without a solution has None, and is left out."""

    sites: tuple[NewDevice, ...]
    optima: Sequence[Optimum | None]
    objective: Objective
    weights: Sequence[float]  # of the scenarios

    @property
    def solved(self) -> list[Optimum]:
        """The solutions that exist."""
        return [optimum for optimum in self.optima if optimum]

    @property
    def solved_in(self) -> set[int]:
        """Which scenarios have one."""
        return {index for index, optimum in enumerate(self.optima) if optimum}

    @property
    def unsolved(self) -> int:
        """How many scenarios have none."""
        return len(self.optima) - len(self.solved)

    @property
    def value(self) -> float | None:
        """The weighted mean or the worst, as the objective has it."""
        if not self.solved:
            return None
        optima, weights = zip(*self.deciding, strict=True)
        return fmean([optimum.value for optimum in optima], weights)

    @property
    def terms(self) -> dict[str, float]:
        """The values of a sum's terms, over the scenarios that make its own."""
        optima, weights = zip(*self.deciding, strict=True)
        names = [term.name for _, term in self.objective.terms]
        return {name: fmean([each.terms[name] for each in optima], weights) for name in names}

    def within(self, scenarios: Collection[int]) -> "PlacementSolution":
        """The solution in these scenarios alone."""
        optima = [found if i in scenarios else None for i, found in enumerate(self.optima)]
        return replace(self, optima=optima)

    @property
    def intact(self) -> "PlacementSolution":
        """Without the price of the load that a secure dispatch sheds after outages."""
        optima = [
            replace(o, value=o.security.intact_value) if o and o.security else o
            for o in self.optima
        ]
        return replace(self, optima=optima)

    @property
    def score(self) -> float | None:
        """The value as a search minimises it."""
        return None if self.value is None else self.objective.sign * self.value

    @property
    def estimated_benefit(self) -> Floats | None:
        """What a device at each candidate site would take off the score, to first order."""
        pairs = [
            (o.estimated_benefit, weight)
            for o, weight in self.deciding
            if o.estimated_benefit is not None
        ]
        if not pairs:
            return None
        benefits, weights = zip(*pairs, strict=True)
        return np.asarray(np.average(benefits, axis=0, weights=weights))

    @property
    def size_slopes(self) -> dict[NewDevice, float]:
        """The score's derivative by each size that was held, per Mvar."""
        if not self.solved:
            return {}
        optima, weights = zip(*self.deciding, strict=True)
        return {s: fmean([o.size_slopes.get(s, 0) for o in optima], weights) for s in self.sites}

    def rank(self) -> tuple[int, float]:
        """The key that sorts solutions, best first."""
        return self.unsolved, self.score or 0.0

    @property
    def deciding(self) -> list[tuple[Optimum, float]]:
        """The solutions that make the value, with their weights."""
        if self.objective.averaged:
            return [(o, weight) for o, weight in zip(self.optima, self.weights, strict=True) if o]
        ordered = sorted(self.solved, key=lambda optimum: self.objective.sign * optimum.value)
        return [(worst, 1.0) for worst in ordered[-1:]]
