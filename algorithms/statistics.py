"""Rank statistics for comparing searches. Throughout, less is better."""

from collections.abc import Mapping, Sequence
from itertools import combinations
from math import ceil, floor
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from optplace.algorithms.problem import Rank

NOISE = 1e-7  # of a solver, relative to a value
SIGNIFICANCE = 0.05
_MOST_COUNTED = 120  # values in two samples, up to which every permutation is counted
_DRAWS, _BATCH = 20_000, 1_000


class RankTest(NamedTuple):
    """A two-sided Mann-Whitney test of a pair of samples."""

    pair: tuple[str, str]
    p_value: float  # after Holm's correction
    p_uncorrected: float
    statistic: float  # U: the pairs of runs that the first wins, and half the ties
    effect: float  # Vargha and Delaney's A: U as a share of all pairs of runs

    @property
    def significant(self) -> bool:
        """Whether a difference shows."""
        return self.p_value < SIGNIFICANCE


def noise_of(value: float) -> float:
    """A difference from this value that means nothing. Under one, it is absolute."""
    return NOISE * max(abs(value), 1.0)


def tied(first: Rank, second: Rank) -> bool:
    """Whether two ranks differ by no more than a solver's noise."""
    return all(abs(a - b) <= noise_of(a) for a, b in zip(first, second, strict=True))


def places(ranks: Sequence[Rank]) -> list[int]:
    """Each rank's place, from 1. Those that tie with the best of a place share it."""
    leaders: list[Rank] = []
    found = {}
    for rank in sorted(set(ranks)):
        if not (leaders and tied(leaders[-1], rank)):
            leaders.append(rank)
        found[rank] = len(leaders)
    return [found[rank] for rank in ranks]


def quantile(ordered: Sequence[float | None], share: float) -> float | None:
    """Interpolated among values in order of merit; None where one that it needs is missing."""
    position = share * (len(ordered) - 1)
    before, after = ordered[floor(position)], ordered[ceil(position)]
    if before is None or after is None:
        return None
    return before + (after - before) * (position % 1)


def holm(p_values: Sequence[float]) -> list[float]:
    """The p-values, corrected so that the chance of any false finding keeps to the level."""
    order = np.argsort(p_values)
    raised = np.maximum.accumulate(np.sort(p_values) * np.arange(len(order), 0, -1))
    return [min(float(raised[place]), 1.0) for place in np.argsort(order)]


def _permutation_p(own: Sequence[float], other: Sequence[float]) -> float:
    """The share of all ways to deal out the values whose rank sum lies as far from its mean.

    With ties, SciPy's normal approximation finds differences that are not there.
    """
    _, group, sizes = np.unique([*own, *other], return_inverse=True, return_counts=True)
    ranks = 2 * np.cumsum(sizes) - sizes + 1  # doubled, so that shared ranks are whole
    count, total = len(own), len(group)
    mean = count * (total + 1)
    distance = abs(ranks[group[:count]].sum() - mean)
    if total <= _MOST_COUNTED:
        ways = _ways_by_sum(ranks[group], count)
        far = abs(np.arange(len(ways)) - mean) >= distance
        return min(float(ways[far].sum() / ways.sum()), 1.0)
    deal = np.random.default_rng(0).multivariate_hypergeometric
    sums = np.concatenate(
        [deal(sizes, count, _BATCH, method="count") @ ranks for _ in range(_DRAWS // _BATCH)]
    )
    return float(np.count_nonzero(abs(sums - mean) >= distance) + 1) / (_DRAWS + 1)


def _ways_by_sum(ranks: NDArray[np.intp], count: int) -> NDArray[np.float64]:
    """For each sum, in how many ways `count` of the ranks add up to it."""
    ways = np.zeros((count + 1, np.sort(ranks)[-count:].sum() + 1))  # [ranks taken, their sum]
    ways[0, 0] = 1
    for rank in ranks.tolist():
        ways[1:, rank:] += ways[:-1, :-rank].copy()
    return np.asarray(ways[count])


def rank_tests(samples: Mapping[str, Sequence[float]]) -> list[RankTest]:
    """Test every pair of samples."""
    from scipy.stats import mannwhitneyu

    tests = []
    for first, second in combinations(samples, 2):
        own, other = samples[first], samples[second]
        result = mannwhitneyu(other, own)
        has_ties = len({*own, *other}) < len(own) + len(other)
        p_value = _permutation_p(own, other) if has_ties else float(result.pvalue)
        wins = float(result.statistic)
        tests.append(
            RankTest((first, second), p_value, p_value, wins, wins / (len(own) * len(other)))
        )
    corrected = holm([test.p_value for test in tests])
    return [test._replace(p_value=p) for test, p in zip(tests, corrected, strict=True)]
