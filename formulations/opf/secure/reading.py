"""Adds up what the states after the outages bring to a secure optimum."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from optplace.formulations.nlp.solver import Solution
from optplace.formulations.opf.compiled import Placement
from optplace.formulations.opf.devices import ControlBenefit
from optplace.formulations.opf.problem import Optimum
from optplace.formulations.opf.reading import read_duals
from optplace.formulations.opf.secure.checks import Checker
from optplace.formulations.opf.security import Outage, PostOutage, Secured, Unsecurable
from optplace.formulations.physics.branch import Power
from optplace.formulations.point import highest_loading
from optplace.formulations.sensitivity import SiteArrays

# A tie binds if its multiplier, for 1 pu, is this share of the value and above the solver's noise.
_BINDING, _NOISE = 1e-5, 1e-4


class Tally:
    """Each state's set-points, and its share of the prices and of the devices' `benefits`."""

    def __init__(
        self, checker: Checker, sites: Mapping[str, SiteArrays], placement: Placement, score: float
    ) -> None:
        self._checker, self._sites, self._placement = checker, sites, placement
        self._least_pull = max(_BINDING * abs(score), _NOISE)
        self.benefits: dict[str, list[ControlBenefit]] = defaultdict(list)  # by kind
        self._outages: list[PostOutage] = []
        self._price = np.zeros(len(checker.network.buses))

    def add(self, outage: Outage, found: Solution, tied: bool = False, priced: bool = True) -> None:
        """Count a state, which was `tied` in the joint problem or else checked."""
        state, network = self._checker.model(), self._checker.network
        lost = state.switch(self._placement, outage)
        point, share = state.read(found)
        pull = np.abs(found.row_multipliers[-len(state.tied) :]).max() if tied else 0.0
        shed = Power(
            *(network.base_mva * share * part for part in network.load_at(point.vm[: len(share)]))
        )
        binding = bool(share.any() or pull > self._least_pull)
        self._outages.append(
            PostOutage(outage, binding, shed, point, highest_loading(network, point))
        )
        self._price += self._checker.security.lost_load * share
        if not (binding and priced):
            return
        duals = read_duals(state.model, state.solver, found)
        self._price += (1 - share) * duals.price.p * point.load_factor / network.base_mva
        for kind, sites in self._sites.items():
            alike = [device for device in state.model.movable if device.record.kind == kind]
            live = ~np.isin(sites.branch, lost.branches) if len(sites.branch) else 1.0
            for gain, size in (alike and alike[0].benefits(alike, sites, duals)) or []:
                self.benefits[kind].append(ControlBenefit(gain * live, size))

    def added_to(self, intact: Optimum, unsecurable: tuple[Unsecurable, ...]) -> Optimum:
        """The intact grid's optimum, with the outages and their price."""
        objective, asked = self._checker.settings.objective, self._checker.security
        outages = tuple(self._outages)
        secured = Secured(intact.value, outages, unsecurable, asked, objective.may_shed)
        value = intact.value + objective.sign * asked.lost_load * secured.shed_mw
        price = intact.price.copy()
        price[: len(self._price)] += objective.sign * self._price
        return replace(intact, value=value, values=(value,), price=price, security=secured)
