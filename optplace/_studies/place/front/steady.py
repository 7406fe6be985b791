"""The front of two objectives of the OPF."""

from dataclasses import dataclass, replace
from random import Random

from optplace._options.checks import whole_number
from optplace._report.wording import counted
from optplace._studies.opf.dispatch import measure_of
from optplace._studies.place.front.aimed import PairEvaluator
from optplace._studies.place.front.point import FrontPoint
from optplace._studies.place.front.result import FrontResult
from optplace._studies.place.front.running import archived, none_solved, with_settings
from optplace._studies.place.problem import PlacementProblem
from optplace._studies.shared.searching.search import SearchOptions
from optplace._studies.shared.watch import Interrupted
from optplace.algorithms.exhaustive import Exhaustive
from optplace.algorithms.front.archive import unbeaten
from optplace.algorithms.front.nsga import Nsga
from optplace.algorithms.front.tracing import Aim, Tracing
from optplace.algorithms.ga.sites import Ga
from optplace.formulations.opf.objectives import INVESTMENT

_POINTS = 12
_FEW_PLACEMENTS = 20  # are all solved at each bound
_SOLVES_A_POINT, _GUIDED_SOLVES_A_POINT = 150, 500  # the budget, unless one is given
_ENDINGS = {
    "exhausted": "Each point is the best of all placements at its own bound",
    "bound": "At each point's bound, no untried placement promises more",
    "budget": "The budget was spent; a better front may exist",
    "returned": "It ended by itself; a better front may exist",
    "stalled": "It was stopped, as it only repeated itself; a better front may exist",
    "interrupted": "It was interrupted; a better front may exist",
}


@dataclass(frozen=True)
class SteadyFront:
    """The problem's evaluator holds the two objectives, `swapped` or as the user gave them."""

    problem: PlacementProblem
    swapped: bool

    def solve(self, given: SearchOptions) -> FrontResult:
        """Ctrl-C raises with the front so far."""
        evaluate, settings = PairEvaluator(self.problem.evaluate), dict(given.settings)
        points = settings.pop("points", str(_POINTS))
        length = whole_number("points", int(points) if points.isdecimal() else points, least=2)
        options = self._resolved(replace(given, settings=settings), evaluate, length)
        assert options.budget
        most = min(options.budget, length * self.problem.space.size)
        with archived(evaluate, options, "Tracing the front", most) as archive:
            algorithm = options.algorithm
            if isinstance(algorithm, Ga):
                algorithm = Nsga(**algorithm.settings, archive=archive)
            objectives = evaluate.steady.settings.objectives
            tracing = Tracing(
                self.problem.space,
                algorithm,
                archive,
                evaluate,
                options.budget,
                length,
                self._boundable,
                objectives.index(INVESTMENT) if INVESTMENT in objectives else None,
                len(evaluate.steady.scenarios) > 1,
            )
            try:
                tracing.run(Random(options.seed))
            except KeyboardInterrupt:
                if not tracing.front:
                    raise
                tracing.stops.append("interrupted")
            result = self._result(tracing, options)
        if result.stop == "interrupted":
            raise Interrupted(result)
        return result

    @property
    def _boundable(self) -> list[bool]:
        """Each scenario is solved alone, so a mean over several cannot be bounded."""
        steady = self.problem.evaluate
        return [
            len(steady.scenarios) == 1 or not each.averaged or each == INVESTMENT
            for each in steady.settings.objectives
        ]

    def _resolved(
        self, given: SearchOptions, evaluate: PairEvaluator, length: int
    ) -> SearchOptions:
        options, space = given, self.problem.space
        if options.auto and space.size <= _FEW_PLACEMENTS:
            options = replace(options, algorithm=Exhaustive(), auto=False)
        for figure in (0, 1):  # guided search needs the estimates of both
            options = PlacementProblem(space, evaluate.under(Aim(figure))).resolve(options)
        each = _GUIDED_SOLVES_A_POINT if options.algorithm.ends_by_itself else _SOLVES_A_POINT
        each = 5 * (space.size + 2) if options.algorithm.tries_all else each
        return with_settings(replace(options, budget=given.budget or each * length), space)

    def _result(self, tracing: Tracing, options: SearchOptions) -> FrontResult:
        steady, order = self.problem.evaluate, -1 if self.swapped else 1
        objectives = steady.settings.objectives
        if not (found := tracing.front):
            raise none_solved(self.problem)

        def values(figures: tuple[float, ...]) -> tuple[float, ...]:
            pairs = zip(objectives, figures, strict=True)
            return tuple(each.sign * figure for each, figure in pairs)[::order]

        front = []
        for candidate, outcome in found:  # an outcome from a journal has no detail
            solution = outcome.detail or next(iter(tracing.local([candidate]))).detail
            front.append(FrontPoint(values(outcome.figures), steady.dispatch(solution)))
        before = unbeaten(tracing.baselines)
        unsolved, outcomes = found[0].outcome.unsolved, tracing.archive.outcomes.values()
        stop = max(tracing.stops, key=list(_ENDINGS).index)
        spent, size = counted(len(outcomes), "evaluation"), self.problem.space.size
        effort = f"{options.algorithm.title} took {spent}, among {counted(size, 'placement')}."
        method = [f"{effort} {_ENDINGS[stop]}."]
        if not any(self._boundable):
            method[0] = method[0].replace("bound", "weights")
            method.append(
                "A mean over scenarios cannot be bounded, so the points come from weighted sums, "
                "which pass over any hollow of the front."
            )
        own = [text for point in front for text in point._dispatch.warnings()]
        return FrontResult(
            warnings=list(dict.fromkeys([*self.problem.warnings, *own])),
            objectives=[each.name for each in objectives][::order],
            front=front,
            baseline=[values(p.figures) for p in before if p.outcome.unsolved == unsolved],
            placements=self.problem.space.size,
            evaluations=len(outcomes),
            failed=sum(outcome.value is None for outcome in outcomes),
            stop=stop,
            _search=options,
            _measures=[measure_of(each) for each in objectives][::order],
            _averaged=[each.averaged for each in objectives][::order],
            _method=method,
        )
