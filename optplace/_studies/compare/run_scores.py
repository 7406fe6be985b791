"""Scores the finished runs of a comparison."""

from typing import NamedTuple

from optplace._studies.compare.runs import Run
from optplace._studies.compare.success import SuccessCriterion
from optplace.algorithms.bench import Bill, Meter
from optplace.algorithms.evaluations import Search
from optplace.algorithms.problem import Outcome
from optplace.algorithms.statistics import places


class Finished(NamedTuple):
    """One run of the algorithm with this label."""

    label: str
    seed: int
    search: Search
    bill: Bill

    @property
    def best(self) -> Outcome:
        """The outcome that it ended with."""
        return self.search.gains[-1][1] if self.search.gains else Outcome(None)


class RunScores:
    """`best_of_all` is the best placement's outcome, if every one has been tried."""

    def __init__(
        self, finished: list[Finished], criterion: SuccessCriterion, best_of_all: Outcome | None
    ) -> None:
        self._finished, self._criterion = finished, criterion
        self._leader = min((each.best for each in finished), key=lambda each: each.rank)
        self._fewest_unsolved = (best_of_all or self._leader).unsolved
        ranks = [each.best.rank for each in finished]
        self._placed = list(zip(places(ranks), finished, strict=True))
        self.optimum, source = criterion.optimum, "given"
        if self.optimum is None and best_of_all:
            self.optimum, source = criterion.value(best_of_all), "enumerated"
        self.optimum_source = None if self.optimum is None else source
        self.slack = None if self.optimum is None else criterion.slack(self.optimum)

    def runs(self, label: str, meter: Meter) -> list[Run]:
        """One algorithm's runs, each with its place among those of all."""
        value = self._criterion.value
        worst_first = sorted(self._placed, key=lambda each: each[1].best.rank, reverse=True)
        best_in_place = {place: value(each.best) for place, each in worst_first}
        return [
            Run(
                seed=seed,
                value=best_in_place[place],
                place=place,
                evaluations=search.evaluations,
                failed=search.failed,
                stop=search.stop,
                to_optimum=next((at for at, best in search.gains if self._reaches(best)), None),
                seconds=bill.total(meter),
                gains=[(at, value(best)) for at, best in search.gains],
            )
            for place, (owner, seed, search, bill) in self._placed
            if owner == label
        ]

    def warnings(self) -> list[str]:
        """What a reader of the figures should know."""
        criterion, measure, warnings = self._criterion, self._criterion.measure, []
        given, best = criterion.optimum, criterion.value(self._leader)
        if given is not None and best is not None and measure.gain(given, best) > (self.slack or 0):
            warnings.append(
                f"A run found {measure.show(best)}, which beats the optimum given, {given:g}."
            )
        valued = [each.best for each in self._finished if criterion.value(each.best) is not None]
        if broken := sum(bool(each.unsolved or each.violation) for each in valued):
            warnings.append(
                f"In {broken} of the runs the best leaves a scenario unsolved or breaks a limit"
                f"{criterion.limits}. That counts before its value."
            )
        if criterion.within is not None and self.optimum is None:
            warnings.append("within has no effect, since the optimum is unknown.")
        if any(each.bill.untimed for each in self._finished):
            warnings.append(
                "The study was resumed, so its times are estimates: earlier evaluations are "
                "charged at the mean of the new ones, if there are any."
            )
        return warnings

    def _reaches(self, outcome: Outcome) -> bool:
        value = self._criterion.value(outcome)
        if self.optimum is None or self.slack is None or value is None or outcome.violation:
            return False
        short = self._criterion.measure.gain(value, self.optimum)
        return outcome.unsolved <= self._fewest_unsolved and short <= self.slack
