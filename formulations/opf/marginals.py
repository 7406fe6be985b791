"""The multipliers of a solved OPF, as seen from candidate sites."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from optplace.formulations.network import Floats
from optplace.formulations.physics.branch import Power
from optplace.formulations.sensitivity import BusPrices, SiteArrays


@dataclass(frozen=True)
class Marginals(BusPrices):
    """What the Lagrangian pays for power at each bus, and for each limit."""

    voltage_limit: Floats  # the multiplier of a bus at its limit, positive at the upper one
    rating: Floats  # [branch, end], by |S| squared
    multiplier: Callable[[Any], float]  # of any constraint; 0 for None

    def cost_of_line(
        self, sites: SiteArrays, near: Power, far: Power, near_draw: Power, far_draw: Power
    ) -> Any:
        """What the sites' lines add to it, by their flows and by what their buses supply."""
        near_end = np.where(sites.at_from_end, 0, 1)
        return (
            self.cost_of_ends(sites, near_draw, far_draw)
            + self.rating[sites.branch, near_end] * near.apparent_squared
            + self.rating[sites.branch, 1 - near_end] * far.apparent_squared
        )
