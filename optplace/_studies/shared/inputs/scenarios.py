"""From `scale` and `outage` to scenarios, and a study of each."""

from collections.abc import Callable
from typing import TypeVar

from optplace._options import Names, names
from optplace._options.groups import Scenarios
from optplace._studies.shared.scenarios import PerScenario
from optplace._studies.shared.watch import report_progress
from optplace.cases import Case, InputError
from optplace.cases.limits import MOST_SCENARIOS
from optplace.cases.scenarios import Scenario, survivable_outages
from optplace.cases.sites import Site, Sites
from optplace.formulations.errors import CutOff, NoSolution

_T = TypeVar("_T")


def scenarios_of(case: Case, options: Scenarios) -> list[Scenario]:
    """Each distinct scale with the whole grid, and with each outage, at that scale's weight."""
    weights = options.scale
    if len(set(weights.values())) == 1:
        weights = dict.fromkeys(weights, 1.0)
    outages: dict[int | None, Site | None] = {None: None}
    sites = Sites(case)
    for name in options.outage:
        for site in survivable_outages(case) if name.lower() == "all" else [sites.branch_end(name)]:
            if site.branch is None or not sites.is_live(site.branch):
                raise InputError(f"outage: {site.name} is out of service already.")
            outages.setdefault(site.branch, site)
    if (count := len(weights) * len(outages)) > MOST_SCENARIOS:
        raise InputError(
            f"scale and outage make {count:,} scenarios; the limit is {MOST_SCENARIOS:,}."
        )
    return [
        Scenario(factor, lost, weight)
        for factor, weight in weights.items()
        for lost in outages.values()
    ]


def spared(case: Case, scenario: Scenario, line_ends: Names) -> list[str]:
    """Those of the named line ends whose line the scenario does not take out."""
    sites, lost = Sites(case), scenario.outage
    return [n for n in names(line_ends) if not lost or sites.branch_end(n).branch != lost.branch]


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
