"""Evaluates sets of loops and their genes on plants that are linearised once."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from optplace._studies.shared.inputs.scenarios import for_each
from optplace._studies.shared.scenarios import PerScenario
from optplace._studies.shared.watch import report_progress
from optplace._studies.tune import scoring
from optplace._studies.tune.goal import Goal
from optplace._studies.tune.inspector import Inspector
from optplace._studies.tune.objectives import judge
from optplace._studies.tune.ranges import Coding, Loop, Ranges
from optplace._studies.tune.reach import stuck_roots
from optplace._studies.tune.replacing import taken_inputs, without_rivals
from optplace._studies.tune.rules import SLOW_MEASUREMENT_S, Check, Rules
from optplace._studies.tune.stabilisers import Exciters, Stabilisers
from optplace.algorithms.parallel.machine import one_thread
from optplace.algorithms.problem import Candidate, Outcome
from optplace.cases import Case
from optplace.cases.scenarios import Scenario
from optplace.formulations.dynamics.grid import FREQUENCY_FILTER_S
from optplace.formulations.modal.closed_loop import ClosedLoop
from optplace.formulations.modal.modes import Complexes, damping_ratio, decays
from optplace.formulations.modal.open_loop import measured_slowly, open_loop, trimmed
from optplace.formulations.modal.plant import LinearPlant
from optplace.formulations.modal.reduction import FINEST, Detail, reduced
from optplace.formulations.modal.stuck import NONE, calmed, successors
from optplace.formulations.modal.weak_part import Wanted, at_edge
from optplace.formulations.network import Floats, Ints

_CACHED_SETS = 32
_CACHED_PLANTS, _CACHED_SPARSE_PLANTS = 3, 8  # besides the case as given
_WORTH_REDUCING = 0.8  # of the states
_HUGE = 1000  # states
_WORTH_TRIMMING = 250  # states
_MATRIX_ENTRIES_AT_ONCE = 2_000_000


class _Closure(NamedTuple):
    """A set of loops in one scenario, of which those that are `active` survive its outage."""

    loop: ClosedLoop
    active: Ints
    before: Complexes
    judged_by: judge.Judge | None = None


@dataclass(frozen=True)
class Tuner:
    """A candidate's sites are indices into `loops`. With a `detail`, the plants are reduced.

    With `wanted`, large plants are sparse, and always reduced: without a `detail`, only slightly.
    With `excuses`, roots that no loop can cure are not held against a design.
    """

    case: Case
    scenarios: list[Scenario]
    loops: list[Loop]
    ranges: Ranges
    goal: Goal
    skip_unknown: bool
    detail: Detail | None = None
    rules: Rules | None = None
    wanted: Wanted | None = None
    excuses: bool = False
    _exciters: Exciters = field(default_factory=Exciters)
    # Shared by tuners that differ in detail: the case as given, and the last without rivals.
    _plants: dict[tuple[str, ...], PerScenario[LinearPlant]] = field(default_factory=dict)
    _sets: dict[tuple[int, ...], tuple[Coding, list[_Closure]]] = field(
        default_factory=dict, init=False
    )
    _inspectors: dict[tuple[int, ...], Inspector] = field(default_factory=dict, init=False)

    def __reduce__(self) -> tuple[Any, ...]:
        """A copy linearises its own plants."""
        given = (self.case, self.scenarios, self.loops, self.ranges, self.goal, self.skip_unknown)
        return Tuner, (*given, self.detail, self.rules, self.wanted, self.excuses)

    @property
    def plants(self) -> PerScenario[LinearPlant]:
        """The case as given in each scenario, with the input and the signal of every loop."""
        if () not in self._plants:
            self._plants[()] = self._prepared(self.case, self.wanted)
        return self._plants[()]

    @cached_property
    def stuck(self) -> list[Complexes]:
        """The roots that are excused in each scenario."""
        coding = self.coding(range(len(self.loops)))
        plants = self.plants.answers
        return [stuck_roots(each, coding) if each and self.excuses else NONE for each in plants]

    @property
    def is_huge(self) -> bool:
        """Whether each eigenvalue problem on a full plant takes seconds."""
        return len(self.plants.first.linear.states) > _HUGE

    def __call__(self, batch: Sequence[Candidate]) -> Iterator[Outcome]:
        """Evaluate a search's candidates; those on the same sites together."""
        for candidate, outcome in zip(batch, self.bare(batch), strict=True):
            if self.rules and outcome.value is not None:
                yield self._inspector(candidate.sites).judged(outcome, np.array(candidate.genes))
            else:
                yield outcome

    def checks(self, candidate: Candidate) -> list[Check]:
        """A candidate's standing by each rule of practice, if there are rules."""
        genes = np.array(candidate.genes)
        return self._inspector(candidate.sites).checks(genes) if self.rules else []

    def stabilisers(self, sites: Sequence[int], plants: list[LinearPlant]) -> Stabilisers:
        """Those among these loops, as the rules see them on these plants."""
        assert self.rules
        loops = [self.loops[site] for site in sites]
        return self._exciters.stabilisers(self.rules, self.ranges, plants, loops, self.loops)

    def bare(self, batch: Sequence[Candidate]) -> Iterator[Outcome]:
        """The outcomes by the goal alone."""
        for (sites, sloped), alike in groupby(batch, lambda each: (each.sites, each.sloped)):
            coding, closures = self._closed(sites)
            genes = np.array([candidate.genes for candidate in alike])
            if self.goal.objective.judge:
                yield from (self._judged(coding, closures, each, sloped) for each in genes)
                continue
            if sloped:
                yield from (self._with_slopes(coding, closures, each) for each in genes)
                continue
            step = 1 + _MATRIX_ENTRIES_AT_ONCE // len(self.plants.first.linear.states) ** 2 // 16
            for start in range(0, len(genes), step):
                yield from self._outcomes(coding, closures, genes[start : start + step])

    def coding(self, sites: Sequence[int]) -> Coding:
        """The coding of these loops."""
        return Coding(self.ranges, [self.loops[site] for site in sites])

    def roots(self, candidate: Candidate) -> list[Complexes]:
        """A candidate's eigenvalues in each scenario that has a solution."""
        coding, closures = self._closed(candidate.sites)
        parameters = coding.parameters(np.array(candidate.genes))
        return [each.loop.roots(parameters[each.active]) for each in closures]

    def compared(
        self, candidate: Candidate, parameters: Floats | None = None
    ) -> list[tuple[Complexes, Complexes]]:
        """One of each pair of roots, before and after; with other `parameters` if given."""
        coding, closures = self._closed(candidate.sites)
        own = coding.parameters(np.array(candidate.genes)) if parameters is None else parameters
        found = ((each.before, each.loop.roots(own[each.active])) for each in closures)
        return [(before, after[after.imag >= 0]) for before, after in found]

    def holds(self, candidate: Candidate) -> bool:
        """Whether every root decays that is not excused."""
        coding, closures = self._closed(candidate.sites)
        parameters = coding.parameters(np.array(candidate.genes))
        return all(each.loop.is_stable(parameters[each.active]) for each in closures)

    def judged(self, candidate: Candidate) -> list[tuple[float, float]]:
        """By the objective's judge, the values after and before in each solved scenario."""
        coding, closures = self._closed(candidate.sites)
        parameters, values = coding.parameters(np.array(candidate.genes)), []
        for closure, given in zip(closures, self.plants.solved, strict=False):  # not the slowed
            assert self.goal.objective.judge
            stuck, closed = closure.loop.stuck, closure.loop.modal(parameters[closure.active]).roots
            roots = calmed(stuck[successors(closed[~decays(closed)], stuck)], given.roots)
            seen = judge.Seen(given, [], [], self.ranges.washout_s, given, roots)
            before = self.goal.objective.judge(seen)(parameters[:0], roots, None)
            values.append((_verdict(closure, parameters, False)[0].value, before.value))
        return values

    def open_plants(self, sites: Sequence[int]) -> list[LinearPlant]:
        """The plants that these loops close on: without the controllers that they replace."""
        taken = tuple(sorted({self.loops[site].input for site in sites} & self.taken))
        if not taken:
            return self.plants.solved
        # With every loop, so that it serves all the sets that replace the same controllers.
        prepare = self._prepared if self.detail else self.linearised
        plants = self._plants.pop(taken, None)
        below = max((each.weak.below for each in self.plants.solved if each.weak), default=None)
        wanted = Wanted(below=below, progress=report_progress, counted=False) if below else None
        self._plants[taken] = plants or prepare(without_rivals(self.case, taken), wanted)
        cached = _CACHED_SPARSE_PLANTS if wanted else _CACHED_PLANTS
        for stale in [key for key in self._plants if key][:-cached]:
            del self._plants[stale]
        for key in [key for key in self._plants if key][:-2]:
            for plant in self._plants[key].solved:
                if plant.weak:
                    plant.sampler.forget()
        return self._plants[taken].solved

    @cached_property
    def taken(self) -> set[str]:
        """The loops' inputs that have a controller, which a new one replaces."""
        return taken_inputs(self.case, [loop.input for loop in self.loops])

    def _prepared(self, case: Case, wanted: Wanted | None) -> PerScenario[LinearPlant]:
        with one_thread():  # all that is kept for the search is computed as in a worker
            plants = self.linearised(case, wanted)
            for done, plant in enumerate(plants.solved):
                report_progress("Finding the modes", done, len(plants.solved))
                _ = plant.roots, plant.weak or (plant.b, plant.c)
        return plants

    def linearised(self, case: Case, wanted: Wanted | None) -> PerScenario[LinearPlant]:
        """A case in each scenario, with no mode found yet."""
        names = [dict.fromkeys(column) for column in zip(*self.loops, strict=True)]

        def plant(scenario: Scenario) -> LinearPlant:
            inputs, outputs = ([n for n in each if not scenario.cuts(case, n)] for each in names)
            return LinearPlant(scenario.apply(case), self.skip_unknown, inputs, outputs, wanted)

        return for_each(self.scenarios, plant)

    def _closed(self, sites: tuple[int, ...]) -> tuple[Coding, list[_Closure]]:
        if sites not in self._sets:
            if len(self._sets) == _CACHED_SETS:
                del self._sets[oldest := next(iter(self._sets))]
                self._inspectors.pop(oldest, None)
            coding, closures = self.coding(sites), []
            plants = self.open_plants(sites)
            for plant, given in zip(plants, self.plants.solved, strict=True):
                closures.append(self._closure(plant, coding.loops, given))
            if self.rules:
                closures += [slow for each in closures if (slow := _slowed(each, coding.loops))]
                closed = [(each.loop, each.active) for each in closures]
                stabilisers = self.stabilisers(sites, plants)
                self._inspectors[sites] = Inspector(self.rules, coding, closed, stabilisers)
            self._sets[sites] = coding, closures
        return self._sets[sites]

    def _inspector(self, sites: tuple[int, ...]) -> Inspector:
        self._closed(sites)
        return self._inspectors[sites]

    def _closure(self, plant: LinearPlant, loops: Sequence[Loop], given: LinearPlant) -> _Closure:
        before = given.roots
        found = [plant.find(*loop) for loop in loops]
        active = np.flatnonzero([each is not None for each in found])
        inputs, outputs = np.reshape([each for each in found if each], (-1, 2)).astype(int).T
        seen, detail = (plant, inputs, outputs, self.ranges.washout_s), self.detail
        if plant.weak:
            with one_thread():
                small, fitted = reduced(*seen, detail or FINEST)
            # Without its own controllers the case may have weak modes that it lacks with them.
            edge = at_edge(plant.roots[:0] if plant is given else plant.roots, plant.weak.below)
            before = np.concatenate([before, fitted, edge])
        elif detail and detail.most_fitted(len(active)) < _WORTH_REDUCING * len(
            plant.linear.states
        ):
            with one_thread():
                small, fitted = reduced(*seen, detail)
            weak = before[damping_ratio(before) < detail.weak_below]
            before = np.concatenate([weak, fitted])
        else:
            small = open_loop(*seen)
            if len(small.a) > _WORTH_TRIMMING and not self.goal.objective.judge:
                small = trimmed(small)
        stuck = self.stuck[self.plants.answers.index(given)]
        before, judging = calmed(stuck, before), self.goal.objective.judge
        judged_by = judging(judge.Seen(*seen, given, before)) if judging else None
        return _Closure(ClosedLoop(small, stuck), active, before, judged_by)

    def _judged(
        self, coding: Coding, closures: list[_Closure], genes: Floats, sloped: bool
    ) -> Outcome:
        parameters = coding.parameters(genes)
        found = [_verdict(each, parameters, sloped) for each in closures]
        return judge.outcome(found, partial(coding.by_genes, genes) if sloped else None)

    def _outcomes(self, coding: Coding, closures: list[_Closure], genes: Floats) -> list[Outcome]:
        parameters = coding.parameters(genes)
        spent = [0.0] * len(genes)
        if self.goal.target:  # no other goal asks for the effort
            spent = scoring.effort(parameters, coding.most_gain).sum(axis=1).tolist()
        eigenvalues = [each.loop.roots(parameters[:, each.active]) for each in closures]
        if self.goal.band_hz is None:  # every eigenvalue counts, so the batch is scored at once
            lowest = scoring.health(np.concatenate(eigenvalues, axis=1)).min(axis=1).tolist()
            return [
                scoring.outcome(self.goal, least, max(least, -1.0), 0.0, each)
                for least, each in zip(lowest, spent, strict=True)
            ]
        return [
            self._spectrum(closures, [each[index] for each in eigenvalues]).outcome(total)
            for index, total in enumerate(spent)
        ]

    def _with_slopes(self, coding: Coding, closures: list[_Closure], genes: Floats) -> Outcome:
        parameters, eigenvalues, eigenvalue_slopes = coding.parameters(genes), [], []
        for closure in closures:
            found, slopes = closure.loop.roots_and_slopes(parameters[closure.active])
            eigenvalues.append(found)
            upper = slopes[found.imag >= 0]
            eigenvalue_slopes.append(np.zeros((len(upper), *genes.shape), complex))
            eigenvalue_slopes[-1][:, closure.active] = upper
        spectrum = self._spectrum(closures, eigenvalues)
        efforts = scoring.effort(parameters, coding.most_gain)
        spent = float(efforts.sum())
        by_genes = coding.by_genes(genes, spectrum.health_slopes(np.vstack(eigenvalue_slopes)))
        cost = coding.by_genes(genes, scoring.effort_slopes(parameters, efforts))
        local = spectrum.slopes(by_genes, 10 + genes.size, np.append(np.log(spent), cost))
        return replace(spectrum.outcome(spent), slopes=local)

    def _spectrum(self, closures: list[_Closure], eigenvalues: list[Complexes]) -> scoring.Spectrum:
        upper = [each[each.imag >= 0] for each in eigenvalues]
        floors = [
            self.goal.floors(c.before, after) for c, after in zip(closures, upper, strict=True)
        ]
        return scoring.Spectrum(self.goal, np.concatenate(upper), np.concatenate(floors))


def _verdict(closure: _Closure, parameters: Floats, sloped: bool) -> judge.Judged:
    assert closure.judged_by
    return judge.in_scenario(closure.judged_by, closure.loop, parameters, closure.active, sloped)


def _slowed(closure: _Closure, loops: Sequence[Loop]) -> _Closure | None:
    """The same scenario with its frequencies measured at their slowest, if it measures any."""
    if not (fed := np.flatnonzero([loops[i].measures_frequency for i in closure.active]).tolist()):
        return None
    plant = measured_slowly(closure.loop.plant, fed, FREQUENCY_FILTER_S, SLOW_MEASUREMENT_S)
    return closure._replace(loop=ClosedLoop(plant, closure.loop.stuck))
