"""What a small device would change at many sites at once, given the price of power at each bus."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from optplace.cases.sites import Site
from optplace.formulations.network import Floats, Ints, Network
from optplace.formulations.physics.branch import Power, Voltage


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
        self.rating_is_current = network.rating_is_current[self.branch]


@dataclass(frozen=True)
class BusPrices:
    """A solution's voltages, and what a further draw at each bus adds to its value."""

    vm: Floats
    va: Floats
    price: Power

    def voltages(self, sites: SiteArrays) -> tuple[Voltage, Voltage]:
        """Those of the sites' near buses, and of their far buses."""
        near, far = (Voltage(self.vm[buses], self.va[buses]) for buses in (sites.near, sites.far))
        return near, far

    def cost_of(self, buses: Ints | int, drawn: Power) -> Any:
        """What drawing power from buses adds to the value."""
        return self.price.p[buses] * drawn.p + self.price.q[buses] * drawn.q

    def cost_of_ends(self, sites: SiteArrays, near: Power, far: Power) -> Any:
        """The same for a draw from both buses of each site."""
        return self.cost_of(sites.near, near) + self.cost_of(sites.far, far)
