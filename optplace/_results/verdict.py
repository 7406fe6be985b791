"""One placement's OPF solutions in all scenarios, and its value over them."""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean

import numpy as np

from optplace.cases.sites import Site
from optplace.formulations.network import Floats
from optplace.formulations.opf.objectives import Objective
from optplace.formulations.opf.problem import Optimum


@dataclass(frozen=True)
class Verdict:
    """`sites` hold the new devices. A scenario without a solution has None, and is left out."""

    sites: tuple[Site, ...]
    optima: Sequence[Optimum | None]
    objective: Objective

    @property
    def solved(self) -> list[Optimum]:
        """The solutions that exist."""
        return [optimum for optimum in self.optima if optimum]

    @property
    def unsolved(self) -> int:
        """How many scenarios have none."""
        return len(self.optima) - len(self.solved)

    @property
    def value(self) -> float | None:
        """The mean or the worst, as the objective has it."""
        return fmean(optimum.value for optimum in self._deciding) if self.solved else None

    @property
    def score(self) -> float | None:
        """The value as a search minimises it."""
        return None if self.value is None else self.objective.sign * self.value

    @property
    def worth(self) -> Floats | None:
        """What a device at each candidate site would take off the score, to first order."""
        worths = [optimum.worth for optimum in self._deciding if optimum.worth is not None]
        return np.mean(worths, axis=0) if worths else None

    def rank(self) -> tuple[int, float]:
        """The key that sorts verdicts, best first."""
        return self.unsolved, self.score or 0.0

    @property
    def _deciding(self) -> list[Optimum]:
        if self.objective.averaged:
            return self.solved
        return sorted(self.solved, key=lambda optimum: self.objective.sign * optimum.value)[-1:]
