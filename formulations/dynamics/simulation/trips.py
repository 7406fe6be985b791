"""Which branches and generators a trip names, and what stops with a generator."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from optplace.cases import InputError
from optplace.cases.outages import outage_site
from optplace.formulations.dynamics.binding import MODELS
from optplace.formulations.dynamics.inverters.inverter import INVERTER
from optplace.formulations.network import Network

_ROLES = {kind.role for kind in MODELS.values()} | {INVERTER}
_OF_A_BUS = ("tracked_angle",)


class Trips(NamedTuple):
    """What is disconnected."""

    branch_rows: list[int]
    generator_buses: dict[str, int]  # by the generator's name


def find_trips(network: Network, names: Sequence[str]) -> Trips:
    """The named branches and generators, which must be in service."""
    rows, generators = [], {}
    for site in (outage_site(network.sites, name) for name in names):
        if site.generator is not None and site.generator in network.generator_rows:
            generators[site.name] = site.bus
        elif site.branch is not None and network.holds(site):
            rows.append(site.branch)
        else:
            raise InputError(f"trip: {site.name} is out of service already.")
    return Trips(list(dict.fromkeys(rows)), generators)


def belongs_to(name: str, generators: Collection[str]) -> bool:
    """Whether a state or a limit, such as `exciter.vr@2`, is of one of these generators."""
    quantity, _, site = name.partition("@")
    role, dot, _ = quantity.partition(".")
    return site in generators and (role in _ROLES if dot else quantity not in _OF_A_BUS)
