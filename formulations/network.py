"""A case's live equipment as per-unit arrays."""

from collections.abc import Sequence
from functools import cached_property
from operator import attrgetter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from optplace.cases import Case, InputError
from optplace.cases.devices import Device
from optplace.cases.grid import LOAD_FIELDS, LOAD_PARTS
from optplace.cases.sites import Site, Sites
from optplace.formulations.dc_network import DcNetwork
from optplace.formulations.errors import CutOff
from optplace.formulations.graph import components, potentials
from optplace.formulations.physics.branch import (
    Line,
    Power,
    Voltage,
    line_flows,
    load_draw,
    seen_from,
)

Floats = NDArray[np.float64]
Ints = NDArray[np.intp]

_ENDS = ("min", "max")
_END_SHUNTS = (("from_g", "from_b"), ("to_g", "to_b"))


def column(records: Sequence[Any], field: str) -> Floats:
    """One field of every record."""
    return np.fromiter(map(attrgetter(field), records), float, len(records))


class Network:
    """Buses, generators and branches that are in service, each numbered from zero.

    `bus_rows`, `generator_rows` and `branch_rows` lead back to the case's tables. Buses that are
    joined count once, and share an entry of `index`.
    """

    broken_limits: tuple[Any, ...] = ()  # of the power flow, where an OPF starts from that

    def __init__(self, case: Case) -> None:
        self.case = case
        self.base_mva = case.base_mva
        self.sites = Sites(case)
        self._select({bus.number for bus in case.buses if bus.kind != "isolated"})
        if dead := self._unsupplied_buses():
            self._select(self.index.keys() - dead)
        if not self.generators:
            raise InputError(f"{case.name} has no generator in service.")
        tap = column(self.branches, "tap")
        self.lines = Line(
            column(self.branches, "r"),
            column(self.branches, "x"),
            column(self.branches, "b"),
            np.where(tap == 0, 1.0, tap),
            np.radians(column(self.branches, "shift_deg")),
        )
        self.rating = self.per_unit(self.branches, "rating_mva")
        self.rating_is_current = column(self.branches, "rating_is_current").astype(bool)
        self.loading_limit = np.ones(len(self.branches))
        # [power of the voltage, (P, Q), bus]
        self.load_parts = np.array([[self.per_unit(self.buses, f) for f in p] for p in LOAD_PARTS])
        self.load = Power(*self.load_parts.sum(axis=0))  # at 1 pu
        self.shunt_g = self.per_unit(self.buses, "shunt_mw")
        self.shunt_b = self.per_unit(self.buses, "shunt_mvar")
        # [(from, to), (g, b), branch]; they count among the buses' shunts
        self.end_shunts = np.array([[column(self.branches, f) for f in e] for e in _END_SHUNTS])
        for buses, (g, b) in zip((self.from_bus, self.to_bus), self.end_shunts, strict=True):
            np.add.at(self.shunt_g, buses, g)
            np.add.at(self.shunt_b, buses, b)
        self.dc = DcNetwork(case, self.index)
        self.dc_load = self.per_unit(self.dc.buses, "load_mw")
        self.is_slack = np.array([bus.kind == "slack" for bus in self.buses])
        self.references = self._choose_references(self.is_slack)
        self.is_slack[self.references] = True  # if only for want of a bus that is marked so

    @cached_property
    def unscaled_parts(self) -> Floats:
        """What stays of `load_parts` where loads grow."""
        parts = np.zeros_like(self.load_parts)
        for index, bus in enumerate(self.buses):
            if bus.unscaled_load:
                parts[..., index] = np.reshape(bus.unscaled_load, (-1, 2)) / self.base_mva
        return parts

    @cached_property
    def scaled_parts(self) -> Floats:
        """The rest of `load_parts`."""
        return np.asarray(self.load_parts - self.unscaled_parts)

    @cached_property
    def metered_shunts(self) -> Floats:
        """Those of `end_shunts` that count in their branch's flows and loading."""
        return np.asarray(self.end_shunts * column(self.branches, "metered_at_buses"))

    @cached_property
    def vm_limits(self) -> Floats:
        """[bus, (least, most)] of the voltage, as the buses give them."""
        return np.column_stack([column(self.buses, field) for field in ("vmin", "vmax")])

    @cached_property
    def vm_range(self) -> Floats:
        """The same, but for the buses whose generators have a fixed voltage."""
        return self.vm_range_without([])

    def vm_range_without(self, lost: Sequence[int]) -> Floats:
        """`vm_range` once these generators are lost."""
        ranges = self.vm_limits.copy()
        for index, unit in enumerate(self.generators):
            if unit.fixed_voltage and index not in lost:
                ranges[self.generator_bus[index]] = unit.voltage
        return ranges

    @cached_property
    def dc_vm_range(self) -> Floats:
        """[DC bus, (least, most)] of the voltage."""
        return np.column_stack([column(self.dc.buses, field) for field in ("vmin", "vmax")])

    @cached_property
    def balancing_units(self) -> set[int]:
        """The first generator at each reference bus."""
        first = self.first_units
        return set(first[np.isin(self.generator_bus[first], self.references)].tolist())

    @cached_property
    def first_units(self) -> Ints:
        """The first generator at each bus, of those that can hold a voltage."""
        able = np.flatnonzero(self.holds_voltage)
        return able[np.unique(self.generator_bus[able], return_index=True)[1]]

    @cached_property
    def p_range(self) -> Floats:
        """[generator, (least, most)] of the active power."""
        return np.column_stack([self.per_unit(self.generators, f"p{end}_mw") for end in _ENDS])

    @cached_property
    def q_range(self) -> Floats:
        """[generator, (least, most)] of the reactive power."""
        return np.column_stack([self.per_unit(self.generators, f"q{end}_mvar") for end in _ENDS])

    @cached_property
    def no_load_angles(self) -> Floats:
        """Each island's reference angle, turned by the shifts on the stiffest path to a bus."""
        angles = np.radians(column(self.buses, "va_deg"))[self.references][self.island]
        if self.lines.shift.any():
            lengths = np.hypot(self.lines.r, self.lines.x)
            ends = self.from_bus, self.to_bus
            angles += potentials(len(angles), *ends, lengths, -self.lines.shift, self.references)
        return np.asarray(angles)

    @cached_property
    def angle_range(self) -> Floats:
        """[branch, (least, most)] of the angle from the from bus to the to bus."""
        ends = (column(self.branches, field) for field in ("angle_min_deg", "angle_max_deg"))
        return np.radians(np.column_stack(tuple(ends)))

    @cached_property
    def regulated_bus(self) -> Ints:
        """The bus whose voltage each generator holds, or -1 for one that holds its Q.

        A plant follows its last unit. It holds its own bus if it, or the bus that it names, is a
        slack bus, or if that bus is not in its island.
        """
        slack, held = self.is_slack, np.full(len(self.buses), -1)
        for unit, own in zip(self.generators, self.generator_bus.tolist(), strict=True):
            far = own if unit.regulated_bus is None else self.index.get(unit.regulated_bus, own)
            if unit.holds_voltage and (slack[own] or self.buses[own].kind != "pq"):
                local = slack[own] or slack[far] or self.island[far] != self.island[own]
                held[own] = own if local else far
        return np.where(self.holds_voltage, held[self.generator_bus], -1)

    @cached_property
    def set_points(self) -> Floats:
        """The voltage at which generators hold each bus, or NaN. The last generator's counts."""
        voltages, holding = np.full(len(self.buses), np.nan), self.regulated_bus >= 0
        voltages[self.regulated_bus[holding]] = column(self.generators, "voltage")[holding]
        return voltages

    @cached_property
    def devices(self) -> list[Device]:
        """The case's devices whose sites are live."""
        return [device for device in self.case.devices if self.holds(self.sites.of(device))]

    def per_unit(self, records: Sequence[Any], field: str) -> Floats:
        """A power field of every record, on the case's base."""
        return column(records, field) / self.base_mva

    def capability(self, unit: int, p: Any) -> tuple[Any, Any]:
        """The least and the most Q on a generator's capability curve, at this P."""
        first, second = (np.array(self.generators[unit].capability) / self.base_mva).tolist()
        along = (p - first[0]) / (second[0] - first[0])
        least, most = (first[side] + along * (second[side] - first[side]) for side in (1, 2))
        return least, most

    def load_at(self, vm: Floats) -> Power:
        """What the loads draw at these voltages."""
        return load_draw(self.load_parts, vm)

    def total_load(self, vm: Floats, factor: float) -> float:
        """The active power of all loads, with those that scale times a factor."""
        added = (factor - 1) * load_draw(self.scaled_parts, vm).p.sum()
        return float(self.load_at(vm).p.sum() + added + self.dc_load.sum())

    def flows(self, vm: Floats, va: Floats, lines: Line | None = None) -> tuple[Power, Power]:
        """The power into every branch at its from and its to end, without devices."""
        near, far = (Voltage(vm[end], va[end]) for end in (self.from_bus, self.to_bus))
        return line_flows(lines or self.lines, near, far, np)

    def line_at(self, site: Site) -> tuple[int, bool]:
        """The live branch of a site, and whether the site is its from end."""
        assert site.branch is not None
        branch = self.branch_index[site.branch]
        return branch, self.branches[branch].from_bus == site.bus

    def line_from(self, branch: Any, at_from_end: Any) -> Line:
        """Lines as seen from one of their ends."""
        return seen_from(Line(*(parameter[branch] for parameter in self.lines)), at_from_end)

    def holds(self, site: Site) -> bool:
        """Whether all of a site's buses, and its branch, are live."""
        return (
            site.bus in self.index
            and (site.far_bus is None or site.far_bus in self.index)
            and (site.branch is None or site.branch in self.branch_index)
        )

    def _select(self, live: set[int]) -> None:
        case = self.case
        rows = [row for row, bus in enumerate(case.buses) if bus.number in live]
        self.bus_rows = [row for row in rows if case.buses[row].joined_to is None]
        self.joined_rows = [row for row in rows if case.buses[row].joined_to is not None]
        self.generator_rows = [
            row for row, unit in enumerate(case.generators) if unit.in_service and unit.bus in live
        ]
        self.branch_rows = [
            row
            for row, branch in enumerate(case.branches)
            if branch.in_service and branch.from_bus in live and branch.to_bus in live
        ]
        self.buses = [case.buses[row] for row in self.bus_rows]
        self.generators = [case.generators[row] for row in self.generator_rows]
        self.branches = [case.branches[row] for row in self.branch_rows]
        self.index = {bus.number: index for index, bus in enumerate(self.buses)}
        for number in (case.buses[row].number for row in self.joined_rows):
            self.index[number] = self.index[self.sites.node(number)]
        self.branch_index = {row: index for index, row in enumerate(self.branch_rows)}
        self.generator_bus = self._indices(self.generators, "bus")
        self.holds_voltage = column(self.generators, "holds_voltage").astype(bool)
        self.from_bus = self._indices(self.branches, "from_bus")
        self.to_bus = self._indices(self.branches, "to_bus")
        self.island = components(len(self.buses), self.from_bus, self.to_bus)

    def _indices(self, records: Sequence[Any], field: str) -> Ints:
        numbers = map(attrgetter(field), records)
        return np.fromiter(map(self.index.__getitem__, numbers), np.intp, len(records))

    def _unsupplied_buses(self) -> set[int]:
        """Buses that no source reaches. They are left out, unless that would drop a load."""
        case = self.case
        links = [self.sites.of(device) for device in case.devices if device.place == "pair"]
        terminals = [converter.bus for converter in case.converters if converter.in_service]
        terminals += [bus for link in links for bus in (link.bus, link.far_bus) if bus is not None]
        sources = [self.index[bus] for bus in terminals if bus in self.index]
        sources += self.generator_bus[self.holds_voltage].tolist()
        supplied = np.isin(self.island, self.island[sources])
        dead = [self.buses[index] for index in np.flatnonzero(~supplied)]
        if loaded := [str(bus.number) for bus in dead if any(attrgetter(*LOAD_FIELDS)(bus))]:
            raise CutOff(
                f"{self.case.name}: no generator in service reaches the load at bus "
                f"{', '.join(loaded[:10])}. Connect it, or mark the bus isolated."
            )
        return {number for number, index in self.index.items() if not supplied[index]}

    def _choose_references(self, is_slack: NDArray[np.bool_]) -> Ints:
        """Each island's angle reference: its first slack bus, else its largest generator's."""
        capacity = np.full(len(self.buses), -np.inf)
        pmax_mw = np.nan_to_num(column(self.generators, "pmax_mw"))
        np.maximum.at(capacity, self.generator_bus, np.where(self.holds_voltage, pmax_mw, -np.inf))
        has_source = capacity > -np.inf
        order = np.lexsort((np.where(is_slack & has_source, 0, -capacity), ~is_slack, ~has_source))
        return order[np.unique(self.island[order], return_index=True)[1]]
