"""`opf` over a profile."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from optplace._options.commands import OpfOptions
from optplace._report.report import Chart
from optplace._report.table import Table
from optplace._studies.opf.assumptions import assumption_sentences, moved_limit_warnings
from optplace._studies.opf.evaluator import PlacementEvaluator
from optplace._studies.opf.result import OpfResult
from optplace._studies.opf.security import security_warnings
from optplace._studies.opf.year.account import Account
from optplace._studies.opf.year.dispatch import YearDispatch
from optplace._studies.opf.year.evaluator import Year
from optplace._studies.opf.year.outages import outage_keys, outage_sentences, outage_tables
from optplace._studies.opf.year.rows import Rows
from optplace._studies.opf.year.solution import YearSolution
from optplace._studies.shared.inputs.objective import unused_warnings
from optplace.formulations.opf.candidates import NewDevice


@dataclass(kw_only=True, repr=False, eq=False)
class YearOpfResult(OpfResult):
    """A locally optimal dispatch in every row."""

    _dispatch: YearDispatch
    _account: Account

    def _keys(self) -> dict[str, Any]:
        return super()._keys() | outage_keys(self._dispatch) | self._account.keys()

    def _answer(self) -> list[str]:
        dispatch, account = self._dispatch, self._account
        measure, year = dispatch.measure, account.year
        lead = [f"{dispatch.title()}: {measure.name} {measure.show(self.value)}{dispatch.scope()}."]
        return [
            *lead,
            *([comparison(account)] if year.design else []),
            *account.sentences(),
            *dispatch.economics_sentences(),
            *outage_sentences(dispatch),
            *assumption_sentences(dispatch),
            *account.assumptions(),
        ]

    def _charts(self) -> list[Chart]:
        from optplace._studies.opf.year.charts import year_charts

        return year_charts(self._account, super()._charts())

    def _tables(self) -> list[Table]:
        of_row = self._account.of_shown_row(super()._tables())
        return self._account.tables() + outage_tables(self._dispatch) + of_row


def opf_over_year(
    plain: PlacementEvaluator, sites: Sequence[NewDevice], options: OpfOptions, warnings: list[str]
) -> OpfResult:
    """Periods serve only to size the devices, or where they are asked for."""
    with Year.of(plain, options) as year:
        estimated = None
        if sites and (plain.devices.priced or options.given("periods")):
            evaluator = year.on_periods(options.periods)
            estimated = evaluator.solve(sites)
            if plain.devices.priced:
                estimated = evaluator.without_losers(estimated)
        solution = confirmed(year, estimated) if estimated else year.solve(dict.fromkeys(sites))
        dispatch = YearDispatch.of(year.rows, solution)
    account = account_of(year.rows, dispatch, estimated)
    if not sites:
        warnings += unused_warnings("Without --at nothing is chosen", options.given("periods"))
    unbuilt = [site.label for site in sites if site not in solution.design]
    warnings += year_warnings(dispatch, account)
    warnings += [f"A device at {name} does not pay, and is not built." for name in unbuilt]
    return YearOpfResult(warnings=warnings, _dispatch=dispatch, _account=account)


def confirmed(year: Year, estimated: YearSolution) -> YearSolution:
    """The placement on every row. One with a price that turns out not to pay is not built."""
    found = year.confirm(estimated)
    if year.rows.devices.priced and (found.gain or 0) < 0:
        return min(year.solve({}), found, key=YearSolution.rank)
    return found


def account_of(rows: Rows, best: YearDispatch, estimated: YearSolution | None) -> Account:
    """What is said of the profile."""
    return Account(rows.profile, best.year, estimated, best.row, rows.keep_minimum, rows.lost_load)


def year_warnings(dispatch: YearDispatch, account: Account) -> list[str]:
    """Of the row that is shown, and of all rows."""
    time = account.profile.labels[dispatch.row]
    own = [*dispatch.warnings(), *security_warnings(dispatch)]
    limits = [dispatch.points.first.network.broken_limits]
    own += moved_limit_warnings(list(dispatch.points.scenarios), limits)
    return [*(f"In {time}: {text}" for text in own), *account.warnings()]


def comparison(account: Account) -> str:
    """The baseline and the gain, in words."""
    measure, base, gain = account.measure, account.year.baseline, account.year.gain
    if base is None or gain is None:
        return "Without new devices no row has a solution."
    readable = measure.unit and measure.show(base) != measure.show(0)
    share = f" ({abs(gain / base):.2%})" if readable else ""
    kind = "loss" if gain < 0 and measure.show(gain) != measure.show(0) else "gain"
    return (
        f"Without new devices it is {measure.show(base)}: "
        f"a {kind} of {measure.show(abs(gain))}{share}."
    )
