"""The SSSC."""

from typing import Any

import casadi

from optplace.formulations.devices.sssc import Sssc
from optplace.formulations.dynamics.devices.compensators import following_order
from optplace.formulations.dynamics.devices.injections import behind_source, source_injection
from optplace.formulations.dynamics.devices.placed import Placed
from optplace.formulations.dynamics.phasor import power_of
from optplace.formulations.physics.branch import Voltage
from optplace.formulations.physics.upfc import UpfcSettings, terminal_voltage
from optplace.formulations.point import DeviceState


def add_sssc(at: Placed, record: Any, state: DeviceState) -> None:
    """The source's size follows its order, and its direction follows the current at once."""
    size, span, blocks = following_order(at, record, record.setting), at.span(), at.blocks("sssc")
    solved: Any = state.record
    parts = list(map(blocks.variable, ("in-phase", "quadrature"), UpfcSettings.of(solved)))
    source = UpfcSettings(parts[0], parts[1], 0.0)
    beyond = behind_source(span, source)
    turn = terminal_voltage(Voltage(span.floored_vm, 0.0), source, casadi).angle
    direction = Sssc().direction(power_of(beyond.near, beyond.currents()[0]), turn, casadi)
    for part, along in zip(parts, direction, strict=True):
        at.grid.dae.equate(part, size * along - part)
    at.add(source_injection(span, source))
