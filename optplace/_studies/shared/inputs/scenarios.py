"""From `scale` and `outage` to scenarios, and a study of each."""

from collections.abc import Callable, Iterable
from typing import TypeVar

from optplace._options import Names, names
from optplace._options.groups import Scenarios
from optplace._report.wording import counted
from optplace._studies.shared.scenarios import PerScenario
from optplace._studies.shared.watch import report_progress
from optplace.cases import Case, InputError
from optplace.cases.limits import MOST_SCENARIOS
from optplace.cases.outages import outage_site
from optplace.cases.scenarios import Scenario, survivable_outages
from optplace.cases.sites import Site, Sites
from optplace.formulations.errors import CutOff, NoSolution

_T = TypeVar("_T")
_HOURS_A_YEAR = 8760


def scenarios_of(case: Case, options: Scenarios) -> list[Scenario]:
    """Each distinct scale with the whole grid, and with each outage, at that scale's weight."""
    weights = options.scale
    if len(set(weights.values())) == 1:
        weights = dict.fromkeys(weights, 1.0)
    outages = [None, *outages_of(case, options.outage)]
    if (count := len(weights) * len(outages)) > MOST_SCENARIOS:
        raise InputError(
            f"scale and outage make {count:,} scenarios; the limit is {MOST_SCENARIOS:,}."
        )
    shares, hours = [1.0] * len(outages), getattr(options, "outage_hours", None)
    if timed := hours is not None and len(outages) > 1 and not getattr(options, "secure", False):
        shares = _hours_of(len(outages) - 1, hours or 0.0)
        weights = {factor: weight / sum(weights.values()) for factor, weight in weights.items()}
    return [
        Scenario(factor, lost, weight * share, (lost and options.emergency) or 1.0, timed)
        for factor, weight in weights.items()
        for lost, share in zip(outages, shares, strict=True)
    ]


def outages_of(case: Case, named: Iterable[str]) -> list[Site]:
    """The distinct branches and generators that these names, or `all`, take out."""
    sites, outages = Sites(case), dict[object, Site]()
    for name in named:
        every = name.lower() == "all"
        for site in survivable_outages(case) if every else [outage_site(sites, name)]:
            if site.generator is None:
                live = site.branch is not None and sites.is_live(site.branch)
            else:
                live = case.generators[site.generator].in_service
                live &= sites.is_live_bus(site.bus)
            if not live:
                raise InputError(f"outage: {site.name} is out of service already.")
            outages.setdefault((site.branch, site.generator), site)
    return list(outages.values())


def _hours_of(outages: int, hours: float) -> list[float]:
    """Of the intact grid, and of each outage."""
    if outages * hours >= _HOURS_A_YEAR:
        raise InputError(
            f"outage_hours: {counted(outages, 'outage')} of {hours:g} hours would leave the "
            f"intact grid none of a year's {_HOURS_A_YEAR}."
        )
    return [_HOURS_A_YEAR - outages * hours, *[hours] * outages]


def spared(case: Case, scenario: Scenario, named: Names) -> list[str]:
    """Those of the named line ends and generators that the scenario does not take out."""
    if (lost := scenario.outage) is None:
        return names(named)
    sites = Sites(case)
    found = ((name, outage_site(sites, name)) for name in names(named))
    return [n for n, at in found if (at.branch, at.generator) != (lost.branch, lost.generator)]


def in_each(case: Case, scenarios: list[Scenario], solve: Callable[[Case], _T]) -> PerScenario[_T]:
    """Solve the case in each scenario. NoSolution is raised only if none has a solution."""
    return for_each(scenarios, lambda scenario: solve(scenario.apply(case)))


def for_each(scenarios: list[Scenario], solve: Callable[[Scenario], _T]) -> PerScenario[_T]:
    """As `in_each`, for a study that must know which scenario it is in."""
    answers: list[_T | None] = []
    failures = []
    for done, scenario in enumerate(scenarios):
        report_progress("Solving scenarios", done, len(scenarios))
        try:
            answers.append(solve(scenario))
        except (NoSolution, CutOff) as failure:
            if isinstance(failure, CutOff) and scenario.outage is None:
                raise
            answers.append(None)
            failures.append(failure)
    if len(failures) == len(scenarios):
        raise failures[0]
    return PerScenario(scenarios, answers)
