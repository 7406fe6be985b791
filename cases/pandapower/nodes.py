"""A net's buses: those that switches join, those that its elements add, and those left dead."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

from optplace.cases.errors import InputError, nearest_number
from optplace.cases.grid import Branch, Bus
from optplace.cases.pandapower.net import Net, Row, about

NO_LIMITS = {"vmin": 0.0, "vmax": 2.0}  # runopp's
_SWITCHED = {"l": "line", "t": "trafo", "t3": "trafo3w"}
_ENDS = {"line": ("from", "to"), "trafo": ("hv", "lv"), "trafo3w": ("hv", "mv", "lv")}
_VECTOR_GROUP_DEG = 30


class Nodes:
    """The fields of each bus so far. Of buses that are joined, one is the node of them all."""

    def __init__(self, net: Net) -> None:
        self._net = net
        self._fields = {fields["number"]: fields for fields in net.each("bus", _bus)}
        self._own = frozenset(self._fields)
        self._first_added = max(1000, 10 ** len(str(max(self._own, default=0))))
        self._node: dict[int, int] = {}
        self._open: set[tuple[str, int]] = set()
        self._branches = {row.label: row for table in _ENDS for row in net.rows(table)}
        self._neighbours: dict[int, list[int]] = defaultdict(list)
        self.resistive_switches: list[Row] = []
        net.each("switch", self._switch)
        self._join()

    def at(self, row: Row, column: str = "bus") -> int:
        """The bus that a cell names."""
        if (bus := row.whole(column)) not in self._own:
            raise InputError(f"{column}: there is no bus {bus}. {nearest_number(bus, self._own)}")
        return bus

    def node(self, bus: int) -> int:
        """The bus itself, or the one that stands for all that are joined to it."""
        return self._node.get(bus, bus)

    def __getitem__(self, bus: int) -> dict[str, Any]:
        """The fields of a bus's node."""
        return self._fields[self.node(bus)]

    def kv(self, bus: int) -> float:
        """The nominal voltage."""
        return float(self[bus]["base_kv"])

    def base_ohm(self, bus: int) -> float:
        """The impedance of 1 pu."""
        return self.kv(bus) ** 2 / self._net.base_mva

    def is_live(self, bus: int) -> bool:
        """Whether it is in service, and not yet found to be cut off."""
        return bool(self[bus]["kind"] != "isolated")

    def is_open(self, row: Row, bus: int) -> bool:
        """Whether a switch parts a branch from this bus."""
        return (row.label, bus) in self._open

    def draw(self, bus: int, prefix: str, mva: complex) -> None:
        """Add to one of a node's loads, as `current_load`."""
        fields = self[bus]
        for key, value in ((f"{prefix}_mw", mva.real), (f"{prefix}_mvar", mva.imag)):
            fields[key] = fields.get(key, 0.0) + value

    def narrow(self, bus: int, vmin: float, vmax: float) -> None:
        """Have a node keep these limits too."""
        fields = self[bus]
        fields.update(vmin=max(vmin, fields["vmin"]), vmax=min(vmax, fields["vmax"]))

    def add(self, name: str, like: int, **fields: Any) -> int:
        """A bus inside an element. Its number has more digits than any of the net's."""
        number = self._first_added + len(self._fields) - len(self._own)
        shared = {key: self[like][key] for key in ("base_kv", "area", "vmin", "vmax")}
        own = {"number": number, "name": name, "kind": "pq", "auxiliary": True}
        self._fields[number] = shared | own | fields
        return number

    def energise(self, branches: Iterable[Branch]) -> None:
        """Isolate what no slack bus reaches. The rest get a first angle."""
        steps: dict[int, list[tuple[int, float]]] = defaultdict(list)
        for branch in branches:
            if branch.in_service and self.is_live(branch.from_bus) and self.is_live(branch.to_bus):
                near, far = self.node(branch.from_bus), self.node(branch.to_bus)
                turn = _VECTOR_GROUP_DEG * round(branch.shift_deg / _VECTOR_GROUP_DEG)
                steps[near].append((far, -turn))
                steps[far].append((near, turn))
        queue = [number for number, fields in self._fields.items() if fields["kind"] == "slack"]
        if not queue:
            raise InputError("the net has no ext_grid in service, and no gen with slack=True.")
        reached = set(queue)
        for near in queue:
            for far, step in steps[near]:
                if far not in reached:
                    self._fields[far]["va_deg"] = self._fields[near].get("va_deg", 0.0) + step
                    reached.add(far)
                    queue.append(far)
        dead = [bus for bus in self._fields if self.is_live(bus) and self.node(bus) not in reached]
        for bus in dead:
            self._fields[bus]["kind"] = "isolated"
            if bus in self._own:
                what = (
                    "No slack bus reaches these, so as in runpp they and all on them are left out"
                )
                self._net.note(what, f"bus {bus}")

    def records(self) -> tuple[Bus, ...]:
        """The net's buses in its own order, and then those added."""
        buses = []
        for number, fields in self._fields.items():
            with about(f"bus {number}"):
                buses.append(Bus(**fields))
        return tuple(buses)

    def _switch(self, row: Row) -> None:
        bus, closed = self.at(row), row.flag("closed", True)
        kind = row.word("et", ("b", *_SWITCHED))
        if not kind:
            raise InputError("et is missing.")
        if kind != "b":
            if not closed:
                self._part(row, f"{_SWITCHED[kind]} {row.whole('element')}", bus)
            return
        far = self.at(row, "element")
        if not (closed and self.is_live(bus) and self.is_live(far)) or bus == far:
            return
        if row.number("z_ohm", 0) > 0:
            self.resistive_switches.append(row)
        elif self.kv(bus) != self.kv(far):
            raise InputError(f"it joins buses of {self.kv(bus):g} and {self.kv(far):g} kV.")
        else:
            self._neighbours[bus].append(far)
            self._neighbours[far].append(bus)

    def _part(self, switch: Row, label: str, bus: int) -> None:
        if (row := self._branches.get(label)) is None or row.cells.get("in_service") == 0:
            return
        with about(label):
            ends = [row.whole(f"{end}_bus") for end in _ENDS[row.table]]
        if bus not in ends:
            if row.table == "trafo3w":
                raise InputError(f"bus {bus} is not a terminal of {label}.")
            what = "These are at neither end, so as in runpp they open a from_bus or an lv_bus"
            self._net.note(what, switch.label)
            bus = ends[row.table == "trafo"]
        self._open.add((label, bus))

    def _join(self) -> None:
        """A bus that has a load is a group's node, so that a profile can name it."""
        loaded = set(self._net.each("load", lambda row: self.at(row) if row.in_service else None))
        for node in sorted(self._neighbours, key=lambda bus: (bus not in loaded, bus)):
            group = [] if node in self._node else [node]
            for bus in group:
                for far in self._neighbours[bus]:
                    if far != node and far not in self._node:
                        fields = self._fields[far]
                        self.narrow(node, fields["vmin"], fields["vmax"])
                        fields["joined_to"] = self._node[far] = node
                        group.append(far)


def _bus(row: Row) -> dict[str, Any]:
    zone = row.cells.get("zone")
    is_number = isinstance(zone, int | float) and 0 <= zone < 1e9 and zone == int(zone)
    return {
        "number": row.index,
        "name": row.name,
        "kind": "pq" if row.in_service else "isolated",
        "base_kv": row.positive("vn_kv"),
        "area": int(row.number("zone")) if is_number else 1,
        "vmin": row.limit("min_vm_pu", NO_LIMITS["vmin"]),
        "vmax": row.limit("max_vm_pu", NO_LIMITS["vmax"]),
    }
