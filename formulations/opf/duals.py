"""The multipliers of a solved OPF, as seen from candidate sites."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from optplace.formulations.network import Floats
from optplace.formulations.physics.branch import Power, Voltage
from optplace.formulations.sensitivity import BusPrices, SiteArrays


@dataclass(frozen=True)
class Duals(BusPrices):
    """What the Lagrangian pays for power at each bus, and for each limit."""

    voltage_limit: Floats  # the multiplier of a bus at its limit, positive at the upper one
    rating: Floats  # [branch, end], by |S| squared, or |I| squared if that is rated
    flow_price: Floats  # [(P, Q), branch, end], where the objective itself reads a flow
    multiplier: Callable[[Any], float]  # of any constraint; 0 for None

    def cost_of_line(
        self,
        sites: SiteArrays,
        terminals: Sequence[Voltage],
        flows: Sequence[Power],
        draws: Sequence[Power],
    ) -> Any:
        """What the sites' lines add to it, by their flows and by what their buses supply.

        Each sequence has the near end, then the far one.
        """
        cost = self.cost_of_ends(sites, *draws)
        ends = np.where(sites.at_from_end, [[0], [1]], [[1], [0]])
        for end, terminal, flow in zip(ends, terminals, flows, strict=True):
            vm = np.where(sites.rating_is_current, terminal.magnitude, 1.0)
            cost = cost + self.rating[sites.branch, end] * flow.apparent_squared / vm**2
            per_p, per_q = self.flow_price[:, sites.branch, end]
            cost = cost + per_p * flow.p + per_q * flow.q
        return cost
