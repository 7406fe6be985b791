"""FACTS devices and links in time."""

from collections.abc import Callable, Sequence
from typing import Any

from optplace.formulations.dynamics.devices.compensators import add_svc, add_tcsc
from optplace.formulations.dynamics.devices.link import add_dc_grids, add_link
from optplace.formulations.dynamics.devices.placed import Placed
from optplace.formulations.dynamics.devices.probes import add_probes
from optplace.formulations.dynamics.devices.upfc import add_upfc
from optplace.formulations.dynamics.grid import Grid
from optplace.formulations.dynamics.names import Name
from optplace.formulations.network import Network
from optplace.formulations.point import OperatingPoint

# Each takes the place, the case's record and the power flow's DeviceState.
_MODELS: dict[str, Callable[[Placed, Any, Any], None]] = {
    "upfc": add_upfc,
    "tcsc": add_tcsc,
    "svc": add_svc,
    "b2b": add_link,
    "hvdc": add_link,
}


def add_devices(grid: Grid, given: Network, point: OperatingPoint, probes: Sequence[Name]) -> None:
    """The case's devices and converters, and an idle device without a lag for each probe."""
    add_dc_grids(grid, given, point)
    for record, state in zip(given.devices, point.devices, strict=True):
        _MODELS[record.kind](Placed(grid, given, given.sites.of(record)), record, state)
    add_probes(grid, given, probes)
