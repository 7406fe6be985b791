"""The multipliers of a solved OPF, as seen from candidate sites."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from optplace.cases.sites import Site
from optplace.formulations.network import Floats, Ints, Network
from optplace.formulations.physics.branch import Power, Voltage


@dataclass(frozen=True)
class Marginals:
    """A solution's voltages and what the Lagrangian pays at each bus and branch end."""

    vm: Floats
    va: Floats
    price: Power
    voltage_limit: Floats  # the multiplier of a bus at its limit, positive at the upper one
    rating: Floats  # [branch, end], by |S| squared
    multiplier: Callable[[Any], float]  # of any constraint; 0 for None

    def voltage(self, buses: Ints) -> Voltage:
        """The voltages of some buses."""
        return Voltage(self.vm[buses], self.va[buses])

    def cost_of(self, buses: Ints | int, drawn: Power) -> Any:
        """What drawing power from buses adds to the Lagrangian."""
        return self.price.p[buses] * drawn.p + self.price.q[buses] * drawn.q

    def cost_of_line(
        self, sites: "SiteArrays", near: Power, far: Power, near_draw: Power, far_draw: Power
    ) -> Any:
        """What the sites' lines add to it, by their flows and by what their buses supply."""
        near_end = np.where(sites.at_from_end, 0, 1)
        return (
            self.cost_of(sites.near, near_draw)
            + self.cost_of(sites.far, far_draw)
            + self.rating[sites.branch, near_end] * near.apparent_squared
            + self.rating[sites.branch, 1 - near_end] * far.apparent_squared
        )


class SiteArrays:
    """Sites as indices into a network."""

    def __init__(self, network: Network, sites: Sequence[Site]) -> None:
        self.position = {site: position for position, site in enumerate(sites)}
        self.near = np.array([network.index[site.bus] for site in sites], dtype=np.intp)
        far = [network.index[site.far_bus] for site in sites if site.far_bus is not None]
        self.far = np.array(far, dtype=np.intp)
        ends = [network.line_at(site) for site in sites if site.branch is not None]
        self.branch = np.array([branch for branch, _ in ends], dtype=np.intp)
        self.at_from_end = np.array([at_from_end for _, at_from_end in ends], dtype=bool)
        self.line = network.line_from(self.branch, self.at_from_end)
