"""FACTS devices and links in time."""

from collections.abc import Callable, Sequence
from typing import Any

from optplace.formulations.devices import by_family
from optplace.formulations.devices.base import SeriesDevice, ShuntDevice
from optplace.formulations.devices.sssc import Sssc
from optplace.formulations.devices.upfc import Upfc
from optplace.formulations.devices.vsc import Link
from optplace.formulations.dynamics.devices.compensators import add_series, add_shunt
from optplace.formulations.dynamics.devices.link import add_dc_grids, add_link
from optplace.formulations.dynamics.devices.placed import Placed
from optplace.formulations.dynamics.devices.probes import add_probes
from optplace.formulations.dynamics.devices.sssc import add_sssc
from optplace.formulations.dynamics.devices.upfc import add_upfc
from optplace.formulations.dynamics.grid import Grid
from optplace.formulations.dynamics.names import Name
from optplace.formulations.network import Network
from optplace.formulations.point import OperatingPoint

# Each takes the place, the case's record and the power flow's DeviceState.
_FAMILIES: dict[type, Callable[[Placed, Any, Any], None]] = {
    ShuntDevice: add_shunt,
    SeriesDevice: add_series,
    Upfc: add_upfc,
    Sssc: add_sssc,
    Link: add_link,
}


def add_devices(grid: Grid, given: Network, point: OperatingPoint, probes: Sequence[Name]) -> None:
    """The case's devices and converters, and an idle device without a lag for each probe."""
    add_dc_grids(grid, given, point)
    for record, state in zip(given.devices, point.devices, strict=True):
        at = Placed(grid, given, given.sites.of(record))
        by_family(_FAMILIES, record.kind)(at, record, state)
    add_probes(grid, given, probes)
