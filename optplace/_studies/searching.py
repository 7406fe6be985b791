"""The options and the progress that all searches share."""

from dataclasses import dataclass

from optplace._studies.options import choice, whole_number
from optplace._studies.watch import report_progress
from optplace.algorithms.problem import Evaluator, Outcome, Space
from optplace.algorithms.search import ALGORITHMS, Search, search

DEFAULT_BUDGET = 500


@dataclass
class SearchOptions:
    """A user's choice of algorithm, budget and seed, checked."""

    algorithm: str
    budget: int | None
    seed: int

    def __post_init__(self) -> None:
        self.algorithm = choice("algorithm", self.algorithm, ["auto", *ALGORITHMS])
        self.seed = whole_number("seed", self.seed, 0)
        if self.budget is not None:
            self.budget = whole_number("budget", self.budget, 1)

    def run(self, space: Space, evaluate: Evaluator, baseline: Outcome) -> Search:
        """Search, and tell the watcher how far it has come."""
        budget = self.budget
        if budget is None and self.algorithm != "exhaustive":
            budget = max(DEFAULT_BUDGET, len(space.groups))
        # Guided search stops when it sees no more to gain, so its length is unknown.
        most = None if self.algorithm == "guided" else min(budget or space.size, space.size)
        return search(
            self.algorithm,
            space,
            evaluate,
            budget=budget,
            seed=self.seed,
            baseline=baseline,
            progress=lambda done: report_progress(f"Searching ({self.algorithm})", done, most),
        )
