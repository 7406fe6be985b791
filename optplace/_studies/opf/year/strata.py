"""Groups of like rows, each with one that stands for it."""

import heapq
from typing import NamedTuple

import numpy as np

from optplace.formulations.network import Floats, Ints

_POWER_STEPS = 12


class Stratum(NamedTuple):
    """`typical` is the member nearest to the weighted mean."""

    typical: int
    members: Ints


def strata(features: Floats, weights: Floats, count: int) -> list[Stratum]:
    """At most `count` groups of the rows of `features`, in the order of their typical rows.

    The group with the largest weighted spread is halved along its main axis, again and again. So
    a rare row that is unlike the others ends up nearly alone. No chance is involved.
    """
    weights = np.maximum(weights, 1e-9 * weights.max())

    def centred(members: Ints) -> Floats:
        rows = features[members]
        return np.asarray(rows - np.average(rows, axis=0, weights=weights[members]))

    def entry(members: Ints) -> tuple[float, int, Ints]:
        squares = np.square(centred(members)).sum(axis=1)
        alike = (features[members] == features[members[0]]).all()
        # Neyman's allocation: by the group's weight times its standard deviation.
        spread = 0.0 if alike else float(weights[members] @ squares * weights[members].sum())
        return -spread, int(members[squares.argmin()]), members

    heap = [entry(np.arange(len(features)))]
    while len(heap) < count and heap[0][0] < 0:
        _, typical, members = heapq.heappop(heap)
        rows = centred(members)
        axis = rows[np.square(rows).sum(axis=1).argmax()]
        for _ in range(_POWER_STEPS):
            axis = (weights[members] * (rows @ (axis / np.abs(axis).max()))) @ rows
        side = rows @ axis > 0
        if side.all() or not side.any():  # they differ by rounding alone
            heapq.heappush(heap, (0.0, typical, members))
        else:
            heapq.heappush(heap, entry(members[side]))
            heapq.heappush(heap, entry(members[~side]))
    return [Stratum(*each[1:]) for each in sorted(heap, key=lambda each: each[1])]
