"""A solved steady state."""

from dataclasses import dataclass

from optplace.cases.devices import Device
from optplace.formulations.network import Floats
from optplace.formulations.physics.branch import Power


@dataclass(frozen=True)
class OperatingPoint:
    """Per-unit arrays over a Network's buses, generators and branches, and the devices as set."""

    vm: Floats
    va: Floats
    generation: Power
    from_flow: Power  # beyond a series device: at the line's own terminal
    to_flow: Power
    devices: tuple[Device, ...]
    iterations: int
    load_factor: float = 1.0
