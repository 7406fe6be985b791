"""What devices' regulators measure, scaled so that the same gains serve at any site."""

from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import coo_array, diags_array
from scipy.sparse.linalg import spsolve

from optplace.cases.devices import Upfc, VoltageRegulator
from optplace.formulations.dynamics.dae import Signal
from optplace.formulations.dynamics.devices.injections import behind_source
from optplace.formulations.dynamics.devices.placed import Placed
from optplace.formulations.dynamics.phasor import Phasor, power_of
from optplace.formulations.network import Floats, Network
from optplace.formulations.physics.branch import admittances
from optplace.formulations.physics.upfc import UpfcSettings

# A generator's reactance on its own base, for scaling only: the loops bear a large error in it.
_SOURCE_X = 0.2


class Loop(NamedTuple):
    """An error, as the change of a setting that would about remove it, and its gains."""

    error: Signal
    kp: float
    ki: float


def regulating_loops(at: Placed, record: Upfc, settings: UpfcSettings) -> dict[int, Loop]:
    """By the index of its setting, a loop for each order, or for all three if there is no order."""
    ordered = [order is not None for order in (record.q_mvar, record.p_mw, record.voltage)]
    gains, dae = record.regulators, at.grid.dae
    if gains is None:
        if any(ordered):
            dae.warnings.append(
                f"The UPFC at {at.site.name} keeps its settings in time, not its orders. Give it "
                "`regulators = {}` to hold them."
            )
        return {}
    held = ordered if any(ordered) else [True] * 3
    beyond = behind_source(at.span(), settings)
    flow = power_of(beyond.near, beyond.currents()[0])
    q_error, p_error, vm_error = (
        dae.value(measured) - measured if holds else 0.0
        for measured, holds in zip((flow.q, flow.p, at.node.vm), held, strict=True)
    )
    loop, bus = _impedances(at)
    series = Phasor(p_error, -q_error) * Phasor.of(loop) * at.closed
    loops = (
        Loop(series.re, gains.flow_kp, gains.flow_ki),
        Loop(series.im, gains.flow_kp, gains.flow_ki),
        Loop(vm_error / abs(bus), gains.voltage_kp, gains.voltage_ki),
    )
    return {index: loops[index] for index in range(3) if held[index]}


def voltage_loop(at: Placed, gains: VoltageRegulator, reference: float) -> Loop:
    """That of a shunt device."""
    network = at.grid.network
    injected = np.zeros(len(network.buses), complex)
    injected[bus := network.index[at.site.bus]] = 1.0
    return Loop((reference - at.node.vm) / abs(_rise(network, injected)[bus]), gains.kp, gains.ki)


def _impedances(at: Placed) -> tuple[complex, complex]:
    """What the series source drives its current through, and what the shunt converter does."""
    network = at.grid.network
    (ends, own, mutual), injected = (
        _branch_rows(network),
        np.zeros((len(network.buses), 2), complex),
    )
    near, far = ends[at.end, at.branch], ends[1 - at.end, at.branch]
    y_self, y_mutual = own[at.end, at.branch], mutual[at.end, at.branch]
    injected[[near, far], 0] = -y_self, -mutual[1 - at.end, at.branch]
    injected[near, 1] = 1.0
    rise = _rise(network, injected)
    current = y_self * (1 + rise[near, 0]) + y_mutual * rise[far, 0]
    return complex(1 / current), complex(rise[near, 1])


def _branch_rows(network: Network) -> tuple[Any, Any, Any]:
    """By [end, branch]: the bus, and the self and the mutual admittance."""
    rows: Floats = np.array(admittances(network.lines, np))
    ends = np.array([network.from_bus, network.to_bus])
    return ends, rows[:, 0] + 1j * rows[:, 1], rows[:, 2] + 1j * rows[:, 3]


def _rise(network: Network, injected: Any) -> Any:
    """The voltages that currents raise, with loads and generators as impedances."""
    size, (ends, own, mutual) = len(network.buses), _branch_rows(network)
    grounded = network.shunt_g + network.load.p + 1j * (network.shunt_b - network.load.q)
    ratings = [
        max(unit.base_mva or network.base_mva, abs(unit.p_mw)) for unit in network.generators
    ]
    np.add.at(
        grounded, network.generator_bus, np.divide(ratings, 1j * _SOURCE_X * network.base_mva)
    )
    np.add.at(grounded, ends, own)
    between = coo_array((mutual.ravel(), (ends.ravel(), ends[::-1].ravel())), (size, size))
    return spsolve((between + diags_array(grounded)).tocsc(), injected)
