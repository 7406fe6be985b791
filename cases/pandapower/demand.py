"""Loads, motors, wards and shunts, which are added to their buses."""

from collections import defaultdict
from collections.abc import Callable
from functools import partial
from math import sqrt

from optplace.cases.controls import SwitchedShunt
from optplace.cases.errors import InputError
from optplace.cases.pandapower.net import Net, Row
from optplace.cases.pandapower.nodes import Nodes
from optplace.cases.pandapower.taps import at_step

_MOST_STEPS = 999
_Shares = tuple[float, ...]  # of constant current in P and Q, then of constant impedance
_CONSTANT_POWER = (0.0,) * 4


def add_demand(net: Net, nodes: Nodes) -> None:
    """All that is in service, but for the loads that an OPF controls."""
    for table, add in _ADDERS.items():
        net.each(table, partial(_if_in_service, partial(add, net, nodes)))
    _note_mixtures(net, nodes)


def power(row: Row, p: str = "p_mw", q: str = "q_mvar") -> complex:
    """Two cells, times the row's `scaling`."""
    return complex(row.number(p), row.number(q, 0)) * row.number("scaling", 1)


def _if_in_service(add: Callable[[Row], None], row: Row) -> None:
    if row.in_service:
        add(row)


def _shares(net: Net, row: Row) -> _Shares:
    if row.table != "load" or not net.options.flag("voltage_depend_loads", True):
        return _CONSTANT_POWER
    return tuple(  # before version 3.1, one column served both P and Q
        row.number(f"const_{law}_{part}_percent", row.number(f"const_{law}_percent", 0)) / 100
        for law in "iz"
        for part in "pq"
    )


def _load(net: Net, nodes: Nodes, row: Row) -> None:
    bus, whole, shares = nodes.at(row), power(row), _shares(net, row)
    if row.flag("controllable"):
        if any(shares):
            net.note("Unlike in runpp, controllable loads do not follow the voltage", row.label)
        return
    if any(shares):
        net.note("Loads follow the voltage in an OPF too, unlike in runopp", row.label)
    current, impedance = (
        complex(whole.real * p, whole.imag * q) for p, q in (shares[:2], shares[2:])
    )
    nodes.draw(bus, "load", whole - current - impedance)
    nodes.draw(bus, "current_load", current)
    nodes.draw(bus, "impedance_load", impedance)


def _note_mixtures(net: Net, nodes: Nodes) -> None:
    laws: dict[int, set[_Shares]] = defaultdict(set)

    def add(row: Row) -> None:
        laws[nodes.node(nodes.at(row))].add(_shares(net, row))

    for table in sorted(_ADDERS.keys() - {"shunt"} | {"sgen", "storage"}):
        net.each(table, partial(_if_in_service, add))
    for bus in sorted(bus for bus, kinds in laws.items() if len(kinds) > 1):
        net.note(
            "Each load keeps its own dependence on voltage. runpp applies the loads' mean to all "
            "the power at a bus, so its answer differs through",
            f"bus {bus}",
        )


def _motor(net: Net, nodes: Nodes, row: Row) -> None:
    share = row.number("loading_percent", 100) / row.positive("efficiency_percent", 100)
    p_mw = row.number("pn_mech_mw") * share * row.number("scaling", 1)
    if (cos_phi := row.positive("cos_phi")) > 1:
        raise InputError(f"cos_phi: expected 1 at most; got {cos_phi:g}.")
    nodes.draw(nodes.at(row), "load", complex(p_mw, abs(p_mw) * sqrt(cos_phi**-2 - 1)))


def _asymmetric(net: Net, nodes: Nodes, row: Row) -> None:
    total = sum(power(row, f"p_{phase}_mw", f"q_{phase}_mvar") for phase in "abc")
    nodes.draw(nodes.at(row), "load", -total if row.table.endswith("sgen") else total)
    net.note("The phases are summed, as in runpp; runopp would leave these out", row.label)


def _ward(net: Net, nodes: Nodes, row: Row) -> None:
    nodes.draw(nodes.at(row), "load", power(row, "ps_mw", "qs_mvar"))
    nodes.draw(nodes.at(row), "shunt", power(row, "pz_mw", "qz_mvar").conjugate())
    if row.number("pz_mw"):
        net.note("The power that pz_mw draws counts among the losses, as a shunt's does", row.label)


def _shunt(net: Net, nodes: Nodes, row: Row) -> None:
    bus = nodes.at(row)
    to_bus = (nodes.kv(bus) / row.positive("vn_kv", nodes.kv(bus))) ** 2
    if row.flag("step_dependency_table"):
        step = at_step(net, row, "shunt_characteristic_table", "step")
        nodes.draw(bus, "shunt", _supplied(step) * to_bus)
        return
    each, steps = _supplied(row) * to_bus, row.number("step", 1)
    nodes.draw(bus, "shunt", each * steps)
    if each.imag and not each.real and 1 < (most := row.number("max_step", 1)) <= _MOST_STEPS:
        bank = SwitchedShunt(
            blocks=((round(most), each.imag),), mvar=each.imag * steps, regulates=False
        )
        nodes[bus]["switched_shunts"] = (*nodes[bus].get("switched_shunts", ()), bank)


def _supplied(row: Row) -> complex:
    """MW drawn and Mvar supplied, as a bus counts its shunt."""
    return complex(row.number("p_mw", 0), -row.number("q_mvar"))


_ADDERS = {
    "load": _load,
    "motor": _motor,
    "asymmetric_load": _asymmetric,
    "asymmetric_sgen": _asymmetric,
    "ward": _ward,
    "xward": _ward,
    "shunt": _shunt,
}
