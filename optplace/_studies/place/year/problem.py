"""A search for devices' sites on a profile's periods."""

from dataclasses import dataclass, replace

from optplace._options.commands import PlaceOptions
from optplace._studies.opf.year.dispatch import YearDispatch
from optplace._studies.opf.year.evaluator import PeriodEvaluator, Year
from optplace._studies.opf.year.solution import YearSolution
from optplace._studies.opf.year.study import account_of, confirmed, year_warnings
from optplace._studies.place.gap import gap_fields
from optplace._studies.place.problem import PlacementProblem
from optplace._studies.place.result import PlaceResult
from optplace._studies.place.year.result import YearPlaceResult
from optplace._studies.shared.searching.search import SearchOptions, solve
from optplace._studies.shared.watch import Interrupted
from optplace.algorithms.evaluations import RANKING_LENGTH, Search
from optplace.algorithms.problem import Candidate, Outcome, Space
from optplace.cases.errors import keep_warnings
from optplace.formulations.errors import NoSolution


def place_over_year(
    plain: PlacementProblem, options: PlaceOptions, searching: SearchOptions
) -> PlaceResult:
    """Choose the periods, search on them, and solve the winner on every row."""
    keep_warnings(plain.evaluate.input_warnings)
    with Year.of(plain.evaluate, options) as year:
        return solve(YearProblem(plain, year, year.on_periods(options.periods)), searching)


@dataclass(frozen=True)
class YearProblem:
    """`plain` is the same problem at the case's own operating point, which is never solved."""

    plain: PlacementProblem
    year: Year
    evaluate: PeriodEvaluator

    @property
    def space(self) -> Space:
        """The candidates."""
        return self.plain.space

    @property
    def baseline(self) -> Outcome:
        """The outcome without new devices."""
        return next(self.evaluate([Candidate()]))

    @property
    def warnings(self) -> list[str]:
        """Of the case and of the devices' price."""
        return self.plain.evaluate.input_warnings

    def resolve(self, options: SearchOptions) -> SearchOptions:
        """The options with `auto` and the default budget decided."""
        baseline = self.baseline
        return self.plain.resolve_from(options, baseline, curable=baseline.unsolved > 0)

    def shown(self, value: float) -> float:
        """A minimised score as the objective's value."""
        return self.plain.shown(value)

    def result(self, options: SearchOptions, search: Search) -> PlaceResult:
        """The best placements tried. An interrupted search stays with the periods."""
        rows, (first, *rivals) = self.year.rows, self._ranking(search)
        try:
            whole = first if search.stop == "interrupted" else confirmed(self.year, first)
        except KeyboardInterrupt:
            raise Interrupted(self.result(options, replace(search, stop="interrupted"))) from None
        best = YearDispatch.of(rows, whole)
        if first.design and not whole.design:  # it did not pay after all, nor would its rivals
            rivals = []
        ranking = [best]
        for rival in rivals:
            shown = YearDispatch.of(rows, rival, best.row)
            value = _in_year(shown.value, first, whole)
            gain = None if whole.baseline is None else best.measure.gain(whole.baseline, value)
            ranking.append(replace(shown, year_value=value, year_gain=gain))
        harmful = (whole.gain or 0) < 0 or whole.unsolved
        unchanged = harmful and rows[best.row].dispatch({})
        account = account_of(rows, best, first)
        return YearPlaceResult(
            warnings=[*self.warnings, *year_warnings(best, account)],
            **options.record(search, lambda score: _in_year(self.shown(score), first, whole)),
            baseline=whole.baseline,
            placements=self.space.size,
            below_bound=search.below_bound,
            **gap_fields(options.algorithm, search, first.score, _stretch(first, whole)),
            _dispatches=list(ranking),
            _unchanged=unchanged or best,
            _kinds=list(rows.devices.by_kind()),
            _account=account,
            _years=ranking,
        )

    def _ranking(self, search: Search) -> list[YearSolution]:
        """Where devices have a price, building fewer or none is among the best."""
        evaluator = self.evaluate  # an outcome from a journal has no detail
        found = [each.detail or next(evaluator([tried])).detail for tried, each in search.ranking]
        if evaluator.rows.devices.priced:
            if found and search.stop != "interrupted":
                found.append(evaluator.without_losers(found[0]))
            if evaluator.baseline.score is not None:
                found.append(evaluator.baseline)
            distinct = {tuple(each.design): each for each in found}
            found = sorted(distinct.values(), key=YearSolution.rank)[:RANKING_LENGTH]
        if found:
            return found
        rows, cause = evaluator.rows, ""
        if evaluator.baseline.score is None:
            cause = f" Without new devices: {rows[int(evaluator.periods.rows[0])].why_unsolved({})}"
        raise NoSolution(
            f"{rows.case.name}: none of the {search.evaluations} placements tried has an OPF "
            f"solution in any period of {rows.profile.name}.{cause}"
        )


def _in_year(value: float, periods: YearSolution, year: YearSolution) -> float:
    """A value on the periods, on the scale that the winner's two values set."""
    if periods.value is None or year.value is None:
        return value
    return year.value + _stretch(periods, year) * (value - periods.value)


def _stretch(periods: YearSolution, year: YearSolution) -> float:
    if periods.gain and year.gain and periods.gain * year.gain > 0:
        return year.gain / periods.gain
    return 1.0
