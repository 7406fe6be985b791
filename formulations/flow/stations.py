"""Which converter forms an island, and which holds a DC grid's voltage."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from optplace.cases import InputError
from optplace.cases.dc import Converter
from optplace.formulations.flow.converter import ConverterElement, FormingConverter
from optplace.formulations.network import Network


def converter_elements(
    network: Network, names: Sequence[str], first_dc_column: int, first_column: int, q_limits: bool
) -> list[ConverterElement]:
    """An element for each live converter, with two columns each from `first_column` on."""
    dc, buses = network.dc, len(network.buses)
    forming = forming_converters(network)
    elements = []
    for index, given in enumerate(_with_dc_control(network, names, forming)):
        lifted = given.voltage and not q_limits  # as for a generator; its ratings still apply
        record = replace(given, qmin_mvar=-np.inf, qmax_mvar=np.inf) if lifted else given
        if record.voltage and record.qmin_mvar == record.qmax_mvar and index not in forming:
            record = replace(record, voltage=None, q_mvar=record.qmin_mvar)
        bus, own = dc.ac_bus[index], first_column + 2 * index
        columns = [buses + bus, bus, first_dc_column + dc.dc_bus[index], own, own + 1]
        common = (record, names[index], bus, network.base_mva)
        if index not in forming:
            elements.append(ConverterElement(*common, columns))
            continue
        reference = int(network.references[network.island[bus]])
        stored = network.buses[reference]
        columns += [buses + (bus if record.voltage else reference), reference]
        held = (record.voltage or stored.vm or 1.0, np.radians(stored.va_deg))
        elements.append(FormingConverter(*common, columns, held))
    return elements


def _controls_dc(converter: Converter) -> bool:
    return bool(converter.dc_voltage or converter.droop)


def forming_converters(network: Network) -> set[int]:
    """One converter in each island without a generator, if possible one that the DC side spares."""
    dc, powered = (
        network.dc,
        set(network.island[network.generator_bus[network.first_units]].tolist()),
    )
    chosen: dict[int, int] = {}
    reluctance = [(_controls_dc(record), record.voltage is None) for record in dc.converters]
    for index in sorted(range(len(reluctance)), key=reluctance.__getitem__):
        if (island := int(network.island[dc.ac_bus[index]])) not in powered:
            chosen.setdefault(island, index)
    return set(chosen.values())


def _with_dc_control(network: Network, names: Sequence[str], forming: set[int]) -> list[Converter]:
    """The converters, after a forming one has handed the DC voltage to its link's other end."""
    dc, records = network.dc, list(network.dc.converters)
    grid_of = dc.grid[dc.dc_bus] if records else np.zeros(0, int)
    for grid in np.unique(grid_of):
        members = np.flatnonzero(grid_of == grid).tolist()
        free = [index for index in members if index not in forming]
        if any(_controls_dc(records[index]) for index in free):
            continue
        busy = [records[index].dc_voltage for index in members if records[index].dc_voltage]
        if not (busy and len(free) == 1):
            remedy = (
                "Give dc_voltage or a droop to a converter whose AC island has a generator."
                if free
                else "None of them stands in an AC island with a generator."
            )
            raise InputError(
                f"{network.case.name}: a DC grid has no voltage control; it joins "
                f"{', '.join(names[index] for index in members)}. {remedy}"
            )
        records[free[0]] = replace(records[free[0]], dc_voltage=busy[0])
    holders: dict[int, int] = {}
    for index, record in enumerate(records):
        stiff = record.dc_voltage and not record.droop and index not in forming
        if stiff and (first := holders.setdefault(record.dc_bus, index)) != index:
            raise InputError(
                f"{network.case.name}: {names[first]} and {names[index]} both hold the voltage of "
                f"DC bus {record.dc_bus}. Give one of them p_mw or a droop."
            )
    return records
