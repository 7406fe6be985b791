"""External grids, generators, static generators, storage and controllable loads."""

from collections import defaultdict
from math import inf, isclose
from typing import Any

import numpy as np

from optplace.cases.errors import InputError
from optplace.cases.grid import Generator
from optplace.cases.pandapower.costs import CONSUMERS, Costs
from optplace.cases.pandapower.demand import power
from optplace.cases.pandapower.net import Net, Row
from optplace.cases.pandapower.nodes import NO_LIMITS, Nodes


class Units:
    """Reads them, and gives their buses their kind."""

    def __init__(self, net: Net, nodes: Nodes) -> None:
        self._net, self._nodes, self._costs = net, nodes, Costs(net)
        self._held: dict[int, tuple[float, str]] = {}  # by node: the voltage, and who holds it
        self._pinned: set[int] = set()
        self._slacks: set[str] = set()
        self._curves: dict[float, list[list[float]]] = defaultdict(list)
        if "q_capability_characteristic" in net.entries:
            net.each("q_capability_curve_table", self._add_point)

    def read(self) -> list[Generator]:
        """In the order of their tables. Slacks lead, since a bus's first unit balances it."""
        net = self._net
        units = net.each("ext_grid", self._ext_grid) + net.each("gen", self._gen)
        units.sort(
            key=lambda unit: unit.element.startswith("gen") and unit.element not in self._slacks
        )
        for table in ("sgen", "storage", "load"):
            units += filter(None, net.each(table, self._static))
        for node, (_, label) in self._held.items():
            if node not in self._pinned and self._nodes[node]["vmax"] == NO_LIMITS["vmax"]:
                what = "Their buses have no max_vm_pu, so an OPF may take these to runopp's 2 pu"
                net.note(what, label)
        return units

    def _ext_grid(self, row: Row) -> Generator:
        free, limits = row.flag("controllable"), self._limits(row)
        if self._hold(row, "slack", free) and self._net.has_angles:
            angle = row.number("va_degree", 0)
            if not isclose(self._nodes[self._nodes.at(row)].setdefault("va_deg", angle), angle):
                raise InputError("va_degree differs from that of another ext_grid at its bus.")
        return self._unit(row, voltage=row.positive("vm_pu"), fixed_voltage=not free, **limits)

    def _gen(self, row: Row) -> Generator:
        free, limits = row.flag("controllable", True), self._limits(row)
        if self._hold(row, "slack" if row.flag("slack") else "pv", free):
            band = row.limit("min_vm_pu", 0), row.limit("max_vm_pu", inf)
            self._nodes.narrow(self._nodes.at(row), *band)
        p_mw = self._scheduled_mw(row)
        if not free:
            limits["pmin_mw"] = limits["pmax_mw"] = row.number("p_mw")
            if row.in_service and p_mw != row.number("p_mw"):
                what = "As in runopp, an OPF holds a gen that is not controllable at p_mw, unscaled"
                self._net.note(what, row.label)
        return self._unit(
            row, p_mw=p_mw, voltage=row.positive("vm_pu"), fixed_voltage=not free, **limits
        )

    def _static(self, row: Row) -> Generator | None:
        """One that holds its Q. A load that is not controllable belongs to its bus."""
        free, sign = row.flag("controllable"), -1 if row.table in CONSUMERS else 1
        if row.table == "load" and not free:
            self._costs.of(row, free)
            return None
        output, limits = power(row), self._limits(row)
        if row.table == "sgen":
            output = complex(self._scheduled_mw(row), output.imag)
        for low, high, column in (
            ("pmin_mw", "pmax_mw", "p_mw"),
            ("qmin_mvar", "qmax_mvar", "q_mvar"),
        ):
            if not free:
                held = row.number(column, 0)
                if row.table == "sgen":  # runopp keeps even these within their limits
                    held = min(max(held, limits[low]), limits[high])
                limits[low] = limits[high] = held * row.number("scaling", 1)
            if sign < 0:
                limits[low], limits[high] = 0 - limits[high], 0 - limits[low]
        schedule = {"p_mw": sign * output.real + 0.0, "q_mvar": sign * output.imag + 0.0}
        return self._unit(row, free, holds_voltage=False, **schedule, **limits)

    def _unit(self, row: Row, priced: bool = True, **fields: Any) -> Generator:
        mva = row.limit("sn_mva", 0)
        return Generator(
            bus=self._nodes.at(row),
            element=row.label,
            name=row.name,
            in_service=row.in_service,
            base_mva=mva if 0 < mva < inf else None,
            **self._costs.of(row, priced),
            **fields,
        )

    def _scheduled_mw(self, row: Row) -> float:
        p_mw = row.number("p_mw")
        if self._net.options.flag("enforce_p_lims"):
            p_mw = min(max(p_mw, row.limit("min_p_mw", -inf)), row.limit("max_p_mw", inf))
        return p_mw * row.number("scaling", 1)

    def _limits(self, row: Row) -> dict[str, Any]:
        least, most = row.limit("min_q_mvar", -inf), row.limit("max_q_mvar", inf)
        if self._curves and row.flag("reactive_capability_curve"):
            if (curve := row.number("id_q_capability_characteristic")) not in self._curves:
                raise InputError(f"q_capability_curve_table has no curve {curve:g}.")
            p_mw, *sides = np.transpose(sorted(self._curves[curve]))
            least, most = (float(np.interp(row.number("p_mw"), p_mw, side)) for side in sides)
            what = "As in runopp, a capability curve gives fixed Q limits, those at p_mw"
            self._net.note(what, row.label)
        return {
            "pmin_mw": row.limit("min_p_mw", -inf),
            "pmax_mw": row.limit("max_p_mw", inf),
            "qmin_mvar": least,
            "qmax_mvar": most,
        }

    def _add_point(self, row: Row) -> None:
        point = [row.number(column) for column in ("p_mw", "q_min_mvar", "q_max_mvar")]
        self._curves[row.number("id_q_capability_curve")].append(point)

    def _hold(self, row: Row, kind: str, free: bool) -> bool:
        """Have its bus held at its voltage. Returns whether it works."""
        bus, vm = self._nodes.at(row), row.positive("vm_pu")
        if not (row.in_service and self._nodes.is_live(bus)):
            return False
        node, fields = self._nodes.node(bus), self._nodes[bus]
        first_vm, first = self._held.setdefault(node, (vm, row.label))
        if not isclose(vm, first_vm, rel_tol=1e-5):
            raise InputError(f"vm_pu is {vm:g}, but {first} holds the same bus at {first_vm:g}.")
        if fields["kind"] != "slack":
            fields.update(kind=kind, vm=vm)
        elif kind == "slack":
            what = "A bus's first slack takes all its balance, which runpp shares with"
            self._net.note(what, row.label)
        if kind == "slack":
            self._slacks.add(row.label)
        if not free:
            self._pinned.add(node)
        return True
