"""Where to draw a graph's nodes. Nothing is random, so a network always looks the same."""

import numpy as np
from numpy.typing import NDArray
from scipy.sparse.csgraph import shortest_path

from optplace.formulations.network import Floats, Ints

_CLEARANCE = 4.0  # points
_ROOMY_HOPS = (1.6, 1.0, 2.2)
_ROOMY_GAP, _ROOMY_SIDE = 42.0, 14.0  # points between its boxes, and to those of other buses


def lay_out(edges: Ints, roomy: NDArray[np.bool_], half_sizes: Floats, frame: Floats) -> Floats:
    """Centres within `frame` for boxes of these half widths and heights, all in points.

    The `roomy` edges are made long enough to carry a symbol near one end.
    """
    if len(half_sizes) == 1:
        return frame[None] / 2
    tried = []
    for hops in _ROOMY_HOPS:
        centres = _laid_out(edges, roomy, hops, half_sizes, frame)
        tried.append((_crossings(centres, edges[roomy], edges), centres))
        if not tried[-1][0]:  # a symbol on a crossing could be on either line
            break
    return min(tried, key=lambda each: each[0])[1]


def _crossings(centres: Floats, some: Ints, edges: Ints) -> int:
    """How often some of the edges cross any other."""
    places = centres @ np.array([1, 1j])

    def parts(lines: Ints, others: Ints) -> NDArray[np.bool_]:
        start, end = places[lines.T][:, :, None, None]
        sides = ((places[others] - start) * (end - start).conj()).imag
        return np.asarray(sides.prod(axis=2) < -1e-3)

    return int((parts(some, edges) & parts(edges, some).T).sum())


def _laid_out(
    edges: Ints, roomy: NDArray[np.bool_], roomy_hops: float, half_sizes: Floats, frame: Floats
) -> Floats:
    lengths = np.zeros((len(half_sizes),) * 2)
    for pairs, length in ((edges, 1.0), (edges[roomy], roomy_hops)):
        lengths[pairs[:, 0], pairs[:, 1]] = lengths[pairs[:, 1], pairs[:, 0]] = length
    hops = shortest_path(lengths, directed=False)
    hops[np.isinf(hops)] = 0.7 * hops[np.isfinite(hops)].max() + 2
    centres = _least_stress(hops)
    margin = half_sizes.max(axis=0) + _CLEARANCE
    shares = (centres - centres.min(axis=0)) / np.ptp(centres, axis=0)
    centres = margin + shares * (frame - 2 * margin)
    for step in range(160):
        centres += _apart(centres, half_sizes)
        if step < 100 and roomy.any():
            centres += _stretched(centres, edges[roomy], half_sizes)
            centres += 0.2 * _off_lines(centres, edges[roomy], half_sizes + _ROOMY_SIDE)
        if step < 60:  # after which only overlaps matter
            centres += 0.3 * _off_lines(centres, edges, half_sizes)
        centres = np.clip(centres, half_sizes + 1, frame - half_sizes - 1)
    return np.asarray(centres, float)


def _least_stress(hops: Floats) -> Floats:
    """Stress majorisation (Gansner, Koren and North, 2004) from classical scaling."""
    count = len(hops)
    centring = np.eye(count) - 1 / count
    values, vectors = np.linalg.eigh(-centring @ hops**2 @ centring)
    turns = 2.4 * np.arange(count)  # a nudge parts twins, and fixes each axis's sign
    nudge = np.column_stack([np.cos(turns), np.sin(turns)])
    centres: Floats = vectors[:, :-3:-1] * np.sqrt(np.abs(values[:-3:-1]) / 2)
    centres = centres * np.where((centres * nudge).sum(axis=0) < 0, -1, 1) + 0.1 * nudge
    wanted = hops**0.85  # draws the outskirts in, which leaves more room for the core
    weights = 1 / (wanted + np.diag(np.full(count, np.inf))) ** 2
    inverse = np.linalg.pinv(np.diag(weights.sum(axis=1)) - weights, rcond=1e-10, hermitian=True)
    for _ in range(150):
        pull = weights * wanted / np.maximum(np.hypot(*_gaps(centres)), 1e-9)
        centres = inverse @ (pull.sum(axis=1)[:, None] * centres - pull @ centres)
    return np.asarray(centres + 1e-3 * nudge, float)


def _gaps(centres: Floats) -> Floats:
    """[axis, node, other node]"""
    return centres.T[:, :, None] - centres.T[:, None, :]


def _apart(centres: Floats, half_sizes: Floats) -> Floats:
    """Moves that part boxes which are too close."""
    gaps = _gaps(centres)
    needed = half_sizes.T[:, :, None] + half_sizes.T[:, None, :] + 2 * _CLEARANCE
    share = np.maximum((np.abs(gaps) / needed).max(axis=0), 1e-9)
    moves: Floats = 0.3 * (gaps / share * np.maximum(1 - share, 0)).sum(axis=2).T
    return moves


def _stretched(centres: Floats, edges: Ints, half_sizes: Floats) -> Floats:
    """Moves that lengthen those of these edges that are short."""
    span = centres[edges[:, 1]] - centres[edges[:, 0]]
    length = np.maximum(np.hypot(*span.T), 1e-9)
    lacking = np.maximum(half_sizes[edges, 0].sum(axis=1) + _ROOMY_GAP - length, 0)
    moves = np.zeros_like(centres)
    for end, sign in enumerate((-1, 1)):
        np.add.at(moves, edges[:, end], 0.15 * sign * span * (lacking / length)[:, None])
    return moves


def _off_lines(centres: Floats, edges: Ints, half_sizes: Floats) -> Floats:
    """Moves that take boxes off the lines of others, where they would seem to be joined."""
    places = centres @ np.array([1, 1j])
    start, span = places[edges[:, 0]], places[edges[:, 1]] - places[edges[:, 0]]
    length = np.maximum(np.abs(span), 1e-9)
    local = (places[:, None] - start) * span.conj() / length  # along and across each line
    reach = half_sizes.mean(axis=1)[:, None] + _CLEARANCE
    beside = (local.real > 1) & (local.real < length - 1)
    push = beside * np.sign(local.imag) * np.maximum(reach - np.abs(local.imag), 0)
    push = push * 1j * span / length
    moves = push.sum(axis=1)
    np.add.at(moves, edges, -push.sum(axis=0)[:, None] / 2)
    return np.column_stack([moves.real, moves.imag])
