"""Which nodes hang together."""

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components


def components(nodes: int, starts: ArrayLike, ends: ArrayLike) -> NDArray[np.intp]:
    """The number of each node's connected component, given the two ends of each edge."""
    edges = np.asarray(starts, np.intp), np.asarray(ends, np.intp)
    links = coo_array((np.ones(len(edges[0])), edges), (nodes, nodes))
    return connected_components(links, directed=False)[1].astype(np.intp)
