"""What the results of all searches share."""

from dataclasses import dataclass
from typing import Any

from optplace._report.result import Result


@dataclass(kw_only=True, repr=False, eq=False)
class SearchResult(Result):
    """How a search went. `history` is the best value after each evaluation."""

    algorithm: str
    settings: dict[str, Any]  # the algorithm's own
    seed: int
    evaluations: int
    failed: int
    stop: str
    history: list[float | None]
    baseline: float | None  # the value before; None if that has no solution
    _title: str  # the algorithm's, as it begins a sentence

    def _searches(self) -> tuple[dict[str, dict[str, Any]], dict[str, Any]]:
        budget = self._study and self._study.options.get("budget")
        common = {"seed": self.seed, "budget": budget, "evaluations": self.evaluations}
        return {self.algorithm: self.settings}, common

    def _keys(self) -> dict[str, Any]:
        return {
            "algorithm": self.algorithm,
            "settings": dict(self.settings),
            "seed": self.seed,
            "evaluations": self.evaluations,
            "failed": self.failed,
            "stop": self.stop,
            "history": list(self.history),
            "baseline": self.baseline,
        }
