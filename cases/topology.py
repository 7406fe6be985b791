"""Which branches hold a grid together."""

from collections import defaultdict
from collections.abc import Iterable


def bridges(edges: Iterable[tuple[int, int]]) -> set[int]:
    """The places in `edges` of those that lie on no loop, by Tarjan's depth-first search.

    NetworkX has this too, but importing it takes longer than a small grid's outages.
    """
    around: dict[int, list[tuple[int, int]]] = defaultdict(list)
    for edge, (start, end) in enumerate(edges):
        around[start].append((end, edge))
        around[end].append((start, edge))
    depth: dict[int, int] = {}
    reach: dict[int, int] = {}  # the least depth to which a loop leads back from a node's subtree
    found = set()
    for root in around:
        if root in depth:
            continue
        depth[root] = reach[root] = 0
        path = [(root, -1, iter(around[root]))]
        while path:
            node, entry, rest = path[-1]
            for other, edge in rest:
                if other not in depth:
                    depth[other] = reach[other] = len(path)
                    path.append((other, edge, iter(around[other])))
                    break
                if edge != entry:
                    reach[node] = min(reach[node], depth[other])
            else:
                path.pop()
                if path:
                    reach[path[-1][0]] = min(reach[path[-1][0]], reach[node])
                    if reach[node] == depth[node]:
                        found.add(entry)
    return found
