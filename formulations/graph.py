"""Which nodes hang together."""

from heapq import heappop, heappush

import numpy as np
from numpy.typing import ArrayLike, NDArray


def components(nodes: int, starts: ArrayLike, ends: ArrayLike) -> NDArray[np.intp]:
    """The number of each node's connected component, given the two ends of each edge.

    SciPy has this too, but Pyomo imports most of SciPy once any is in, and an OPF needs none.
    """
    edges = np.array([starts, ends], np.intp).reshape(2, -1)
    root = np.arange(nodes)
    while not np.array_equal(*(roots := root[edges])):
        np.minimum.at(root, roots.max(axis=0), roots.min(axis=0))
        while ((above := root[root]) != root).any():
            root = above
    return np.unique(root, return_inverse=True)[1]


def potentials(
    nodes: int,
    starts: NDArray[np.intp],
    ends: NDArray[np.intp],
    lengths: NDArray[np.float64],
    rises: NDArray[np.float64],
    roots: NDArray[np.intp],
) -> NDArray[np.float64]:
    """Each node's sum of the edges' `rises` from its root, along the shortest spanning tree."""
    edges: list[list[tuple[float, int, float]]] = [[] for _ in range(nodes)]
    columns = (each.tolist() for each in (starts, ends, lengths, rises))
    for start, end, length, rise in zip(*columns, strict=True):
        edges[start].append((length, end, rise))
        edges[end].append((length, start, -rise))
    found: dict[int, float] = {}
    frontier = [(0.0, root, 0.0) for root in sorted(roots.tolist())]
    while frontier:
        _, node, value = heappop(frontier)
        if node not in found:
            found[node] = value
            for length, other, rise in edges[node]:
                heappush(frontier, (length, other, value + rise))
    return np.array([found[node] for node in range(nodes)])
