"""The remote buses and the branches that a plant's controls measure."""

from optplace.cases import InputError
from optplace.formulations.dynamics.grid import Node
from optplace.formulations.dynamics.inverters.inverter import Inverter
from optplace.formulations.dynamics.phasor import Phasor, current_of, power_of
from optplace.formulations.physics.branch import Power


def bus_or_terminal(unit: Inverter, bus: float) -> Node:
    """The bus of this number. The terminal stands in for bus 0, and for one out of service."""
    if bus in unit.grid.network.index and bus:
        return unit.grid.node(int(bus))
    if bus:
        unit.note("no bus", "voltage", f"is the terminal's, as there is no bus {bus:g} in service.")
    return unit.node


def branch_or_output(
    unit: Inverter, from_bus: float, to_bus: float, circuit: float | str
) -> tuple[Power, Phasor]:
    """The power and the current that enter a branch, or else the plant's own; on its base."""
    grid, network = unit.grid, unit.grid.network
    if from_bus and to_bus:
        label = circuit.strip() if isinstance(circuit, str) else f"{circuit:g}"
        name = f"{from_bus:.0f}-{to_bus:.0f}" + f":{label}" * (label not in ("", "0"))
        try:
            site = network.sites.branch_end(name)
        except InputError:
            site = None
        if site and network.holds(site):
            branch, at_from_end = network.line_at(site)
            end = 0 if at_from_end else 1
            current = grid.current(branch, end) * (1 / unit.to_case_base)
            return power_of(grid.ends[branch][end].voltage, current), current
        unit.note("no branch", "flow", f"is the plant's own, as no branch {name} is in service.")
    power = Power(unit.p, unit.q)
    return power, current_of(unit.node.voltage, unit.vm, power)
