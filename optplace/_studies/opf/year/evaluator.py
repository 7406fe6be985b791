"""Evaluates placements on a profile's periods, and one of them on all its rows."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import casadi
import numpy as np

from optplace._options.groups import OptimalFlow, Workers
from optplace._studies.opf.evaluator import PlacementEvaluator
from optplace._studies.opf.sizing import SMALLEST_BUILT_MVAR, best_sized
from optplace._studies.opf.year.periods import chosen_periods, every_row
from optplace._studies.opf.year.row import Design, Row
from optplace._studies.opf.year.rows import Rows
from optplace._studies.opf.year.solution import Periods, YearSolution
from optplace._studies.shared.running.journal import journalled
from optplace._studies.shared.searching.workers import shared_out
from optplace._studies.shared.watch import report_progress
from optplace.algorithms.parallel.machine import one_thread
from optplace.algorithms.problem import Candidate, Outcome
from optplace.cases import InputError
from optplace.cases.profile import Profile
from optplace.formulations.opf.candidates import NewDevice
from optplace.formulations.opf.price import largest_size_mvar

_MOST_KEPT = 200  # periods whose solutions without devices stay in memory
_FEW_ROWS = 200  # up to here, trying another size on all rows costs little
_SIZE_TOLERANCES = 1e-4, 1e-2  # as shares of the gain: for few rows, and for many
_SIZE_REACH = 1.15


@dataclass(frozen=True)
class Year:
    """A profile's rows, and the workers among whom they are shared out."""

    rows: Rows
    sharing: Workers

    @classmethod
    @contextmanager
    def of(cls, plain: PlacementEvaluator, options: OptimalFlow) -> Iterator["Year"]:
        """The year of a study whose single operating point `plain` would evaluate."""
        if options.given("scale"):
            raise InputError("scale does not go with profile. Put the factors in its column load.")
        if len(plain.scenarios) > 1:
            raise InputError(
                "outage goes with profile only under secure, which keeps each row's dispatch "
                "safe against it."
            )
        profile = options.profile
        assert isinstance(profile, Profile)
        assert isinstance(options, Workers)
        price = options.lost_load if plain.settings.objective.may_shed else None
        rows = Rows(plain.case, profile, options.keep_minimum, plain.settings, plain.devices, price)
        casadi.has_nlpsol("ipopt")  # loads Ipopt's BLAS, so that it is limited too
        with one_thread():
            yield cls(rows, options)

    def on_periods(self, count: int | None) -> "PeriodEvaluator":
        """An evaluator on so many periods, or with None on every row."""

        screen = partial(self._outcomes, "Choosing the periods")
        return PeriodEvaluator(self.rows, chosen_periods(self.rows, count, screen))

    def solve(self, design: Design) -> YearSolution:
        """Every row, without the devices and with them."""
        periods = every_row(self.rows)
        outcomes = self._outcomes("Solving every row", periods, design)
        return YearSolution.of(design, self.rows.settings.objective, periods, outcomes)

    def confirm(self, found: YearSolution) -> YearSolution:
        """A placement from the periods on every row, where its sizes are optimised anew."""
        sizes = {site: size for site, size in found.design.items() if size is not None}
        count = len(self.rows.profile)
        if not sizes or len(found.periods.rows) == count:
            return self.solve(found.design)
        share = _SIZE_TOLERANCES[count > _FEW_ROWS]
        return best_sized(
            lambda held: self.solve(dict(held)),
            self.rows.settings.objective,
            sizes,
            [largest_size_mvar(site.record) for site in sizes],
            lambda best: share * abs(best.gain or 0.0),
            _SIZE_REACH,
        )

    def _outcomes(
        self, task: str, periods: Periods, design: Design, with_benefits: bool = False
    ) -> Iterator[Outcome]:
        rows, sharing = self.rows, self.sharing
        jobs = [rows.job(row, design, with_benefits) for row in periods.rows.tolist()]
        with shared_out(rows, sharing.workers, sharing.scheduler, len(jobs)) as spread:
            outcomes = journalled(spread, rows)(jobs)
            for done, (outcome, job) in enumerate(zip(outcomes, jobs, strict=True), start=1):
                report_progress(task, done, len(jobs))
                yield outcome if outcome.figures else next(rows([job]))  # its workers were lost


@dataclass(frozen=True)
class PeriodEvaluator:
    """What a search calls."""

    rows: Rows
    periods: Periods

    def __reduce__(self) -> tuple[Any, ...]:
        """A copy builds its own models."""
        return PeriodEvaluator, (self.rows, self.periods)

    def __call__(self, batch: Sequence[Candidate]) -> Iterator[Outcome]:
        """Evaluate a search's candidates."""
        devices = self.rows.devices
        for candidate in batch:
            found = self.solve([devices.sites[index] for index in candidate.sites])
            benefit = found.estimated_benefit
            if benefit is not None and devices.priced:
                benefit = benefit.copy()
                benefit[list(candidate.sites)] = 0  # it supposes a size for each row
            detail = replace(found, estimated_benefit=None)
            yield Outcome(found.score, found.unsolved, benefit, detail)

    @cached_property
    def baseline(self) -> YearSolution:
        """The solution without new devices."""
        return self._solve({})

    def solve(self, sites: Sequence[NewDevice]) -> YearSolution:
        """With devices at these sites, less any that does not pay. Each has one size."""
        if not sites:
            return self.baseline
        free = self._solve(dict.fromkeys(sites))
        if not self.rows.devices.priced or free.score is None:
            return free
        largest = free.sizes_mvar.max(axis=0).tolist()
        start = np.average(free.sizes_mvar, 0, self.periods.hours[free.solved] + 1e-9)
        if free.unsolved < self.baseline.unsolved:  # a smaller one may cure less
            start = largest
        elif max(largest) <= SMALLEST_BUILT_MVAR:
            return self.baseline
        sized = best_sized(
            lambda held: self._solve(dict(held)),
            free.objective,
            dict(zip(sites, start, strict=True)),
            largest,
            lambda best: _SIZE_TOLERANCES[0] * abs(best.gain or 0.0),
        )
        built = [s for s, size in sized.design.items() if (size or 0) > 1.01 * SMALLEST_BUILT_MVAR]
        fewer = [self.solve(built)] if len(built) < len(sites) else []
        return min(self.baseline, *fewer, sized, key=YearSolution.rank)

    def without_losers(self, found: YearSolution) -> YearSolution:
        """After dropping, one by one, each device that the others do better without."""
        fewer = (self.solve([s for s in found.design if s != lost]) for lost in found.design)
        best = min([found, *fewer], key=YearSolution.rank)
        return found if best is found else self.without_losers(best)

    def _solve(self, design: Design) -> YearSolution:
        rows = (self._kept.get(row) or self.rows[row] for row in self.periods.rows.tolist())
        outcomes = (row.outcome(design) for row in rows)
        return YearSolution.of(design, self.rows.settings.objective, self.periods, outcomes)

    @cached_property
    def _kept(self) -> dict[int, Row]:
        own_models = self.rows.settings.dispatch != "free"
        kept = self.periods.rows[: _MOST_KEPT // 4 if own_models else _MOST_KEPT]
        return {row: self.rows[row] for row in kept.tolist()}
