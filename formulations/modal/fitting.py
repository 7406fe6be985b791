"""Poles and residues fitted to a frequency response.

The fit is the quadrature-based balanced truncation of Gosea, Gugercin and Beattie (SIAM J. Sci.
Comput. 44, 2022).
"""

from typing import NamedTuple

import numpy as np
import scipy.linalg

from optplace.formulations.modal.modes import Complexes
from optplace.formulations.network import Floats


class Terms(NamedTuple):
    """The sum of c[k] b[k] / (s - poles[k]) and its conjugate, over one pole of each pair."""

    poles: Complexes
    b: Complexes
    c: Complexes

    def only(self, chosen: np.ndarray) -> "Terms":
        """Some of the terms."""
        return Terms(*(each[chosen] for each in self))

    def at(self, s: Complexes) -> Complexes:
        """[point, output, input]."""
        halves = np.where(self.poles.imag == 0, 0.5, 1.0)
        upper, lower = (
            ((halves / (at[:, None] - self.poles))[:, None] * self.c.T) @ self.b
            for at in (s, s.conj())
        )
        return np.asarray(upper + lower.conj())

    def real(self) -> tuple[Floats, Floats, Floats]:
        """A, B and C."""
        pairs = self.poles.imag != 0
        kept = np.concatenate([np.ones_like(pairs), pairs])
        decay, turn = np.diag(self.poles.real), np.diag(self.poles.imag)
        a = np.block([[decay, -turn], [turn, decay]])
        c = (1 + pairs) * self.c.T
        b = np.vstack([self.b.real, self.b.imag])
        return a[np.ix_(kept, kept)], b[kept], np.hstack([c.real, -c.imag])[:, kept]


def fitted(points: Complexes, response: Complexes, tolerance: float, most: int) -> Terms:
    """At most so many poles with this response; `tolerance` is on the Hankel singular values."""
    by_output, by_input = _scales(response)
    hankel, shifted, b, c = _loewner(points, response / by_output[:, None] / by_input)
    left, values, right = scipy.linalg.svd(hankel)
    order = min(np.sum(values > tolerance * values[:1]), most)
    root = np.sqrt(values[:order])
    left, right = (left[:, :order] / root).T, right[:order].T / root
    poles, vectors = np.linalg.eig(left @ shifted @ right)
    b, c = np.linalg.solve(vectors, left @ b) * by_input, (c @ right @ vectors).T * by_output
    return Terms(poles.astype(complex), np.asarray(b, complex), c).only(poles.imag >= 0)


def peaks(terms: Terms, response: Complexes) -> Floats:
    """The height of each term's resonance, as a share of the response."""
    by_output, by_input = _scales(response)
    b, c = (
        np.abs(each).max(axis=1, initial=0) for each in (terms.b / by_input, terms.c / by_output)
    )
    return np.asarray(b * c / np.maximum(np.abs(terms.poles.real), 1e-12))


def refitted(terms: Terms, points: Complexes, response: Complexes) -> Terms:
    """The terms with the `b` that brings them nearest to the response, after poles have moved."""
    if not (count := len(terms.poles)):
        return terms
    by_output, _ = _scales(response)
    unit = terms._replace(b=np.hstack([np.eye(count), 1j * np.eye(count)]))
    basis, wanted = (
        np.concatenate([each.real, each.imag]).reshape(-1, each.shape[-1])
        for each in (unit.at(points) / by_output[:, None], response / by_output[:, None])
    )
    norms = np.maximum(np.linalg.norm(basis, axis=0), 1e-300)
    norms[count:][terms.poles.imag == 0] = np.inf  # a real pole's is real
    parts = np.linalg.lstsq(basis / norms, wanted, 1e-12)[0] / norms[:, None]
    return terms._replace(b=unit.b @ parts)


def _scales(response: Complexes) -> tuple[Floats, Floats]:
    by_output = np.abs(response).max(axis=(0, 2), initial=1e-300)
    return by_output, np.abs(response / by_output[:, None]).max(axis=(0, 1), initial=1e-12)


def _loewner(points: Complexes, response: Complexes) -> tuple[Floats, Floats, Floats, Floats]:
    """E, A, B and C of a system that has this response, weighted as its Gramians would be."""
    count, loops = len(points) // 2, response.shape[1]
    size = 2 * count * loops
    (s, left), (z, right) = (
        [np.concatenate([each[half::2], each[half::2].conj()]) for each in (points, response)]
        for half in (0, 1)
    )
    to_real = np.kron([[1, 1], [-1j, 1j]], np.eye(count))
    rows, columns = to_real * np.sqrt(np.abs(s)), to_real * np.sqrt(np.abs(z))

    def divided(first: np.ndarray, second: np.ndarray) -> Floats:
        differences = (first[:, None] - second) / (z - s[:, None])[..., None, None]
        blocks = np.einsum("pi,ijkl,qj->pkql", rows, differences, columns, optimize=True)
        return np.asarray(blocks.real.reshape(size, size))

    return (
        divided(left, right),
        divided(s[:, None, None] * left, z[:, None, None] * right),
        np.einsum("pi,ikl->pkl", rows, left).real.reshape(size, loops),
        np.einsum("qj,jkl->kql", columns, right).real.reshape(loops, size),
    )
