"""An operating point as a graph of buses and lines, with the devices that stand on them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from optplace._studies.shared.point.keys import apparent_mva
from optplace.cases.devices import DEVICES, Link
from optplace.formulations.network import Network

FULL = 0.9995  # a loading that reads as 100.0%


class Node(NamedTuple):
    """`role` is bus, generator or dc."""

    label: str
    role: str


class Edge(NamedTuple):
    """`role` is branch, open, dc or lead. Only a branch has a flow and, if rated, a loading."""

    start: Node
    end: Node
    role: str
    key: object = None  # tells parallel edges apart
    mva: float = 0.0
    loading: float | None = None
    mva_before: float | None = None  # without the new devices
    loading_before: float | None = None

    @property
    def ends(self) -> tuple[Node, Node]:
        """The two nodes."""
        return self.start, self.end

    @property
    def peak(self) -> float:
        """The higher loading, of before and after."""
        return max(self.loading or 0, self.loading_before or 0)

    @property
    def relief(self) -> float:
        """By how much the new devices lower the loading."""
        return (self.loading_before or 0) - (self.loading or 0) if self.loading_before else 0

    @property
    def note(self) -> str:
        """The loading, or how it changes; nothing if it does not."""
        shown = [f"{each:.0%}" for each in (self.loading_before, self.loading) if each is not None]
        return " → ".join(shown) if len(set(shown)) == len(shown) else ""


class Symbol(NamedTuple):
    """A device at `bus`, on its end of an `edge` unless the `shape` is shunt."""

    shape: str  # series, shunt or converter
    noun: str
    label: str
    is_new: bool
    bus: Node
    edge: Edge | None = None


@dataclass(frozen=True)
class Diagram:
    """The loadings of the `noted` edges are written beside them."""

    nodes: list[Node]
    edges: list[Edge]
    symbols: Sequence[Symbol] = ()
    noted: Sequence[Edge] = ()


def diagram_of(
    network: Network, keys: dict[str, Any], before: dict[str, Any] | None, chosen: Sequence[str]
) -> Diagram:
    """The graph of `point_keys`. `chosen` names the sites of new devices."""
    generating = set(network.generator_bus.tolist())
    nodes = [
        Node(str(bus.number), "generator" if index in generating else "bus")
        for index, bus in enumerate(network.buses)
    ]
    buses = {number: nodes[index] for number, index in network.index.items()}  # joined, they share
    branches = {}
    # By the case's own ends: a back-to-back link's line side is no bus to a reader.
    for row, line in enumerate(network.case.branches):
        if line.from_bus in buses and line.to_bus in buses:
            now, old = keys["branches"][row], before and before["branches"][row]
            branches[row] = Edge(
                buses[line.from_bus],
                buses[line.to_bus],
                "branch" if row in network.branch_index else "open",
                row,
                apparent_mva(now),
                now["loading"],
                *((apparent_mva(old), old["loading"]) if old else ()),
            )
    edges, symbols = list(branches.values()), []
    for device in keys["devices"]:
        record, site, bus = DEVICES[device["kind"]], device["site"], buses[device["bus"]]
        edge = branches[device["branch"] - 1] if "branch" in device else None
        shape = "converter" if issubclass(record, Link) else "series" if edge else "shunt"
        symbol = Symbol(shape, record.noun, f"{record.kind.upper()} {site}", site in chosen, bus)
        if record.place == "pair":
            far = buses[network.sites.pair(site).far_bus or 0]
            edges.append(edge := Edge(bus, far, "dc", symbol.label))
            symbols.append(symbol._replace(label="", bus=far, edge=edge))
        symbols.append(symbol._replace(edge=edge))
    dc = {row["bus"]: Node(f"DC {row['bus']}", "dc") for row in keys.get("dc_buses", ())}
    edges += [
        Edge(dc[r["from"]], dc[r["to"]], "dc", r["branch"]) for r in keys.get("dc_branches", ())
    ]
    converters = []
    for index, row in enumerate(keys.get("converters", ())):
        edges.append(lead := Edge(buses[row["bus"]], dc[row["dc_bus"]], "lead", index))
        converters.append((lead.start, lead))
    terminals = [buses[row["bus"]] for row in keys.get("lcc_converters", ())]
    for index, ends in enumerate(zip(terminals[::2], terminals[1::2], strict=True)):
        edges.append(cable := Edge(*ends, "dc", index))
        converters += [(bus, cable) for bus in ends]
    symbols += [Symbol("converter", "converter", "", False, *each) for each in converters]
    return Diagram([*nodes, *dc.values()], edges, symbols)
