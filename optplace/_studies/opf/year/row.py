"""One row's OPF, and the few figures that are kept of it."""

from collections.abc import Callable
from functools import cached_property
from itertools import chain
from math import nan
from typing import NamedTuple

from optplace._studies.opf.dispatch import Dispatch, Solved
from optplace._studies.opf.solution import PlacementSolution
from optplace._studies.shared.scenarios import PerScenario
from optplace.algorithms.problem import Outcome
from optplace.algorithms.statistics import NOISE
from optplace.cases.scenarios import Scenario
from optplace.formulations.network import Network
from optplace.formulations.opf.candidates import CandidateDevices, NewDevice
from optplace.formulations.opf.model import OpfSettings
from optplace.formulations.opf.problem import Opf, Optimum
from optplace.formulations.opf.security import Outage

OUTAGE_FIGURES = (
    4  # whether it binds, its MW shed, those without new devices, whether it is left out
)
# New devices, each with its size in Mvar if that is held.
Design = dict[NewDevice, float | None]


class Figures(NamedTuple):
    """A row without the new devices and with them; NaN where it has no solution."""

    before: float
    after: float
    shed_before_mw: float
    shed_after_mw: float
    intact_before: float  # less the price of what a secure dispatch sheds after outages
    intact_after: float


class Row:
    """`shedding` makes the OPF in which load may be shed, for use where `strict` fails."""

    def __init__(
        self,
        network: Network,
        strict: Opf,
        shedding: Callable[[], Opf] | None,
        settings: OpfSettings,
        devices: CandidateDevices,
    ) -> None:
        self._network, self._strict, self._make_shedding = network, strict, shedding
        self._settings, self._devices = settings, devices

    @cached_property
    def baseline(self) -> Optimum | None:
        """The solution without new devices."""
        return self._solve({})

    def outcome(self, design: Design, checked: bool = False) -> Outcome:
        """Its `figures` are `Figures`, a sum's terms, the sizes, their slopes, and the outages'."""
        found = self.optimum(design, checked)
        old, objective, security = self.baseline, self._settings.objective, self._settings.security
        figures = Figures(*chain(*zip(_head(old), _head(found), strict=True)))
        outages = security.outages if security else ()
        if not found:
            rest = len(objective.terms) + 2 * len(design) + OUTAGE_FIGURES * len(outages)
            return Outcome(None, figures=(*figures, *[nan] * rest))
        more = [found.terms[term.name] for _, term in objective.terms]
        more += [each.get(s, 0.0) for each in (found.sizes_mvar, found.size_slopes) for s in design]
        more += [each.get(outage, 0) for each in _of_outages(old, found) for outage in outages]
        score = objective.sign * found.value
        return Outcome(score, 0, found.estimated_benefit, figures=(*figures, *more))

    def optimum(self, design: Design, checked: bool = False) -> Optimum | None:
        """The solution with these devices. If `checked`, a gain that may be false is tested.

        The devices may merely have led Ipopt to a better local optimum, which the grid has
        without them too. Their gain then exceeds what the multipliers allow.
        """
        old = self.baseline
        if not design:
            return old
        found = self._solve(design)
        if checked and old and found and self._is_surprise(design, old, found):
            problem = self._shedding if old.shed_mw else self._strict
            if problem and problem.improve_baseline(list(design), _held(design)):
                self.baseline = self._solve({})
        return found

    def dispatch(self, design: Design) -> Dispatch | None:
        """What a result needs to show this row."""
        if not (found := self.optimum(design, checked=True)):
            return None
        objective = self._settings.objective
        return Dispatch(
            PlacementSolution(tuple(design), [found], objective, [1.0]),
            PerScenario([Scenario()], [Solved(self._network, found)]),
            self._devices.priced,
            PlacementSolution((), [self.baseline], objective, [1.0]),
            self._settings.dispatch,
            None,
        )

    def why_unsolved(self, design: Design) -> str:
        """The limits that stand in the way."""
        return self._strict.why_unsolved(list(design))

    @cached_property
    def _shedding(self) -> Opf | None:
        return self._make_shedding() if self._make_shedding else None

    def _solve(self, design: Design) -> Optimum | None:
        sites, sizes = list(design), _held(design)
        if found := self._strict.solve(sites, sizes):
            return found
        return self._shedding.solve(sites, sizes) if self._shedding else None

    def _is_surprise(self, design: Design, old: Optimum, new: Optimum) -> bool:
        gain, benefit = (
            self._settings.objective.sign * (old.value - new.value),
            old.estimated_benefit,
        )
        places = map(self._devices.sites.index, design)
        allowed = 0.0 if benefit is None else sum(benefit[place] for place in places)
        return bool(gain > allowed + NOISE * abs(old.value))


def _head(found: Optimum | None) -> tuple[float, float, float]:
    if not found:
        return nan, nan, nan
    return (
        found.value,
        found.shed_mw,
        found.security.intact_value if found.security else found.value,
    )


def _of_outages(old: Optimum | None, new: Optimum) -> list[dict[Outage, float]]:
    if not new.security:
        return []
    before = old.security.outages if old and old.security else ()
    return [
        {each.outage: float(each.binding) for each in new.security.outages},
        {each.outage: each.shed_mw for each in new.security.outages},
        {each.outage: each.shed_mw for each in before},
        {each.outage: 1.0 for each in new.security.unsecurable},
    ]


def _held(design: Design) -> dict[NewDevice, float]:
    return {site: size for site, size in design.items() if size is not None}
