"""The part of a network that matters: its new devices, and its congestion."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from heapq import heappop, heappush
from itertools import count, islice

from optplace._studies.shared.point.diagram import FULL, Diagram, Edge, Node

_MOST_NOTED = 4
_HEAVIEST_NOTED = 3
_LONGEST_PATH = 7  # buses from a device to a congested branch, beyond which they stand apart
_RELIEVED = 0.005


def with_congestion(diagram: Diagram) -> Diagram:
    """Note the branches that were full before the new devices, or else the most loaded.

    Those that the devices unload come first, and then the nearest to them. The branch that takes
    on most is noted too.
    """
    branches = [edge for edge in diagram.edges if edge.role == "branch"]
    if full := [edge for edge in branches if (edge.loading_before or 0) >= FULL]:
        order = {node: rank for rank, (node, _) in enumerate(_outwards(diagram, _sites(diagram)))}
        full.sort(
            key=lambda edge: (
                -edge.relief * (edge.relief > _RELIEVED),
                min(order.get(node, len(order)) for node in edge.ends),
            )
        )
        taker = min(branches, key=lambda edge: edge.relief * edge.peak)
        noted = full[:_MOST_NOTED] + [taker] * (taker.relief < -_RELIEVED)
        return replace(diagram, noted=list(dict.fromkeys(noted)))
    branches.sort(key=lambda edge: (edge.peak, edge.mva), reverse=True)
    return replace(diagram, noted=branches[:_HEAVIEST_NOTED])


def part_of(diagram: Diagram, most: int) -> Diagram:
    """At most so many nodes: the new devices', the noted branches', and what lies about them."""
    sites = _sites(diagram)
    core, towards = [*sites], dict(_outwards(diagram, sites))
    core += [node for edge in diagram.noted for node in edge.ends]
    for edge in diagram.noted:
        path = [edge.start]
        while len(path) <= _LONGEST_PATH and (nearer := towards.get(path[-1])):
            path.append(nearer)
        core += path * (path[-1] in sites)
    changed = any(edge.mva_before is not None for edge in diagram.edges)

    def weight(edge: Edge) -> float:
        return abs(edge.mva - (edge.mva_before or 0)) if changed else edge.mva

    usual = max([1e-3, *(weight(e) for e in diagram.edges if e.start in core or e.end in core)]) / 4
    # It reaches further along the corridors that carry the power, or the change in it.
    reached = _outwards(diagram, core or diagram.nodes[:1], lambda e: usual / (usual + weight(e)))
    nodes = [node for node, _ in islice(reached, most)]
    kept = set(nodes)
    edges = [edge for edge in diagram.edges if kept.issuperset(edge.ends)]
    symbols = [s for s in diagram.symbols if s.bus in kept and s.edge in (None, *edges)]
    return Diagram(nodes, edges, symbols, [edge for edge in diagram.noted if edge in edges])


def _sites(diagram: Diagram) -> list[Node]:
    new = (symbol for symbol in diagram.symbols if symbol.is_new)
    return [node for symbol in new for node in (symbol.edge.ends if symbol.edge else [symbol.bus])]


def _outwards(
    diagram: Diagram, starts: Iterable[Node], length: Callable[[Edge], float] = lambda _: 1
) -> Iterator[tuple[Node, Node | None]]:
    """Each node by its distance from the starts, with its neighbour on the way to them."""
    neighbours = defaultdict(list)
    for edge in diagram.edges:
        neighbours[edge.start].append((edge.end, edge))
        neighbours[edge.end].append((edge.start, edge))
    turn, seen = count(), set()
    queue: list[tuple[float, int, Node, Node | None]] = [(0, next(turn), n, None) for n in starts]
    while queue:
        distance, _, node, nearer = heappop(queue)
        if node not in seen:
            seen.add(node)
            yield node, nearer
            for far, edge in neighbours[node]:
                heappush(queue, (distance + length(edge), next(turn), far, node))
