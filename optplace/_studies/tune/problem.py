"""A search for damping controllers, from its options to its checked result."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from random import Random

import numpy as np

from optplace._options.groups import Damping
from optplace._studies.shared.inputs.scenarios import scenarios_of
from optplace._studies.shared.searching.search import SearchOptions, solve
from optplace._studies.shared.watch import report_progress
from optplace._studies.tune import reduced_search, scoring
from optplace._studies.tune.assess import assess
from optplace._studies.tune.design import Design
from optplace._studies.tune.effect import Effect
from optplace._studies.tune.flaws import flaws
from optplace._studies.tune.goal import Goal
from optplace._studies.tune.handover import tuned_dyr
from optplace._studies.tune.no_gain import improves, no_gain
from optplace._studies.tune.objectives.table import LOWEST_DAMPING, TuningObjective
from optplace._studies.tune.ranges import GENES, Loop, Ranges, at_bound
from optplace._studies.tune.replaced import Replaced
from optplace._studies.tune.replacing import with_controllers
from optplace._studies.tune.result import NO_GAIN, TuneResult
from optplace._studies.tune.rules import Rules, broken_rules, on_the_whole, verdict
from optplace._studies.tune.starts import Starts
from optplace._studies.tune.tuner import Tuner
from optplace.algorithms.evaluations import Evaluations, Search
from optplace.algorithms.hybrid.search import Hybrid
from optplace.algorithms.problem import Candidate, Outcome, Space
from optplace.cases import Case, InputError
from optplace.cases.devices import Device
from optplace.cases.outages import outage_site
from optplace.cases.scenarios import Scenario
from optplace.cases.sites import Sites
from optplace.formulations.dynamics.simulation.trips import find_trips
from optplace.formulations.errors import NoSolution
from optplace.formulations.modal.modes import Complexes, damping_ratio, frequency_hz
from optplace.formulations.modal.plant import LinearPlant
from optplace.formulations.modal.reduction import Detail
from optplace.formulations.modal.stuck import calmed, successors
from optplace.formulations.modal.weak_part import Wanted, is_large, on_equal_terms
from optplace.formulations.network import Network

_EVALUATIONS, _EVALUATIONS_IF_LARGE = 3000, 600
_EVALUATIONS_A_LOOP = 100
_EVALUATIONS_TO_CHOOSE_A_SITE = 1000
_POPULATION_FACTOR = 4  # their evaluations need no eigenvectors, and they need more of them


@dataclass(frozen=True)
class TuningProblem:
    """`count` of the tuner's loops are to be chosen, no two from one group, and tuned."""

    full: Tuner
    groups: tuple[int, ...]
    count: int
    fault: str | None
    details: tuple[Detail, ...]  # the search runs on the first; the others are finer
    new_devices: tuple[Device, ...] = ()  # each kind with its ratings, for the sites without one
    result_type: type[TuneResult] = TuneResult
    earlier: Search | None = None  # on a coarser plant; its designs are the starts
    trips: tuple[str, ...] = ()  # they clear the fault of the critical clearing time

    @classmethod
    def of(
        cls,
        case: Case,
        loops: list[Loop],
        options: Damping,
        scenarios: Sequence[Scenario] = (),
        objective: TuningObjective = LOWEST_DAMPING,
        *,
        dense: bool = False,
    ) -> "TuningProblem":
        """The problem of tuning all these loops, in these scenarios or else in the options'."""
        scenarios = list(scenarios) or scenarios_of(case, options)
        ranges = Ranges(
            options.gain, options.time_constant, options.ratio, options.washout, options.limit
        )
        if objective.judge and (given := options.given("band", "target")):
            raise InputError(
                f"{given[0]} is about damping ratios, so it does not apply to the objective "
                f"{objective.name}. Leave it out, or choose the objective damping."
            )
        goal = Goal(options.band, options.target, objective=objective)
        limits = options.phase_error, options.noise_gain, options.gain_margin, options.delay_margin
        rules = Rules(*limits) if options.rules == "practice" else None
        # The other objectives read modes that are not weak.
        wanted = (
            None if dense or objective.judge else Wanted(goal.band_hz, progress=report_progress)
        )
        given_case = case, scenarios, loops, ranges, goal, options.skip_unknown
        # A caller that wants it dense reports values alone, with no word of what was excused.
        tuner = Tuner(*given_case, rules=rules, wanted=wanted, excuses=not dense)
        if not objective.reducible:
            _refuse_if_large(tuner)
        fault = None if options.fault is None else Sites(case).bus(options.fault).name
        if options.trip:  # checked now, and not after the search
            find_trips(Network(case), options.trip)
            fault = fault or str(outage_site(Sites(case), options.trip[0]).bus)
        if not any(goal.in_band(plant.roots).any() for plant in tuner.plants.solved):
            raise InputError(f"band: {case.name} has no mode there; `modes` lists them.")
        details = reduced_search.details_for(tuner)
        return cls(
            tuner, tuple(range(len(loops))), len(loops), fault, details, trips=tuple(options.trip)
        )

    def unreduced(self) -> "TuningProblem":
        """For a caller that reports the search's own values, and so needs the full plants."""
        full = replace(self.full, excuses=False)
        if any(plant.weak for plant in full.plants.solved):
            full = replace(full, wanted=None, _plants={})
        return replace(self, full=full, details=())

    @cached_property
    def evaluate(self) -> Tuner:
        """What the search sees."""
        full = self.full
        return reduced_search.reduced_tuner(full, self.details[0]) if self.details else full

    @cached_property
    def space(self) -> Space:
        """The loops, each with its genes."""
        leaders = [design for design, _ in self.earlier.ranking] if self.earlier else []
        starts = (lambda _: leaders) if leaders else self._starts
        return Space(self.groups, self.count, GENES, starts)

    @property
    def baseline(self) -> Outcome:
        """Tells a search nothing, since a design without controllers has no genes."""
        return Outcome(None)

    @property
    def warnings(self) -> list[str]:
        """Of the models, and of the scenarios without a solution."""
        return self.full.plants.warnings(lambda plant: plant.system.warnings)

    def resolve(self, options: SearchOptions) -> SearchOptions:
        """The options with `auto` and the default budget decided."""
        algorithm = Hybrid() if options.algorithm.reads_estimates else options.algorithm
        if not algorithm.on_genes:
            raise InputError("Gains cannot be searched exhaustively. Choose auto, ga or pso.")
        large = is_large(len(self.full.plants.first.linear.states))
        budget = (
            _EVALUATIONS_IF_LARGE if large else _EVALUATIONS
        ) + _EVALUATIONS_A_LOOP * self.count
        if len(self.groups) > self.count:
            budget += _EVALUATIONS_TO_CHOOSE_A_SITE * self.count
        budget *= 1 if algorithm.reads_gradients else _POPULATION_FACTOR
        budget = options.budget or budget
        if self.details and not self.earlier:  # room for two refinements of a tenth each
            budget = max(budget * 5 // 6, 1)
        return replace(options, algorithm=algorithm, budget=budget)

    def shown(self, value: float) -> float:
        """A search's history is in the objective's unit already."""
        return value

    def result(self, options: SearchOptions, search: Search) -> TuneResult:
        """The best design. A search that a reduced plant misled goes on with a finer one."""
        if not search.ranking:
            raise NoSolution(
                f"The budget of {options.budget} ran out before a design had all its loops."
            )
        if self.earlier:
            search = reduced_search.continued(self.earlier, search)
        if not self.details:
            return self._reported(options, search, 0.0)
        report_progress("Checking the best designs", 0, None)
        ranking, error = reduced_search.rechecked(self.full, search.ranking)
        search = replace(search, ranking=ranking)
        budget = options.budget if self.earlier else search.evaluations // 10
        misled = error > reduced_search.AGREEMENT
        full = reduced_search.widened(self.full, ranking[0][1].shown or 0.0)
        again = misled or full is not self.full
        if again and self.details[1:] and budget and search.stop != "interrupted":
            finer = replace(self, full=full, details=self.details[1:], earlier=search)
            return solve(finer, replace(options, budget=budget))
        return self._reported(options, search, error)

    def unassessed(self, budget: int, seed: int) -> tuple[Design, Outcome, list[str]]:
        """The hybrid search's best on the full plants, for a study that tunes many placements.

        With it come its outcome by the goal alone, and the rules that it breaks.
        """
        evaluations = Evaluations(self.space, self.evaluate, budget)
        Hybrid().run(evaluations, Random(seed))
        if not (ranking := evaluations.ranking):
            raise NoSolution(f"The budget of {budget} ran out before a design had all its loops.")
        found, outcome = reduced_search.rechecked(self.full, ranking)[0][0]
        if broken := broken_rules(self.full.checks(found)):
            (outcome,) = self.full.bare([found])
        return self._design(found, outcome.shown), outcome, broken

    def _reported(self, options: SearchOptions, search: Search, error: float) -> TuneResult:
        """The values from the whole model, and the checks on the best design."""
        tuner, goal = self.full, self.full.goal
        ranking = [self._design(found, outcome.shown) for found, outcome in search.ranking]
        before, new = tuner.case, ranking[0].controllers
        after = self._tuned(ranking[0])
        assessment = assess(
            before,
            after,
            new,
            tuner.scenarios,
            tuner.skip_unknown,
            self.fault,
            self.trips,
            tuner.plants.answers,
            tuner.stuck,
            goal.band_hz,
        )
        pairs = [
            _roots(plant, effect) if plant and effect else None
            for plant, effect in zip(tuner.plants.answers, assessment.effects.answers, strict=True)
        ]
        saved = tuner.scenarios[tuner.plants.first_index].apply(after)
        values = [pair and goal.value(*pair) for pair in pairs]
        baselines = [pair and goal.value(pair[0], pair[0]) for pair in pairs]
        if goal.objective.judge:
            judged = iter(tuner.judged(search.ranking[0][0]))
            both = [next(judged) if plant else (None, None) for plant in tuner.plants.answers]
            values, baselines = [each[0] for each in both], [each[1] for each in both]
        worst = min if goal.objective.measure.more_is_better else max
        believed = ranking[0].value
        ranking[0] = replace(ranking[0], value=worst(v for v in values if v is not None))
        value, baseline = ranking[0].value, worst(each for each in baselines if each is not None)
        if self.result_type is not TuneResult:
            against = flaws(tuner, search.ranking, [design.value for design in ranking])
            ranking = [replace(d, _flaws=text) for d, text in zip(ranking, against, strict=True)]
        met, futile = bool(goal.target and value >= goal.target), []
        if not met and not improves(goal.objective.measure, baseline, value):
            at = values.index(value)
            plant, effect = tuner.plants.answers[at], assessment.effects.answers[at]
            futile = no_gain(tuner, plant, effect, value) if plant and effect else []
        remark = "it gives no useful improvement" * bool(futile)
        dyr, dyr_warnings = tuned_dyr(tuner, search.ranking[0][0], new, saved, remark)
        record = options.record(search, self.shown)
        if met and search.stop == "budget":
            record["stop"] = "target"
        sacrifices = [_sacrifice(root) for pair in pairs if pair for root in goal.sacrificed(*pair)]
        checks = tuner.checks(search.ranking[0][0])
        if assessment.effects.first.weak:  # only the assessment has seen the whole system
            error = max(error, abs(believed - ranking[0].value))
            checks = on_the_whole(checks, new, assessment.margins, stable=assessment.holds)
        warnings = [verdict(checks)] * bool(broken_rules(checks))
        warnings += [" ".join([NO_GAIN, *futile])] * bool(futile)
        warnings += [_misled(error, goal.objective.name)] * (error > reduced_search.AGREEMENT)
        return self.result_type(
            rules=checks,
            warnings=[*self.warnings, *sacrifices, *assessment.warnings, *warnings],
            **record,
            baseline=baseline,
            ranking=ranking,
            textbook=self._textbook(search.ranking[0][0]),
            target=goal.target,
            band=goal.band_hz,
            _objective=goal.objective,
            _placements=self.space.size,
            _scenarios=list(zip(tuner.scenarios, values, baselines, strict=True)),
            _assessment=assessment,
            _case=saved,
            _replaced=Replaced.of(before, new),
            _futile=futile,
            _dyr=dyr,
            _dyr_warnings=dyr_warnings,
        )

    @cached_property
    def _starts(self) -> Starts:
        return Starts(self.evaluate, self.groups, self.count)

    def _design(self, candidate: Candidate, value: float | None) -> Design:
        assert value is not None
        coding, genes = self.evaluate.coding(candidate.sites), np.array(candidate.genes)
        controllers = coding.controllers(genes)
        effort = float(scoring.effort(coding.parameters(genes), coding.most_gain).sum())
        bounds = tuple(at_bound(coding.ranges, controller) for controller in controllers)
        full, objective, damping = self.full, self.full.goal.objective, None
        if full.rules and any(loop.measures_frequency for loop in coding.loops):
            full = replace(full, rules=None)  # the search saw a slower measurement than the model's
            value = next(full([candidate._replace(sloped=False)])).shown or 0.0
        if objective.judge:
            damping = float(damping_ratio(np.concatenate(full.roots(candidate))).min())
        case = self.evaluate.case
        return Design(value, controllers, effort, bounds, case, objective.measure, damping)

    def _textbook(self, best: Candidate) -> Design:
        designs = self._starts.textbook(best.sites)
        tried = zip(designs, self.evaluate(designs), strict=True)
        candidate, outcome = min(tried, key=lambda each: each[1].rank)
        if self.details:
            (outcome,) = self.full.bare([candidate])
        return self._design(candidate, outcome.shown)

    def _tuned(self, design: Design) -> Case:
        given = self.evaluate.case
        case = with_controllers(given, design.controllers)
        if not (new := {device.kind: device for device in self.new_devices}):
            return case
        rated = (
            d if d in given.devices else replace(new[d.kind], site=d.site) for d in case.devices
        )
        return replace(case, devices=tuple(rated))


def _roots(given: LinearPlant, effect: Effect) -> tuple[Complexes, Complexes]:
    """Before and after. Where only the weak are known, a root may enter or leave those."""
    unmoved = np.array([mode.eigenvalue for mode in effect.unmoved], complex)
    before = calmed(effect.stuck[successors(unmoved, effect.stuck)], given.roots)
    after = calmed(unmoved, np.array([mode.eigenvalue for mode in effect.after]))
    if not given.weak:
        return before, after
    return on_equal_terms(before, after, effect.weak.below if effect.weak else 1.0)


def _refuse_if_large(tuner: Tuner) -> None:
    states = len(tuner.linearised(tuner.case, None).first.linear.states)
    if is_large(states):
        raise InputError(
            f"{tuner.goal.objective.name} reads every machine, so it needs the dense model at each "
            f"evaluation, and {tuner.case.name} has {states:,} states. Choose damping or decay."
        )


def _misled(error: float, name: str) -> str:
    return (
        f"The reduced plant that steered the search is wrong by {error:.4f} in {name}, so better "
        "designs may exist. The figures shown come from the full plant."
    )


def _sacrifice(eigenvalue: complex) -> str:
    return (
        f"No design was found that spares every mode outside the band: the one at "
        f"{frequency_hz(eigenvalue):.3f} Hz falls to a damping of {damping_ratio(eigenvalue):.4f}."
    )
