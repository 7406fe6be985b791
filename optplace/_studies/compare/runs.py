"""One algorithm's runs in a comparison."""

from dataclasses import dataclass
from statistics import median
from typing import Any

from optplace.algorithms.statistics import quantile


@dataclass(frozen=True)
class Run:
    """One search. Runs that differ only by a solver's noise share a `place` and a `value`."""

    seed: int
    value: float | None  # None: no solution
    place: int  # among all runs of the comparison; 1 is best
    evaluations: int
    failed: int
    stop: str
    to_optimum: int | None  # evaluations; None if it was not reached, or is unknown
    seconds: float | None
    gains: list[tuple[int, float | None]]  # each new best value, after so many evaluations


@dataclass(frozen=True)
class Entrant:
    """An algorithm with its settings and its runs."""

    algorithm: str
    settings: dict[str, Any]
    runs: list[Run]
    _optimum_is_known: bool

    @property
    def values(self) -> list[float | None]:
        """Each run's best value."""
        return [run.value for run in self.runs]

    @property
    def best(self) -> float | None:
        """The value of the best run."""
        return self._quantile(0)

    @property
    def median(self) -> float | None:
        """The value of the middle run."""
        return self._quantile(0.5)

    @property
    def worst(self) -> float | None:
        """The value of the worst run."""
        return self._quantile(1)

    @property
    def spread(self) -> float | None:
        """The distance between the quartiles."""
        better, worse = self._quantile(0.25), self._quantile(0.75)
        return None if better is None or worse is None else abs(worse - better)

    @property
    def success_rate(self) -> float | None:
        """The share of runs that reached the optimum, if that is known."""
        return len(self._arrivals) / len(self.runs) if self._optimum_is_known else None

    @property
    def median_to_optimum(self) -> float | None:
        """The evaluations by which half the runs had reached the optimum; None if fewer did."""
        missed = [None] * (len(self.runs) - len(self._arrivals))
        return quantile([*self._arrivals, *missed], 0.5)

    @property
    def median_seconds(self) -> float | None:
        """The time of a run."""
        seconds = [run.seconds for run in self.runs if run.seconds is not None]
        return median(seconds) if seconds else None

    def _quantile(self, share: float) -> float | None:
        """The value that this share of the runs beats."""
        return quantile([run.value for run in sorted(self.runs, key=lambda r: r.place)], share)

    def _keys(self, more_is_better: bool) -> dict[str, Any]:
        """Its JSON keys."""
        quartiles = [self._quantile(0.25), self._quantile(0.75)]
        return {
            "algorithm": self.algorithm,
            "settings": dict(self.settings),
            "values": self.values,
            "evaluations": [run.evaluations for run in self.runs],
            "best": self.best,
            "median": self.median,
            "worst": self.worst,
            "quartiles": quartiles[::-1] if more_is_better else quartiles,
            "spread": self.spread,
            "success_rate": self.success_rate,
            "evaluations_to_optimum": [run.to_optimum for run in self.runs],
            "median_to_optimum": self.median_to_optimum,
            "seconds": [run.seconds for run in self.runs],
            "median_seconds": self.median_seconds,
            "seeds": [run.seed for run in self.runs],
            "places": [run.place for run in self.runs],
            "failed": [run.failed for run in self.runs],
            "stops": [run.stop for run in self.runs],
            "convergence": [[list(gain) for gain in run.gains] for run in self.runs],
        }

    @property
    def _arrivals(self) -> list[int]:
        return sorted(run.to_optimum for run in self.runs if run.to_optimum is not None)
