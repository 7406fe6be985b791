"""The derivatives of total losses by the settings of devices that are not there yet."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from optplace.cases.sites import Site
from optplace.formulations.derivative import partials
from optplace.formulations.devices.base import ShuntDevice
from optplace.formulations.errors import NoSolution
from optplace.formulations.flow.solve import SolvedFlow
from optplace.formulations.network import Floats
from optplace.formulations.physics.branch import Power, line_flows
from optplace.formulations.sensitivity import BusPrices, SiteArrays


def loss_gradients(kind: Any, flow: SolvedFlow, sites: Sequence[Site]) -> list[Floats]:
    """By each of a kind's `loss_inputs` and by site, the derivative at zero, in per unit."""
    prices, at = _generation_prices(flow), SiteArrays(flow.equations.network, sites)

    def generation(*settings: Any) -> Any:
        if isinstance(kind, ShuntDevice):
            return prices.cost_of(at.near, kind.draw(prices.vm[at.near], *settings))
        line = at.line, *prices.voltages(at)
        flows = kind.flows(*line, kind.near_idle(settings, line_flows(*line, np)[0], np), np)
        return prices.cost_of_ends(at, flows.drawn, flows.into_far)

    return partials(generation, [0.0] * len(kind.loss_inputs))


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
