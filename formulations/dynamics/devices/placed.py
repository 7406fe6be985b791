"""A device's connection to the grid."""

from optplace.cases.sites import Site
from optplace.formulations.dynamics.blocks import Blocks, Limits
from optplace.formulations.dynamics.dae import Signal
from optplace.formulations.dynamics.devices.injections import Injection
from optplace.formulations.dynamics.grid import Grid
from optplace.formulations.dynamics.phasor import NOTHING, BranchPhasors
from optplace.formulations.network import Network
from optplace.formulations.physics.branch import Line


class Placed:
    """A site of the network `given`, in the grid whose links are expanded."""

    def __init__(self, grid: Grid, given: Network, site: Site) -> None:
        self.grid, self.site, self.node = grid, site, grid.node(site.bus)
        if site.branch is not None:
            self.branch, at_from_end = given.line_at(site)
            self.end = 0 if at_from_end else 1
            self.far = grid.ends[self.branch][1 - self.end]
            self.line = Line(*map(float, given.line_from(self.branch, at_from_end)))
            self.closed = grid.closed.get(self.branch, 1.0)

    def blocks(self, role: str = "") -> Blocks:
        """Makes variables named like `role.name@SITE`."""
        return Blocks(self.grid.dae, self.site.name, role)

    def input(self, quantity: str) -> Signal:
        """An input, which is zero at rest."""
        return self.grid.dae.parameter(f"{quantity}@{self.site.name}")

    def span(self) -> BranchPhasors:
        """The line of a series device."""
        node = self.node
        return BranchPhasors(
            node.voltage, self.far.voltage, self.line, self.closed, node.floored_vm
        )

    def add(self, effect: Injection) -> None:
        """Draw a series device's currents, and record them for the line's signals."""
        self.node.draw(effect.near_current + effect.shunt_current)
        self.far.draw(effect.far_current)
        currents, powers = self.grid.added_current, self.grid.added_power
        for key, current, power in (
            ((self.branch, self.end), effect.near_current, effect.near_power),
            ((self.branch, 1 - self.end), effect.far_current, effect.far_power),
        ):
            currents[key] = currents.get(key, NOTHING) + current
            powers[key] = powers.get(key, 0.0) + power

    def setting(self, role: str, name: str, order: Signal, lag_s: float, limits: Limits) -> Signal:
        """A setting that follows an order plus the input of its name."""
        return self.blocks(role).lag(name, order + self.input(name), lag_s, limits)
