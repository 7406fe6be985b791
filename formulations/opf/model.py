"""The whole OPF as a Pyomo model."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from optplace.cases.devices import Device
from optplace.cases.sites import Site
from optplace.formulations.network import Network
from optplace.formulations.opf.devices import DEVICE_MODELS
from optplace.formulations.opf.grid import (
    GridModel,
    add_branches,
    add_demand,
    add_generation,
    add_voltages,
    balance_power,
    limit_angles,
)
from optplace.formulations.opf.objectives import Objective
from optplace.formulations.opf.shortfall import allow_shortfall
from optplace.formulations.opf.slot import Slot


@dataclass(frozen=True)
class Room:
    """Room for `count` new devices with the ratings of `record`, at any of `sites`."""

    record: Device
    sites: tuple[Site, ...]
    count: int


def build(network: Network, objective: Objective, room: Room | None, elastic: bool) -> GridModel:
    """The OPF. An elastic one may leave buses unbalanced, and minimises that instead."""
    model = GridModel(network)
    add_voltages(model)
    add_generation(model)
    add_demand(model)
    add_devices_and_branches(model, room)
    limit_angles(model)
    objective.apply(model)
    if elastic:
        allow_shortfall(model)
    balance_power(model)
    return model


def add_devices_and_branches(model: GridModel, room: Room | None) -> None:
    """The case's own devices in `model.fixed`, and empty slots for new ones in `model.movable`."""
    network = model.network
    own = [(d, DEVICE_MODELS[d.kind].site(network.sites, d.site)) for d in network.case.devices]
    own = [(record, site) for record, site in own if network.holds(site)]
    free = [site for site in room.sites if network.holds(site)] if room else []
    sites = [site for _, site in own] + free
    add_branches(model, {network.line_at(site)[0] for site in sites if site.branch is not None})
    model.fixed = [_add_device(model, record, [site]) for record, site in own]
    for device, (_, site) in zip(model.fixed, own, strict=True):
        device.slot.move(site)
    model.movable = (
        [_add_device(model, room.record, free) for _ in range(room.count)] if room else []
    )


def _add_device(model: GridModel, record: Device, sites: Sequence[Site]) -> Any:
    return DEVICE_MODELS[record.kind](Slot(model, sites), record)
