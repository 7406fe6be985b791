"""The front of a steady objective and the damping: one point for each placement."""

from dataclasses import dataclass, replace

from optplace._report.wording import counted
from optplace._studies.opf.dispatch import measure_of
from optplace._studies.place.front.damped import BRIEF, THOROUGH, Damped, DampingEvaluator, tuning
from optplace._studies.place.front.point import FrontPoint
from optplace._studies.place.front.result import FrontResult
from optplace._studies.place.front.running import archived, none_solved, searched, with_settings
from optplace._studies.place.problem import PlacementProblem
from optplace._studies.shared.searching.search import SearchOptions
from optplace._studies.shared.watch import Interrupted
from optplace._studies.tune.design import DAMPING
from optplace.algorithms.exhaustive import Exhaustive
from optplace.algorithms.front.archive import Archive, selected, unbeaten
from optplace.algorithms.front.nsga import Nsga
from optplace.algorithms.ga.sites import Ga
from optplace.algorithms.guided.search import Guided
from optplace.cases import InputError

MOST_TUNED = 100  # placements, unless there is a budget
_FINALISTS = 10
_LEADERS = 5  # by the steady objective alone, which start the genetic algorithm


def damping_sentence(evaluate: DampingEvaluator) -> str:
    """What the damping is."""
    band = evaluate.options.band
    where = " between {:g} and {:g} Hz".format(*band) if band else ""
    where += " in any scenario" * (len(evaluate.steady.scenarios) > 1)
    return f"The damping is the lowest of any mode{where}, at each placement's own dispatch."


def design_warnings(name: str, damped: Damped) -> list[str]:
    """Those of the dynamic models, and what speaks against a design."""
    faults = damped.faults or ["is unstable"] * (damped.design.value < 0)
    return [*damped.warnings, *(f"The design of {name} {fault}." for fault in faults)]


@dataclass(frozen=True)
class DampingFront:
    """Tunes many placements briefly, and those that NSGA-II selects among them thoroughly."""

    problem: PlacementProblem
    evaluate: DampingEvaluator
    damping_first: bool

    def solve(self, given: SearchOptions) -> FrontResult:
        """Ctrl-C raises with the front so far."""
        options, space = self._resolved(given), self.problem.space
        most = min(options.budget or space.size, space.size)
        with archived(self.evaluate, options, "Dispatching and tuning", most) as archive:
            try:
                stop = self._search(archive, options)
            except KeyboardInterrupt:
                if not archive.points:
                    raise
                stop = "interrupted"
            result = self._result(archive, options, stop)
        if stop == "interrupted":
            raise Interrupted(result)
        return result

    def _resolved(self, options: SearchOptions) -> SearchOptions:
        if options.auto:
            few = self.problem.space.size <= (options.budget or MOST_TUNED)
            options = replace(options, algorithm=Exhaustive() if few else Ga(), auto=False)
        elif not (options.algorithm.tries_all or isinstance(options.algorithm, Ga)):
            raise InputError(
                f"{options.algorithm.title} follows one value, and a placement's damping is a "
                "second. Choose auto, exhaustive or ga."
            )
        usual = None if options.algorithm.tries_all else MOST_TUNED
        options = replace(self.problem.resolve(options), budget=options.budget or usual)
        return with_settings(options, self.problem.space)

    def _search(self, archive: Archive, options: SearchOptions) -> str:
        problem = self.problem
        if isinstance(options.algorithm, Ga):
            alone = problem.resolve(SearchOptions(Guided(), None, options.seed, auto=True))
            leaders = searched(alone, problem.space, archive, problem.baseline).ranking
            count = min(_LEADERS, options.budget or _LEADERS)
            archive.solved([tuning(each.sites, BRIEF) for each, _ in leaders[:count]])
            options = replace(
                options, algorithm=Nsga(**options.algorithm.settings, archive=archive)
            )
        found = searched(
            options, problem.space, lambda batch: archive([tuning(c.sites, BRIEF) for c in batch])
        )
        finalists = [point.candidate.sites for point in unbeaten(archive.points)]
        finalists += selected(archive.points, _FINALISTS)
        archive.solved([tuning(sites, THOROUGH) for sites in dict.fromkeys(finalists)])
        return found.stop

    def _result(self, archive: Archive, options: SearchOptions, stop: str) -> FrontResult:
        steady, size = self.problem.evaluate, self.problem.space.size
        objective, order = steady.settings.objective, -1 if self.damping_first else 1
        if not (found := unbeaten(archive.points)):
            raise none_solved(self.problem, "an OPF solution and a linear model there")

        def values(figures: tuple[float, ...]) -> tuple[float, ...]:
            return (objective.sign * figures[0], -figures[1])[::order]

        front, warnings = [], list(self.problem.warnings)
        for point in found:
            damped = self.evaluate.detail(*point)
            front.append(
                FrontPoint(values(point.figures), steady.dispatch(damped.solution), damped)
            )
            warnings += front[-1]._dispatch.warnings() + design_warnings(front[-1]._sites, damped)
        (before,) = self.evaluate([tuning((), 0)])
        compares = before.figures and before.unsolved == found[0].outcome.unsolved
        tried = {c.sites: outcome for c, outcome in archive.outcomes.items() if c.genes}
        again = sum(tuning(sites, THOROUGH) in archive.outcomes for sites in tried)
        ending = " before it was interrupted" * (stop == "interrupted")
        method = (
            f"{options.algorithm.title} dispatched and briefly tuned {len(tried):,} of "
            f"{counted(size, 'placement')}, and {again:,} of them thoroughly{ending}; a better "
            f"{'placement or ' * (len(tried) < size)}design may exist."
        )
        return FrontResult(
            warnings=list(dict.fromkeys(warnings)),
            objectives=[objective.name, DAMPING.name][::order],
            front=front,
            baseline=[values(before.figures)] if compares else [],
            placements=size,
            evaluations=len(tried),
            failed=sum(outcome.value is None for outcome in tried.values()),
            stop=stop,
            _search=options,
            _measures=[measure_of(objective), DAMPING][::order],
            _averaged=[objective.averaged, False][::order],
            _method=[method, damping_sentence(self.evaluate)],
        )
