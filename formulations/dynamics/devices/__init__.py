"""FACTS devices and links in time."""

from collections.abc import Sequence

from optplace.formulations.dynamics.grid import Grid
from optplace.formulations.dynamics.names import Name
from optplace.formulations.network import Network
from optplace.formulations.point import OperatingPoint


def add_devices(grid: Grid, given: Network, point: OperatingPoint, probes: Sequence[Name]) -> None:
    """The case's devices and converters, and an idle device without a lag for each probe."""
