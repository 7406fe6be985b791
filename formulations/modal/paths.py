"""Which states of a linear system lie between its inputs and its outputs."""

import numpy as np
from numpy.typing import NDArray

from optplace.formulations.network import Floats


def on_a_path(a: Floats, b: Floats, c: Floats) -> NDArray[np.bool_]:
    """The states that an input moves and that move an output, by the matrices' zeros alone.

    No feedback moves the eigenvalues of the others. Equal lags in a row, which inverters' unused
    paths are full of, would leave the whole without a basis of eigenvectors.
    """
    feeds = a != 0
    return _reached(feeds, b.any(axis=1)) & _reached(feeds.T, c.any(axis=0))


def _reached(feeds: NDArray[np.bool_], first: NDArray[np.bool_] | np.bool_) -> NDArray[np.bool_]:
    found = new = np.array(first, bool)
    while new.any():
        new = feeds[:, new].any(axis=1) & ~found
        found = found | new
    return found
