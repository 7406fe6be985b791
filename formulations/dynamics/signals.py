"""What can be measured."""

import math

from optplace.cases import InputError
from optplace.cases.sites import Site
from optplace.formulations.dynamics.dae import Signal
from optplace.formulations.dynamics.grid import Grid
from optplace.formulations.dynamics.names import SIGNALS, Name
from optplace.formulations.dynamics.unit import Unit
from optplace.formulations.network import Network


def measure(name: Name, given: Network, grid: Grid, units: dict[str, Unit]) -> Signal:
    """A signal, whose site is named as in the network `given`."""
    if SIGNALS[name.quantity] == "generator":
        return _of_unit(name, units.get(name.site))
    if SIGNALS[name.quantity] == "bus":
        node = grid.node(_live(name, given, given.sites.bus(name.site)).bus)
        return node.vm if name.quantity == "voltage" else node.frequency
    branch, at_from_end = given.line_at(_live(name, given, given.sites.branch_end(name.site)))
    end = 0 if at_from_end else 1
    return (
        grid.power(branch, end) if name.quantity == "power" else grid.current(branch, end).magnitude
    )


def _live(name: Name, given: Network, site: Site) -> Site:
    if not given.holds(site):
        raise InputError(f"{name}: {site.name} is out of service.")
    return site


def _of_unit(name: Name, unit: Unit | None) -> Signal:
    if unit is None:
        raise InputError(f"{name}: generator {name.site} has no machine model in service.")
    if name.quantity == "angle":
        return unit.angle * (180 / math.pi)
    signal = getattr(unit, name.quantity, None)
    if signal is None:
        lack = "is an infinite bus" if unit.speed is None else "has no field winding"
        raise InputError(f"{name}: the machine at {name.site} {lack}.")
    return signal
