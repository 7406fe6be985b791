"""The derivatives of total losses by the settings of devices that are not there yet."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from optplace.cases.sites import Site
from optplace.formulations.derivative import partials
from optplace.formulations.errors import NoSolution
from optplace.formulations.flow.solve import SolvedFlow
from optplace.formulations.flow.upfc import upfc_flows
from optplace.formulations.network import Floats
from optplace.formulations.physics.branch import Power, compensated, line_flows, shunt_draw
from optplace.formulations.physics.upfc import UpfcSettings
from optplace.formulations.sensitivity import BusPrices, SiteArrays


class LossInputs(NamedTuple):
    """A kind of device's inputs, and the generation that it takes as a function of them."""

    names: tuple[str, ...]
    generation: Callable[..., Any]

    def slopes(self, flow: SolvedFlow, sites: Sequence[Site]) -> list[Floats]:
        """By input and site, the losses' derivative at a setting of zero, in per unit."""
        prices, at = _generation_prices(flow), SiteArrays(flow.equations.network, sites)
        return partials(
            lambda *settings: self.generation(prices, at, *settings), [0.0] * len(self.names)
        )


def _generation_prices(flow: SolvedFlow) -> BusPrices:
    """What a further draw at each bus adds to generation, from one adjoint solve."""
    equations, pattern = flow.equations, flow.equations.pattern
    va, vm = equations.va, equations.vm
    slack = np.zeros(equations.size)
    slack[va] = flow.controls.generators.balances
    values = equations.jacobian(flow.x)
    gradient = np.bincount(pattern.columns, values * slack[pattern.rows]).astype(float)
    weights = slack - pattern.solve(values, flow.controls.free, gradient, "T")
    if not np.isfinite(weights).all():
        raise NoSolution(f"{equations.network.case.name}: the power flow's Jacobian is singular.")
    return BusPrices(flow.x[vm], flow.x[va], Power(weights[va], weights[vm]))


def _upfc(prices: BusPrices, sites: SiteArrays, *settings: Any) -> Any:
    drawn, _, into_far = upfc_flows(sites.line, *prices.voltages(sites), UpfcSettings(*settings))
    return prices.cost_of_ends(sites, drawn, into_far)


def _tcsc(prices: BusPrices, sites: SiteArrays, compensation: Any) -> Any:
    flows = line_flows(compensated(sites.line, compensation), *prices.voltages(sites), np)
    return prices.cost_of_ends(sites, *flows)


def _svc(prices: BusPrices, sites: SiteArrays, susceptance: Any) -> Any:
    return prices.cost_of(sites.near, shunt_draw(0.0, susceptance, prices.vm[sites.near]))


LOSS_INPUTS = {
    "upfc": LossInputs(("in-phase", "quadrature", "shunt"), _upfc),
    "tcsc": LossInputs(("reactance",), _tcsc),
    "svc": LossInputs(("susceptance",), _svc),
}
