"""The placements of least bound under a set of cuts, by branch and bound over arrays."""

import numpy as np
from numpy.typing import NDArray

from optplace.algorithms.problem import Space

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]

CELLS = 1 << 16  # children looked at in one step: this caps the memory
SCREENING_CUTS = 3
GOOD_RANK = 8  # a cut is hard to meet if even a site this high in it falls short
CUTS_AT_ONCE = 16
BLEND_STEPS = 40


def shortlist(
    space: Space, constants: Floats, benefits: Floats, length: int, target: float
) -> tuple[Indices, Floats, float]:
    """Up to `length` placements bounded under `target`, their bounds, and a floor for the rest."""
    tree = _Tree(space, constants, benefits, length, target)
    tree.descend(np.empty((1, 0), dtype=np.intp))
    return tree.order[tree.placements], tree.bounds, tree.floor


def _blend(constants: Floats, benefits: Floats, count: int) -> Floats:
    """Weights under which the mean of the cuts, itself a cut, is tight (exponentiated gradient)."""
    scores = np.zeros(len(constants))
    total = np.zeros(len(constants))
    for step in range(1, BLEND_STEPS + 1):
        weights = np.exp(scores - scores.max())
        total += step * weights / weights.sum()
        favourites = np.argsort(-(weights @ benefits), kind="stable")[:count]
        bounds = constants - benefits[:, favourites].sum(axis=1)
        scores += 4 * (bounds - bounds.max()) / ((np.ptp(bounds) or 1.0) * step**0.5)
    return total / float(total.sum())


class _Tree:
    """A node is a row of ascending positions in `order`, where each group's sites are adjacent."""

    def __init__(
        self, space: Space, constants: Floats, benefits: Floats, length: int, target: float
    ) -> None:
        self.count, self.length, self.floor = space.count, length, target
        self.placements: Indices = np.empty((0, space.count), dtype=np.intp)
        self.bounds: Floats = np.empty(0)

        # The blend goes first and the weightiest cuts next, since they prune most.
        weights = _blend(constants, benefits, space.count)
        by_weight = np.argsort(-weights, kind="stable")
        self.constants = np.append(weights @ constants, constants[by_weight])
        blended = weights @ benefits

        _, groups, sizes = np.unique(space.groups, return_inverse=True, return_counts=True)
        group_benefit = np.full(len(sizes), -np.inf)
        np.maximum.at(group_benefit, groups, blended)
        self.order = np.lexsort((groups, -group_benefit[groups]))
        groups = groups[self.order]
        ends = np.append(np.flatnonzero(np.diff(groups)) + 1, len(groups))
        self.next_group = np.repeat(ends, np.diff(ends, prepend=0))
        self.benefits = np.vstack([blended, benefits[by_weight]])[:, self.order]

        # reach[r][cut, position]: the most that this site and r later ones are worth together.
        self.reach = [self.benefits]
        for _ in range(1, space.count):
            onward = np.full((len(self.constants), len(groups) + 1), -np.inf)
            np.maximum.accumulate(self.reach[-1][:, ::-1], axis=1, out=onward[:, -2::-1])
            self.reach.append(self.benefits + onward[:, self.next_group])
        rank = -min(GOOD_RANK, len(groups))
        self.good_reach = [np.partition(each, rank)[:, rank].copy() for each in self.reach]

    def descend(self, parents: Indices) -> None:
        """Visit all that lies under these nodes and the floor, most promising first."""
        nodes, bounds = self._children(parents)
        if nodes.shape[1] == self.count:
            self._keep(nodes, bounds)
            return
        by_bound = np.argsort(bounds, kind="stable")
        widest = max(CELLS // max(self.benefits.shape), 1)
        start = 0
        while start < len(nodes) and bounds[by_bound[start]] < self.floor:
            rows = by_bound[start : start + min(start + 1, widest)]  # few at first: a quick floor
            self.descend(nodes[rows[bounds[rows] < self.floor]])
            start += len(rows)

    def _children(self, parents: Indices) -> tuple[Indices, Floats]:
        depth = parents.shape[1]
        reach = self.reach[self.count - depth - 1]
        left = self.constants[:, None] - self.benefits[:, parents].sum(axis=2)
        first = self.next_group[parents[:, -1]] if depth else np.zeros(1, dtype=np.intp)

        # Screen all children by the blend and by the cuts hardest for their own parent to meet.
        useful = np.flatnonzero(left[0].min() - reach[0] < self.floor)
        span = slice(first.min(), useful.max(initial=-1) + 1)
        screen = left[0][:, None] - reach[0, span]
        hardness = left - self.good_reach[self.count - depth - 1][:, None]
        each = np.arange(len(parents))
        for _ in range(SCREENING_CUTS):
            hardest = hardness.argmax(axis=0)
            hardness[hardest, each] = -np.inf
            np.maximum(screen, left[hardest, each][:, None] - reach[hardest, span], out=screen)
        later = np.arange(span.start, span.stop) >= first[:, None]
        rows, columns = np.nonzero((screen < self.floor) & later)
        bounds, positions = screen[rows, columns], columns + span.start
        start = 1
        while start < len(left) and len(rows):
            cuts = slice(start, start + min(start, CUTS_AT_ONCE))
            bounds = np.maximum(bounds, (left[cuts, rows] - reach[cuts, positions]).max(axis=0))
            alive = bounds < self.floor
            rows, positions, bounds = rows[alive], positions[alive], bounds[alive]
            start = cuts.stop
        return np.column_stack([parents[rows], positions]), bounds

    def _keep(self, placements: Indices, bounds: Floats) -> None:
        if not len(bounds):
            return
        bounds = np.concatenate([self.bounds, bounds])
        best = np.argsort(bounds, kind="stable")[: self.length]
        self.placements = np.concatenate([self.placements, placements])[best]
        self.bounds = bounds[best]
        if len(best) == self.length:
            self.floor = float(self.bounds[-1])
