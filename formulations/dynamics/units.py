"""Puts each generator's models together."""

import numpy as np

from optplace.cases import InputError
from optplace.cases.errors import first_few
from optplace.formulations.dynamics.binding import Bound, source_of, where
from optplace.formulations.dynamics.blocks import Blocks
from optplace.formulations.dynamics.dae import Signal
from optplace.formulations.dynamics.grid import Grid
from optplace.formulations.dynamics.inverters.inverter import CONTROLS, Inverter
from optplace.formulations.dynamics.inverters.turbine import Wttqa1
from optplace.formulations.dynamics.loads import add_load, laws_of
from optplace.formulations.dynamics.notes import MOST_NAMED, counted
from optplace.formulations.dynamics.unit import Injector, Unit
from optplace.formulations.network import Floats, Network
from optplace.formulations.physics.branch import Power

_INJECTORS: dict[str, type[Injector]] = {"machine": Unit, "converter": Inverter}


def add_units(
    grid: Grid, output: Power, models: dict[int, dict[str, Bound]]
) -> dict[str, Injector]:
    """The generators that have a source model, by name. The others become negative loads."""
    network, units, bare = grid.network, {}, []
    outputs = output.p, _reactive_outputs(network, output.q)
    for row, record, p, q in zip(network.generator_rows, network.generators, *outputs, strict=True):
        name = network.sites.generator_name(row)
        if source := source_of(models.get(row, {})):
            kind = _INJECTORS.get(source.model.role, Injector)
            units[name] = kind(grid, record, name, complex(p, q))
            _declare_all(units[name], source, models[row])
        else:
            drawn = Power(-float(p) * grid.dae.growth(f"output@{name}", 1.0), -float(q))
            grid.generator_draw[name] = add_load(grid.node(record.bus), drawn, laws_of())
            bare.append(name)
    if bare:
        grid.dae.warnings.append(
            f"The generator at {first_few(bare, MOST_NAMED)} has no machine model, and is taken "
            "as a negative load of constant impedance."
            + f" That is {len(bare)} in all."
            * (len(bare) > 1)
        )
    if remote := [name for name, unit in units.items() if _holds_another_bus(unit)]:
        grid.dae.warnings.append(
            "A remote bus (IREG) is held in the power flow only. In time, as in PSS/E, each "
            f"exciter holds its own terminal, at: {counted(remote)}."
        )
    return units


def add_plant_controls(
    grid: Grid, units: dict[str, Injector], models: dict[int, dict[str, Bound]]
) -> None:
    """The controls of inverter plants. They follow the devices, whose flows they may measure."""
    network = grid.network
    formed = {
        network.island[network.index[u.record.bus]] for u in units.values() if isinstance(u, Unit)
    }
    for row, bus in zip(network.generator_rows, network.generator_bus, strict=True):
        unit = units.get(network.sites.generator_name(row))
        if not isinstance(unit, Inverter):
            continue
        if network.island[bus] not in formed:
            raise InputError(
                f"The inverter at {unit.name} has no voltage to follow: its island has no machine "
                "and no infinite bus."
            )
        controls = [models[row][role] for role in CONTROLS if _is_served(role, models[row])]
        for model, _ in controls:
            if isinstance(model, Wttqa1):
                speed = unit.blocks.value(model.speed_at(unit, unit.start_power.real))
                unit.generator_speed = unit.turbine_speed = speed
        for bound in controls:
            _declare(unit, bound)
        unit.hold_the_rest()


def _holds_another_bus(unit: Injector) -> bool:
    return isinstance(unit, Unit) and unit.record.regulated_bus not in (None, unit.record.bus)


def _reactive_outputs(network: Network, solved: Floats) -> Floats:
    """Generators on one bus keep the split that the case states, if it states one.

    The power flow fixes only their total. Whatever it adds is shared by MVA base.
    """
    generators, outputs = network.generators, np.array(solved, dtype=float)
    buses = np.where(network.holds_voltage, network.generator_bus, -1)
    stated = np.array([each.q_mvar for each in generators]) / network.base_mva
    bases = np.array([each.base_mva or network.base_mva for each in generators])
    for bus in np.unique(buses[(stated != 0) & network.holds_voltage]):
        here = buses == bus
        added = (outputs[here] - stated[here]).sum()
        outputs[here] = stated[here] + added * bases[here] / bases[here].sum()
    return outputs


def _declare_all(unit: Injector, source: Bound, models: dict[str, Bound]) -> None:
    waiting = {role: bound for role, bound in models.items() if _is_served(role, models)}
    left_out = [bound for role, bound in models.items() if role not in waiting]
    _declare(unit, waiting.pop(source.model.role))
    if isinstance(unit, Unit):
        _control_machine(unit, waiting)
    elif isinstance(unit, Inverter):
        waiting.clear()  # for `add_plant_controls`
    for bound in (*left_out, *waiting.values()):
        unused = "is left out: its generator has nothing for it to act on."
        if bound.model.role in ("aerodynamics", "pitch") and "drive_train" not in models:
            unused = "is left out: with no drive train (WTDTA1), the turbine's speed is constant."
        unit.grid.dae.notes.add(unused, where(bound.record), unused)


def _is_served(role: str, models: dict[str, Bound]) -> bool:
    """Whether a generator has a model in this role, and all that it needs."""
    return role in models and all(_is_served(need, models) for need in models[role].model.needs)


def _control_machine(unit: Unit, models: dict[str, Bound]) -> None:
    """Those that are used are taken out of `models`."""
    dae = unit.grid.dae
    driven = {"exciter": unit.efd, "governor": unit.pm}
    driven = {role: variable for role, variable in driven.items() if variable is not None}
    with dae.pruning(list(driven.values())):
        if "exciter" in driven and "stabiliser" in models:
            unit.stabilising = _declare(unit, models.pop("stabiliser"))
        for role, variable in driven.items():
            held = unit.schedule if role == "governor" else dae.value(variable)
            output = _declare(unit, models.pop(role)) if role in models else held
            dae.equate(variable, output - variable)


def _declare(unit: Injector, bound: Bound) -> Signal:
    role = bound.model.role
    shared = role == "machine" or isinstance(unit, Inverter)
    blocks = unit.blocks if shared else Blocks(unit.grid.dae, unit.name, role)
    try:
        return bound.model.declare(blocks, unit)
    except InputError as error:
        raise InputError(f"{where(bound.record)}: {error}") from None
    except ZeroDivisionError:
        raise InputError(f"{where(bound.record)}: a figure that it divides by is 0.") from None
