"""An operating point as a graph of labelled boxes and lines."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple

from optplace._studies.shared.point.keys import apparent_mva
from optplace.cases.devices import DEVICES, Link
from optplace.formulations.network import Network


class Node(NamedTuple):
    """`role` is bus, generator, dc, device or chosen."""

    label: str
    role: str


class Edge(NamedTuple):
    """`role` is branch, open, dc or lead. Only a branch has a flow and, if rated, a loading."""

    start: Node
    end: Node
    role: str
    mva: float = 0.0
    loading: float | None = None


@dataclass(frozen=True)
class Diagram:
    """A device is a box of its own, in its line or beside its bus."""

    nodes: list[Node]
    edges: list[Edge]

    def neighbourhood(self, most: int) -> "Diagram":
        """At most so many nodes, the nearest to the chosen sites and to the heaviest branch."""
        if len(self.nodes) <= most:
            return self
        neighbours = defaultdict(list)
        for start, end, *_ in self.edges:
            neighbours[start].append(end)
            neighbours[end].append(start)
        heaviest = sorted(self.edges, key=lambda edge: (edge.loading or 0, edge.mva))[-1:]
        queue = [node for node in self.nodes if node.role == "chosen"]
        queue += [edge.start for edge in heaviest if edge.start not in queue]
        for node in queue:
            if len(queue) >= most:
                break
            queue += [near for near in dict.fromkeys(neighbours[node]) if near not in queue]
        kept = set(queue[:most])
        return Diagram(queue[:most], [e for e in self.edges if {e.start, e.end} <= kept])


def diagram_of(network: Network, keys: dict[str, Any], chosen: Sequence[str]) -> Diagram:
    """The graph of `point_keys`. `chosen` names the sites of new devices."""
    generating = {unit.bus for unit in network.generators}
    line_sides = [row["bus"] for row in keys["buses"][len(network.case.buses) :]]
    buses = {
        number: Node(str(number), "generator" if number in generating else "bus")
        for number in (*network.index, *line_sides)
    }
    nodes, edges = list(buses.values()), []
    paths = {
        row: [buses[branch["from"]], buses[branch["to"]]]
        for row, branch in enumerate(keys["branches"])
        if branch["from"] in buses and branch["to"] in buses
    }
    for device in keys["devices"]:
        kind, site, bus = device["kind"], device["site"], buses[device["bus"]]
        box = Node(f"{kind.upper()} {site}", "chosen" if site in chosen else "device")
        nodes.append(box)
        if issubclass(DEVICES[kind], Link):
            far = line_sides.pop(0) if "branch" in device else network.sites.pair(site).far_bus
            edges += [Edge(bus, box, "dc"), Edge(box, buses[far], "dc")]
        elif "branch" in device:
            path = paths[device["branch"] - 1]
            path.insert(1 if path[0] == bus else -1, box)
        else:
            edges.append(Edge(bus, box, "lead"))
    for row, path in paths.items():
        branch, role = keys["branches"][row], "branch" if row in network.branch_index else "open"
        edges += [
            Edge(*ends, role, apparent_mva(branch), branch["loading"]) for ends in pairwise(path)
        ]
    dc = {row["bus"]: Node(f"DC {row['bus']}", "dc") for row in keys.get("dc_buses", ())}
    edges += [Edge(dc[row["from"]], dc[row["to"]], "dc") for row in keys.get("dc_branches", ())]
    edges += [Edge(buses[c["bus"]], dc[c["dc_bus"]], "lead") for c in keys.get("converters", ())]
    return Diagram(list(dict.fromkeys([*nodes, *dc.values()])), edges)
