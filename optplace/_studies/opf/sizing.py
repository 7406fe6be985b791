"""One size for each device, for all operating points together.

Without the devices' price the score is nearly convex in their sizes, and the multipliers of the
held sizes give its slopes. So each trial adds a cutting plane, and the price is taken as it is.
"""

from collections.abc import Callable, Sequence
from typing import Protocol, TypeVar

import numpy as np

from optplace.algorithms.statistics import NOISE
from optplace.formulations.network import Floats
from optplace.formulations.opf.candidates import NewDevice
from optplace.formulations.opf.objectives import Objective

SMALLEST_BUILT_MVAR = 0.1
_MOST_TRIALS = 20
_STEP_MVAR = 1e-3


class Sized(Protocol):
    """A placement that was solved with its sizes held."""

    @property
    def size_slopes(self) -> dict[NewDevice, float]:
        """The score's derivative by each size, with the price."""

    def rank(self) -> tuple[int, float]:
        """The points without a solution, and the score."""


_S = TypeVar("_S", bound=Sized)


def best_sized(
    solve: Callable[[dict[NewDevice, float]], _S],
    objective: Objective,
    start: dict[NewDevice, float],
    largest: Sequence[float],
    tolerance: Callable[[_S], float] = lambda _: 0.0,
    reach: float = 1e4,
) -> _S:
    """The best trial, once no sizes within a factor `reach` of it promise `tolerance` more."""
    sites, high = list(start), np.maximum(largest, SMALLEST_BUILT_MVAR)

    def price(sizes: Floats) -> float:
        charge, pairs = objective.charge, zip(sites, sizes.tolist(), strict=True)
        return float(sum(charge(s.price, size) for s, size in pairs if charge and s.price))

    trial = np.clip(list(start.values()), SMALLEST_BUILT_MVAR, high)
    tried: list[tuple[Floats, _S]] = []
    for _ in range(_MOST_TRIALS):
        tried.append((trial, solve(dict(zip(sites, trial.tolist(), strict=True)))))
        at, best = min(tried, key=lambda pair: pair[1].rank())
        unsolved, score = best.rank()
        if tried[-1][1].rank()[0] > unsolved:  # too small to give some point a solution
            trial = (trial + at) / 2
        else:
            alike = [(sizes, each) for sizes, each in tried if each.rank()[0] == unsolved]
            cuts = np.array([_cut(sizes, each, sites, price) for sizes, each in alike])
            box = np.maximum(at / reach, SMALLEST_BUILT_MVAR), np.minimum(at * reach, high)
            promised, trial = _lowest(cuts, price, [sizes for sizes, _ in alike], *box)
            if score - promised <= max(tolerance(best), NOISE * abs(score)):
                break
            short = (sizes for sizes, each in tried if each.rank()[0] > unsolved)
            for sizes in short:
                trial = (sizes + at) / 2 if (trial <= sizes + _STEP_MVAR).all() else trial
        if any(np.abs(trial - sizes).max() < _STEP_MVAR for sizes, _ in tried):
            break
    return best


def _cut(
    sizes: Floats, solved: Sized, sites: list[NewDevice], price: Callable[[Floats], float]
) -> Floats:
    """The tangent to the score less the price: its value at no size, then its slopes."""
    steps = _STEP_MVAR * np.eye(len(sites))
    own = [(price(sizes + step) - price(sizes - step)) / (2 * _STEP_MVAR) for step in steps]
    slopes = np.array([solved.size_slopes.get(site, 0.0) for site in sites]) - own
    return np.append(solved.rank()[1] - price(sizes) - slopes @ sizes, slopes)


def _lowest(
    cuts: Floats, price: Callable[[Floats], float], starts: list[Floats], low: Floats, high: Floats
) -> tuple[float, Floats]:
    """The least of the highest cut plus the price, and where. The price is not convex."""
    from scipy.optimize import minimize

    def highest(sizes: Floats) -> Floats:
        return np.asarray(cuts[:, 0] + cuts[:, 1:] @ sizes)

    level, scale = highest(high).max(), price(high) or 1.0

    def descend(sizes: Floats) -> Floats:  # in shares of `high`, with a variable above the cuts
        found = minimize(  # type: ignore[call-overload]
            lambda z: z[-1] + price(z[:-1] * high) / scale,
            np.append(sizes / high, (highest(sizes).max() - level) / scale),
            method="SLSQP",
            bounds=[*((least, 1.0) for least in low / high), (None, None)],
            constraints={
                "type": "ineq",
                "fun": lambda z: z[-1] - (highest(z[:-1] * high) - level) / scale,
            },
            tol=1e-10,
        )
        return np.asarray(np.clip(found.x[:-1] * high, low, high))

    ends = [descend(np.clip(sizes, low, high)) for sizes in (*starts, low, high)]
    values = [float(highest(sizes).max()) + price(sizes) for sizes in ends]
    return min(values), ends[int(np.argmin(values))]
