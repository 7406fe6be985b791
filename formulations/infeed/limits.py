"""The standard and modal criteria, and where they are first lost along a line."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from scipy.optimize import brentq

from optplace.formulations.errors import NoSolution
from optplace.formulations.infeed.model import Array, Inverter, Links, Point

Margin = Callable[[Point], float]

LEAST_CURRENT, MOST_CURRENT = 0.01, 1000.0
LEAST_ESCR = 0.05
_STRIDE = 0.05  # of a value's size, or of 1 if that is more
_HALVINGS = 12


def standard_margin(point: Point, link: int | None = None) -> float:
    """dP/dI of a link with the other currents held, or the least of all links'."""
    slopes = np.diag(point.jacobian)
    return float(slopes.min() if link is None else slopes[link])


def modal_margin(point: Point) -> float:
    """The least eigenvalue of J."""
    return float(np.linalg.eigvals(point.jacobian).real.min())


def modes_of(point: Point) -> tuple[Array, Array]:
    """J's eigenvalues, least first, and a row of the links' shares in each."""
    values, vectors = np.linalg.eig(point.jacobian)
    order = np.argsort(values.real)
    shares = np.abs(vectors.T * np.linalg.inv(vectors))[order]
    return values.real[order], shares / shares.sum(axis=1, keepdims=True)


def changed(values: Array, where: int | tuple[int, int], to: float | Array) -> Array:
    """A copy with one or two entries replaced."""
    copy = values.copy()
    copy[np.array(where)] = to
    return copy


def walk(
    links: Links, start: Point, currents: Array, escr: Array, stride: float = _STRIDE
) -> Iterator[Point]:
    """Points from `start` straight to these currents and ESCRs, as far as solutions exist."""
    point, goal, halvings = start, np.r_[currents, escr], 0
    yield point
    while halvings < _HALVINGS:
        here = np.r_[point.currents, point.escr]
        strides = np.abs((goal - here) / np.maximum(here, 1)).max() * 2**halvings / stride
        if strides == 0:
            return
        there = goal if strides <= 1 else here + (goal - here) / strides
        if found := links.solve(there[: len(links)], there[len(links) :], point.state):
            yield (point := found)
        else:
            halvings += 1


def crossing(links: Links, points: Iterator[Point], margin: Margin) -> Point | None:
    """The first place along a walk where the margin changes sign."""
    before = next(points)
    is_stable = margin(before) > 0
    for after in points:
        if (margin(after) > 0) != is_stable:
            break
        before = after
    else:
        return None

    def between(share: float) -> Point:
        currents, escr, guess = (
            (1 - share) * getattr(before, name) + share * getattr(after, name)
            for name in ("currents", "escr", "state")
        )
        if point := links.solve(currents, escr, guess):
            return point
        raise NoSolution(f"The network has no solution at the currents {currents.round(4)} pu.")

    return between(brentq(lambda share: margin(between(share)), 0, 1, xtol=1e-10))


def limit(links: Links, rated: Point, link: int, margin: Margin) -> Point | None:
    """Where the margin is 0 as one current moves: above rated if stable there, else below."""
    end = MOST_CURRENT if margin(rated) > 0 else LEAST_CURRENT
    points = walk(links, rated, changed(rated.currents, link, end), rated.escr)
    return crossing(links, points, margin)


def limits(links: Links, rated: Point) -> dict[str, list[Point | None]]:
    """Each link's limit by each criterion."""
    each = range(len(links))
    return {
        "standard": [limit(links, rated, i, partial(standard_margin, link=i)) for i in each],
        "modal": [limit(links, rated, i, modal_margin) for i in each],
    }


def critical_escr(inverter: Inverter) -> float | None:
    """The ESCR at which a link on its own has dP/dI = 0 at rated current."""
    one = np.ones(1)
    alone = Links(inverter, one, one, one * inverter.rated_q, {})
    if alone.rated is None:
        return None
    end = LEAST_ESCR if standard_margin(alone.rated) > 0 else 1 / np.finfo(float).eps
    point = crossing(alone, walk(alone, alone.rated, one, one * end), standard_margin)
    return float(point.escr[0]) if point else None
