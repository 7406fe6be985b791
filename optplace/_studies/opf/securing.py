"""From the options of security to its settings, and where the outages are checked."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from functools import partial
from typing import TYPE_CHECKING, Any

from optplace._options.groups import OptimalFlow
from optplace._studies.shared.inputs.scenarios import outages_of
from optplace._studies.shared.watch import report_progress
from optplace.algorithms.problem import Outcome
from optplace.cases import Case, InputError
from optplace.formulations.opf.security import Outage, Security

if TYPE_CHECKING:
    from optplace.formulations.opf.secure.checks import Checked, Checker, Job


def security_of(case: Case, options: OptimalFlow) -> Security | None:
    """What `secure` asks for, if it is given."""
    if not options.secure:
        return None
    if options.fixed_dispatch:
        raise InputError(
            "secure sets the generators' voltages for each state, which fixed_dispatch forbids. "
            "With fixed_power they keep their P in the intact grid."
        )
    sites = outages_of(case, options.outage or ["all"])
    if not sites:
        raise InputError(
            f"secure: every branch's loss would split {case.name}. Name outages with --outage."
        )
    outages = tuple(Outage(site.name, site.branch, site.generator) for site in sites)
    return Security(outages, options.redispatch, options.lost_load, options.emergency or "b")


class _Checks:
    """Shows the checks' progress, and shares them out among workers."""

    def __init__(self, workers: int | None, scheduler: str | None) -> None:
        self._workers, self._scheduler = workers, scheduler
        self._network: object = None
        self.stack = ExitStack()

    def run(
        self, checker: "Checker", jobs: Sequence["Job"], done: int, most: int
    ) -> Iterator["Checked"]:
        from optplace._studies.shared.searching.workers import shared_out

        if checker.network is not self._network:  # the workers' copies are of one load level
            self.stack.close()
            expected = 2 * len(checker.security.outages)
            sharing = shared_out(
                partial(_outcomes, checker), self._workers, self._scheduler, expected
            )
            self._network = checker.network
            self._shared: Any = self.stack.enter_context(sharing)
        for index, outcome in enumerate(self._shared(jobs)):
            report_progress("Checking outages", done + index + 1, most)
            yield next(checker([jobs[index]])) if outcome.value is None else outcome.detail


_checks: ContextVar[_Checks | None] = ContextVar("checks", default=None)


@contextmanager
def watched_checks(workers: int | None = 1, scheduler: str | None = None) -> Iterator[None]:
    """Inside, checks show progress and go to these workers, unless a caller has chosen others."""
    checks = _Checks(workers, scheduler)
    token = _checks.set(_checks.get() or checks)
    try:
        with checks.stack:
            yield
    finally:
        _checks.reset(token)


def check(checker: "Checker", jobs: Sequence["Job"], done: int, most: int) -> Iterable["Checked"]:
    """Check some outages, after `done` of `most`."""
    checks = _checks.get()
    return checks.run(checker, jobs, done, most) if checks else checker(jobs)


def _outcomes(checker: "Checker", jobs: Sequence[Any]) -> Iterator[Outcome]:
    return (Outcome(0.0, detail=checked) for checked in checker(jobs))
