"""Loads of constant power, current or impedance."""

from optplace.cases.dynamics import LOAD_KINDS
from optplace.formulations.dynamics.grid import Node
from optplace.formulations.dynamics.phasor import Phasor
from optplace.formulations.physics.branch import Power


def add_load(node: Node, start: Power, kinds: tuple[str, str]) -> Phasor:
    """The current of a load that draws `start` at first. `kinds` are those of its P and its Q."""
    conductance, susceptance = (
        power * abs(node.start) ** -exponent * node.floored_vm ** (exponent - 2)
        for power, exponent in zip(start, map(LOAD_KINDS.index, kinds), strict=True)
    )
    current = node.voltage * Phasor(conductance, -susceptance)
    node.draw(current)
    return current
