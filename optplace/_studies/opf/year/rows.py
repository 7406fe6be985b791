"""The OPFs of a profile's rows, which share one compiled model."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, fields, replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from optplace._studies.opf.evaluator import opf_of
from optplace._studies.opf.year.row import Design, Row
from optplace._studies.opf.year.strata import strata
from optplace.algorithms.problem import Candidate, Outcome
from optplace.cases import Case
from optplace.cases.profile import Profile
from optplace.formulations.errors import NoSolution
from optplace.formulations.network import Floats, Network
from optplace.formulations.opf.candidates import CandidateDevices
from optplace.formulations.opf.held import starting_from_flow
from optplace.formulations.opf.model import OpfSettings
from optplace.formulations.opf.problem import Opf

_MOST_GUIDES, _ROWS_PER_GUIDE = 64, 8


@dataclass(frozen=True)
class Rows:
    """Each row starts from its guide, a typical row that starts flat.

    So no row's result depends on what was solved before it, or by which worker.
    """

    case: Case
    profile: Profile
    keep_minimum: bool
    settings: OpfSettings
    devices: CandidateDevices
    lost_load: float | None  # None where shedding has no meaning

    def __reduce__(self) -> tuple[Any, ...]:
        """A copy builds its own models."""
        return Rows, tuple(getattr(self, field.name) for field in fields(self))

    def __getitem__(self, row: int) -> Row:
        network, settings = self._network(row), self.settings
        if settings.dispatch == "free":
            guides, guide_of = self._guides
            strict = self._strict.at(network, guides[guide_of[row]])
        else:  # what is held, and which limits move out, is decided by the row's own power flow
            with suppress(NoSolution):
                may_exceed = settings.objective.keeps_ratings
                network = starting_from_flow(network, settings.dispatch, may_exceed)
            strict = opf_of(network, settings, self.devices)
        shedding = partial(self._shedding_at, network) if self.lost_load else None
        return Row(network, strict, shedding, settings, self.devices)

    def job(self, row: int, design: Design, with_benefits: bool = False) -> Candidate:
        """A row with some devices, in the form that workers and the journal take."""
        sites = map(self.devices.sites.index, design)
        sizes = tuple(size for size in design.values() if size is not None)
        return Candidate((row, *sites), (sizes,), with_benefits)

    def __call__(self, jobs: Sequence[Candidate]) -> Iterator[Outcome]:
        """Do such jobs."""
        for (row, *places), (sizes,), with_benefits in jobs:
            sites = [self.devices.sites[place] for place in places]
            design: Design = dict(zip(sites, sizes, strict=True)) if sizes else dict.fromkeys(sites)
            outcome = self[row].outcome(design, checked=True)
            yield outcome if with_benefits else replace(outcome, estimated_benefit=None)

    @cached_property
    def levels_mw(self) -> Floats:
        """[row, column] of the profile, with a factor on all loads as MW too."""
        total_mw = sum(abs(bus.load_mw) for bus in self.case.buses) or self.case.base_mva
        units = [total_mw if each.kind == "load" else 1.0 for each in self.profile.series]
        return np.column_stack([self.profile.values * units, np.zeros(len(self.profile))])

    @cached_property
    def widest(self) -> Network:
        """The case's own loads with the most that is ever available, for building models."""
        most = replace(self.profile.take([0]), values=self.profile.values.max(axis=0)[None])
        case = most.apply(self.case, 0, self.keep_minimum)
        return Network(replace(case, buses=self.case.buses))

    def _network(self, row: int) -> Network:
        return Network(self.profile.apply(self.case, row, self.keep_minimum))

    @cached_property
    def _strict(self) -> Opf:
        return opf_of(self.widest, replace(self.settings, varying=True), self.devices)

    @cached_property
    def _shedding(self) -> Opf:
        settings = replace(self.settings, varying=True, shed_price=self.lost_load)
        return opf_of(self.widest, settings, self.devices)

    def _shedding_at(self, network: Network) -> Opf:
        if self.settings.dispatch == "free":
            return self._shedding.at(network)
        return opf_of(network, replace(self.settings, shed_price=self.lost_load), self.devices)

    @cached_property
    def _guides(self) -> tuple[list[Opf], list[int]]:
        rows = len(self.profile)
        count = min(_MOST_GUIDES, 1 + rows // _ROWS_PER_GUIDE)
        groups, guide_of = strata(self.levels_mw, np.ones(rows), count), np.zeros(rows, int)
        for index, group in enumerate(groups):
            guide_of[group.members] = index
        guides = [self._strict.at(self._network(group.typical)) for group in groups]
        Opf.agree_on_slack(guides)
        return guides, guide_of.tolist()
