"""Turns a net's tables into a case."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from optplace.cases.case import Case
from optplace.cases.catalog import PANDAPOWER_SOURCE
from optplace.cases.errors import InputError, RecordError
from optplace.cases.pandapower import sources
from optplace.cases.pandapower.branches import plain_branches
from optplace.cases.pandapower.demand import add_demand
from optplace.cases.pandapower.equipment import Equipment
from optplace.cases.pandapower.net import Net, about
from optplace.cases.pandapower.nodes import Nodes
from optplace.cases.pandapower.survey import survey
from optplace.cases.pandapower.transformers import transformers
from optplace.cases.pandapower.units import Units


def read(path: Path) -> Case:
    """The case in a `.json` file."""
    entries, text = sources.of_file(path)
    with about(str(path)):
        case = _case(Net(entries), path.stem)
    named: list[Any] = [*case.buses, *case.branches, *case.generators]
    guess = text.warnings(each.name for each in named)
    return replace(case, warnings=(*case.warnings, *guess)) if guess else case


def convert(given: Mapping[str, Any]) -> Case:
    """The case in a `pandapowerNet`, which is left as it is."""
    with about("The net"):
        net = Net(sources.of_object(given))
        return _case(net, net.settings.name or "net")


def _case(net: Net, name: str) -> Case:
    survey(net)
    nodes = Nodes(net)
    branches = [
        *plain_branches(net, nodes, "line"),
        *transformers(net, nodes),
        *plain_branches(net, nodes, "impedance"),
        *plain_branches(net, nodes, "switch"),
    ]
    more = Equipment(net, nodes)
    more.add_branches()
    branches += more.branches
    generators = Units(net, nodes).read() + more.generators
    add_demand(net, nodes)
    nodes.energise(branches)
    more.add_the_rest()
    tables: dict[str, Any] = {
        "buses": nodes.records(),
        "generators": generators,
        "branches": branches,
        "devices": more.devices,
        "dc_buses": more.dc_buses,
        "converters": more.converters,
    }
    try:
        return Case(
            name=name,
            source=PANDAPOWER_SOURCE,
            base_mva=net.base_mva,
            frequency_hz=net.frequency_hz,
            warnings=net.warnings(),
            **tables,
        )
    except RecordError as error:
        record = tables[error.table][error.index]
        label = f"dcline {record.dc_bus}" if error.table == "converters" else error.table
        raise InputError(f"{getattr(record, 'element', label)}: {error.cause}") from None
