"""Candidates as points of the unit box, and ranks as single numbers."""

from collections.abc import Sequence
from math import asinh, inf

from optplace.algorithms.problem import Candidate, Rank, Space

TIER = 1e20  # beyond any objective's value, yet its square is finite
_ASINH_SPAN = 1500  # more than the range of asinh over all floats


def dimension(space: Space) -> int:
    """Each device has a coordinate for its site, unless the sites are fixed, and then its genes."""
    return space.count * (space.genes + _has_site(space))


def decoded(space: Space, point: Sequence[float]) -> Candidate:
    """Sites share [0, 1] equally. One whose group is taken gives way to the next that is free."""
    width, sites, has_site = len(point) // space.count, len(space.groups), _has_site(space)
    chosen = {}
    for device in range(space.count):
        row = point[device * width : (device + 1) * width]
        site = min(int(row[0] * sites), sites - 1) if has_site else device
        while space.groups[site] in chosen:
            site = (site + 1) % sites
        chosen[space.groups[site]] = site, tuple(row[has_site:])
    placed, genes = zip(*sorted(chosen.values()), strict=True)
    return Candidate(placed, genes if space.genes else ())


def encoded(space: Space, candidate: Candidate) -> list[float]:
    """A point that stands for a candidate with genes."""
    point = []
    for site, genes in zip(candidate.sites, candidate.genes, strict=True):
        point += [(site + 0.5) / len(space.groups)] * _has_site(space) + list(genes)
    return point


def score(rank: Rank, usually_unsolved: int) -> float:
    """The value itself; but a violation, or another count of unsolved scenarios, is a tier apart.

    No weight could put every violation behind every value. Within a tier, asinh keeps the order.
    """
    failed, unsolved, violation, value = rank
    if failed:
        return inf
    if tier := 2 * (unsolved - usually_unsolved) + (violation > 0):
        return TIER * (tier + asinh(violation or value) / _ASINH_SPAN)
    return min(max(value, -TIER / 2), TIER / 2)


def _has_site(space: Space) -> bool:
    return not (space.genes and space.sites_are_fixed)
