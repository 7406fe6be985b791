"""The best placement whose tuned design keeps a least damping: a walk down the steady ranking."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from optplace._studies.place.front.by_damping import MOST_TUNED, damping_sentence, design_warnings
from optplace._studies.place.front.damped import BRIEF, THOROUGH, DampingEvaluator, tuning
from optplace._studies.place.front.floor_result import FloorResult
from optplace._studies.place.front.point import FrontPoint
from optplace._studies.place.front.running import archived, none_solved, searched, with_settings
from optplace._studies.place.problem import PlacementProblem
from optplace._studies.shared.searching.search import SearchOptions
from optplace._studies.shared.watch import Interrupted
from optplace.algorithms.evaluations import Search, Stop
from optplace.algorithms.front.archive import Archive, Point
from optplace.algorithms.problem import Candidate, Outcome, Space

Sites = tuple[int, ...]

_AT_ONCE = 4  # placements, for the workers' sake; the same with any number of them
_ALWAYS_THOROUGH = 5  # the first of the ranking, and the nearest if the floor is missed
_HOPE = 1.5  # times the most that thorough tuning has yet added to brief


@dataclass
class FloorWalk:
    """Tunes placement after placement, the best by the OPF first, until one keeps the floor."""

    problem: PlacementProblem
    evaluate: DampingEvaluator
    floor: float
    _walked: list[Sites] = field(default_factory=list)
    _stop: Stop = "budget"  # of the search by the OPF
    _below_bound: int = 0

    def solve(self, given: SearchOptions) -> FloorResult:
        """Ctrl-C raises with the best so far."""
        space = self.problem.space
        options = with_settings(self.problem.resolve(given), space)
        most = given.budget or (space.size if given.algorithm.tries_all else MOST_TUNED)
        with archived(self.evaluate, options, "Dispatching and tuning", most) as archive:
            try:
                self._walk(archive, options, most)
            except KeyboardInterrupt:
                if not archive.points:
                    raise
                self._stop = "interrupted"
            result = self._result(archive, options)
        if self._stop == "interrupted":
            raise Interrupted(result)
        return result

    def _walk(self, archive: Archive, options: SearchOptions, most: int) -> None:
        hope = 0.0
        while batch := self._next(archive, options, most):
            thorough = len(self._walked) < _ALWAYS_THOROUGH
            self._walked += batch
            for brief in archive.solved([tuning(sites, BRIEF) for sites in batch]):
                if thorough or _damping(brief) + hope >= self.floor:
                    for better in archive.solved([tuning(brief.candidate.sites, THOROUGH)]):
                        hope = max(hope, _HOPE * (_damping(better) - _damping(brief)))
                if any(self._keeps(point) for point in self._tuned(archive)):
                    return
        nearest = sorted(self._tuned(archive), key=_nearness)[:_ALWAYS_THOROUGH]
        archive.solved([tuning(point.candidate.sites, THOROUGH) for point in nearest])

    def _next(self, archive: Archive, options: SearchOptions, most: int) -> list[Sites]:
        """The best placements not yet tuned. Guided search vouches only for its first."""
        guided = options.algorithm.reads_estimates
        if len(self._walked) >= most:
            return []
        if guided or not self._walked:
            self._search(archive, options)
        waiting = [p for p in _dispatched(archive) if p.candidate.sites not in self._walked]
        waiting = [point for point in waiting if point.outcome.value is not None]
        waiting.sort(key=lambda point: (point.outcome.rank, point.candidate))
        size = min(1 if guided or not self._walked else _AT_ONCE, most - len(self._walked))
        return [point.candidate.sites for point in waiting[:size]]

    def _search(self, archive: Archive, options: SearchOptions) -> None:
        """Search by the OPF as if the placements walked had no solution, within one budget."""

        def evaluate(batch: Sequence[Candidate]) -> Iterator[Outcome]:
            new = [each for each in batch if each not in archive.outcomes]
            if options.budget and len(_dispatched(archive)) + len(new) > options.budget:
                raise _Spent
            for candidate, outcome in zip(batch, archive(batch), strict=True):
                yield Outcome(None) if candidate.sites in self._walked else outcome

        try:
            found = searched(options, self.problem.space, evaluate, self.problem.baseline)
            self._stop, self._below_bound = found.stop, found.below_bound
        except _Spent:
            self._stop = "budget"

    def _tuned(self, archive: Archive) -> list[Point]:
        """Each placement's best design, in the order of the OPF's ranking."""
        best = {p.candidate.sites: p for p in sorted(archive.points, key=_nearness, reverse=True)}
        return sorted(best.values(), key=lambda p: (p.outcome.unsolved, p.figures[0], p.candidate))

    def _keeps(self, point: Point) -> bool:
        return _damping(point) >= self.floor and not point.outcome.violation

    def _result(self, archive: Archive, options: SearchOptions) -> FloorResult:
        problem, steady, tuned = self.problem, self.problem.evaluate, self._tuned(archive)
        if not tuned:
            raise none_solved(problem, "an OPF solution and a linear model there")
        chosen = next(filter(self._keeps, tuned), None) or min(tuned, key=_nearness)
        damped = self.evaluate.detail(*chosen)
        dispatch = steady.dispatch(damped.solution)
        point = FrontPoint((dispatch.value, damped.design.value), dispatch, damped)
        (before,) = self.evaluate([tuning((), 0)])
        warnings = [*problem.warnings, *dispatch.warnings(), *design_warnings(point._sites, damped)]
        return FloorResult(
            warnings=list(dict.fromkeys(warnings)),
            **options.record(self._account(archive, problem.space), problem.shown),
            baseline=steady.baseline.value,
            placements=problem.space.size,
            below_bound=self._below_bound,
            gap=None,
            untried_gain=None,
            _dispatches=[dispatch],
            _unchanged=steady.dispatch(steady.baseline),
            _kinds=list(steady.devices.by_kind()),
            min_damping=self.floor,
            min_damping_met=self._keeps(chosen),
            baseline_damping=-before.figures[1] if before.figures else None,
            _point=point,
            _tuned=[self._row(archive, each) for each in tuned],
            _chosen=tuned.index(chosen),
            _caveat=damping_sentence(self.evaluate),
        )

    def _account(self, archive: Archive, space: Space) -> Search:
        """The searches by the OPF as one."""
        history: list[float | None] = []
        best, dispatched = Outcome(None), _dispatched(archive)
        for _, outcome in dispatched:
            best = min(best, outcome, key=lambda each: each.rank)
            history.append(best.value)
        failed = sum(outcome.value is None for _, outcome in dispatched)
        whole = len(history) == space.size and self._stop != "interrupted"
        return Search(
            [], len(history), failed, "exhausted" if whole else self._stop, history, 0, []
        )

    def _row(self, archive: Archive, point: Point) -> dict[str, Any]:
        sites = point.candidate.sites
        return {
            "sites": [self.problem.evaluate.devices.sites[index].label for index in sites],
            "value": self.problem.shown(point.figures[0]),
            "damping": _damping(point),
            "tuning": "thorough" if tuning(sites, THOROUGH) in archive.outcomes else "brief",
            "kept": self._keeps(point),
        }


class _Spent(Exception):
    """Ends a search that has come to the end of the budget that all share."""


def _dispatched(archive: Archive) -> list[Point]:
    return [Point(*each) for each in archive.outcomes.items() if not each[0].genes]


def _damping(point: Point) -> float:
    return -point.figures[1]


def _nearness(point: Point) -> tuple[int, float, float]:
    return point.outcome.unsolved, point.outcome.violation, point.figures[1]
