"""Why a power flow has no solution, and what a solution gave up."""

import numpy as np

from optplace.cases.errors import first_few
from optplace.formulations.dc_network import lcc_name
from optplace.formulations.flow.converter import FormingConverter
from optplace.formulations.flow.element import ON_LIMIT
from optplace.formulations.flow.equations import Equations
from optplace.formulations.flow.expansion import Expansion
from optplace.formulations.flow.newton import Attempt
from optplace.formulations.graph import components
from optplace.formulations.network import column

_NOTICEABLE = 1e-4  # pu
_MOST_SPELT_OUT, _MOST_NAMED = 4, 10
_ROUNDING = 1e-8  # a mismatch that only the arithmetic's precision can leave


def divergence(expansion: Expansion, equations: Equations, attempt: Attempt) -> str:
    """The buses with the largest mismatch, and the orders that may be to blame."""
    network, mismatch = equations.network, np.nan_to_num(attempt.mismatch)
    if 0 < (worst := np.abs(mismatch).max()) < _ROUNDING:
        return f"rounding leaves a mismatch of {worst:.1e} pu. Choose a larger tolerance."
    for upfc in (upfc for upfc in equations.upfcs if upfc.record.p_mw is not None):
        rest = (np.delete(end, upfc.branch) for end in (network.from_bus, network.to_bus))
        if components(len(network.buses), *rest).max() > network.island.max():
            return (
                f"{upfc.name} cannot hold its order: its line is the only path to part of the "
                "grid, whose balance sets the flow."
            )
    held = ~attempt.controls.free[equations.vm]
    for converter in equations.converters:
        if held[converter.bus] and converter.needs_another_voltage(attempt.x):
            return (
                f"{converter.name} has no reactance, and generators hold its bus at "
                f"{attempt.controls.target[converter.bus]:g} pu, beyond its source voltage limit."
            )
    sizes = network.base_mva * np.concatenate(
        [np.hypot(mismatch[equations.va], mismatch[equations.vm]), abs(mismatch[equations.dc_vm])]
    )
    names = [f"bus {bus.number}" for bus in network.buses]
    names += [f"DC bus {bus.number}" for bus in network.dc.buses]
    largest = ", ".join(f"{names[i]} ({sizes[i]:.3g} MVA)" for i in np.argsort(-sizes)[:3])
    text = f"the power flow does not converge. The largest mismatches are at {largest}."
    if spent := np.count_nonzero(attempt.controls.level):
        text += f" Reactive limits bind at {spent} of the buses that hold a voltage."
    ordered = [upfc.name for upfc in equations.upfcs if upfc.holds_flow]
    ordered += [
        name
        for name, device in zip(expansion.device_names, expansion.devices, strict=True)
        if device.kind in ("b2b", "hvdc")
    ]
    ordered += [lcc_name(line) for line in network.dc.lcc_lines]
    if ordered:
        text += f" The grid may be unable to carry the order of {' or '.join(ordered)}."
    return text


def obstacle(equations: Equations, attempt: Attempt) -> str | None:
    """The first device or stand-in slack that a converged solution takes beyond its limits."""
    if cause := equations.obstacle(attempt.x):
        return cause
    network, base = equations.network, equations.network.base_mva
    for bus, p in _stand_in_slacks(equations, attempt):
        units = [network.generators[i] for i in np.flatnonzero(network.generator_bus == bus)]
        least, most = (column(units, key).sum() for key in ("pmin_mw", "pmax_mw"))
        if least / base - _NOTICEABLE <= p <= most / base + _NOTICEABLE:
            continue
        for converter in equations.converters:
            if network.island[converter.bus] == network.island[bus]:
                return (
                    f"{converter.name} cannot hold its order: its island has no slack bus, and "
                    f"generation at bus {network.buses[bus].number} would be {base * p:.2f} MW, "
                    f"outside {least:g} to {most:g} MW."
                )
    return None


def concessions(equations: Equations, attempt: Attempt) -> list[str]:
    """A warning for each order that the solution does not meet."""
    network, x, controls = equations.network, attempt.x, attempt.controls
    base, notes = network.base_mva, []
    regulators = controls.regulators
    spent = [remote for remote in equations.remotes if remote.at_limit(x)]
    if len(spent) > _MOST_SPELT_OUT:
        regulators = [device for device in regulators if device not in spent]
        buses = first_few([str(network.buses[each.bus].number) for each in spent], _MOST_NAMED)
        notes.append(
            f"the plants that hold {len(spent)} remote buses are at their reactive power limits, "
            f"and give up the voltage at bus {buses}."
        )
    for device in regulators:
        vm = x[equations.vm][device.bus]
        if limit := device.at_limit(x):
            lost = (
                f"the voltage of {device.voltage:g} pu" if device.voltage else "its reactive order"
            )
            notes.append(f"{limit} and gives up {lost}; its bus is at {vm:.4f} pu.")
        elif device.voltage and abs(device.voltage - controls.target[device.bus]) > ON_LIMIT:
            notes.append(
                f"{device.name} asks for {device.voltage:g} pu at a bus that another source "
                f"holds at {controls.target[device.bus]:g} pu, which prevails."
            )
    notes += filter(None, (line.concession(x) for line in equations.lcc_lines))
    for converter in equations.converters:
        p, q = x[converter.own_columns]
        if isinstance(converter, FormingConverter) and abs(p - converter.start.p) > _NOTICEABLE:
            notes.append(
                f"{converter.name} cannot hold its order, as it feeds an island without a "
                f"generator. It supplies what the island draws: {base * p:z.2f} MW and "
                f"{base * q:z.2f} Mvar."
            )
    notes += [
        f"bus {network.buses[bus].number} balances an island that has no slack bus with a "
        f"generator, and generates {base * p:z.2f} MW."
        for bus, p in _stand_in_slacks(equations, attempt)
    ]
    notes += [
        f"bus {network.buses[bus].number} is kept at a reactive limit, since it would switch "
        "between that and its voltage without end. More Q lowers its voltage, as behind a series "
        "capacitor or near voltage collapse."
        for bus in np.flatnonzero(controls.stuck)
    ]
    return [note[0].upper() + note[1:] for note in notes]


def _stand_in_slacks(equations: Equations, attempt: Attempt) -> list[tuple[int, float]]:
    """Buses that leave their schedule to balance an island though not marked slack, with P."""
    network, generators = equations.network, attempt.controls.generators
    buses = [b for b in np.flatnonzero(generators.balances) if network.buses[b].kind != "slack"]
    p = equations.residual(attempt.x) if buses else generators.schedule.p
    return [(int(b), p[b]) for b in buses if abs(p[b] - generators.schedule.p[b]) > _NOTICEABLE]
