"""Which nodes hang together."""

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
