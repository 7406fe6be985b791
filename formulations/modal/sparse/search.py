"""Every weak mode of a grid, with the count that says whether none is missing."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, hstack

from optplace.formulations.modal.free_motion import FreeMotions, Rotors
from optplace.formulations.modal.linear import Linearisation
from optplace.formulations.modal.modes import Complexes, Mode, over_all_states
from optplace.formulations.modal.sparse.count import missed_roots
from optplace.formulations.modal.sparse.disc import Disc, disc_about
from optplace.formulations.modal.sparse.pencil import Pencil
from optplace.formulations.modal.sparse.region import CLEARANCE, Region
from optplace.formulations.modal.sparse.vectors import closeness, clusters, eigentriples

# (what is being done, steps done, most steps or None)
Progress = Callable[[str, int, int | None], None]

MOST_DENSE_STATES = 1000
_BLOCKS = (2, 6)  # the second search is made only if the count disagrees with the first
_MOST_CUTS = 60
_POWER_STEPS = 30


class WeakModes(NamedTuple):
    """The modes found in a region, least damped first.

    `missed` is the count of its roots less those found, with conjugates; None if the count failed.
    """

    modes: list[Mode]
    region: Region
    missed: int | None

    @property
    def complete(self) -> bool:
        """Whether the count agrees."""
        return self.missed == 0


def weak_modes(
    linear: Linearisation,
    rotors: Sequence[Rotors],
    region: Region,
    progress: Progress = lambda *_: None,
    *,
    count: bool = True,
) -> WeakModes:
    """The free motions are left out, as they are of all modes. Uncounted, it is never complete."""
    free, rng = FreeMotions.of(linear.implicit_a, rotors), np.random.default_rng(0)
    if not len(free.kept):
        return WeakModes([], region, 0)
    pencil, farthest = _pencil(linear, free), _beyond_all_roots(linear, rng)
    low_hz, high_hz = region.band_hz
    if np.isinf(high_hz):
        region = region._replace(band_hz=(low_hz, max(farthest / (2 * np.pi), 2 * low_hz)))
    missed = None
    for block in _BLOCKS:
        estimates = _estimates(pencil, region, farthest, block, rng, progress)
        inside = region.holds(estimates)
        groups = clusters(estimates[inside])
        triples: list[tuple[complex, Complexes, Complexes]] = []
        for done, cluster in enumerate(groups):
            progress("Finding mode shapes", done, len(groups))
            triples += eigentriples(pencil, cluster, rng)
        roots = np.array([root for root, _, _ in triples], np.complex128)
        known = np.concatenate([roots, estimates[~inside]])
        if not count:
            break
        missed = missed_roots(pencil, region, known, lambda n: progress("Counting roots", n, None))
        if missed == 0:
            break
    lefts, rights = (
        np.array([each[side] for each in triples], np.complex128).reshape(-1, pencil.size).T
        for side in (1, 2)
    )
    pivot_rows = linear.implicit_a.rows(free.pivots)
    modes = over_all_states(roots, lefts, rights, pivot_rows, free, linear.states)
    return WeakModes(modes, region, missed)


def _pencil(linear: Linearisation, free: FreeMotions) -> Pencil:
    """That of `free.reduce(A)`: each pivot gives way to its motion's rate, an algebraic one."""
    jacobian = linear.implicit_a.jacobian
    size = jacobian.shape[0]
    motions = csr_array(np.pad(-free.basis, ((0, size - len(free.basis)), (0, 0))))
    columns = np.arange(size)
    columns[free.pivots] = size + np.arange(len(free.pivots))
    replaced = csr_array(hstack([jacobian, motions], "csr"))[:, columns]
    return Pencil(replaced, columns < len(free.basis))


def _beyond_all_roots(linear: Linearisation, rng: np.random.Generator) -> float:
    """Twice the largest root's size, by the power method. The count does not rely on it."""
    vector, sizes = rng.standard_normal(len(linear.states)), []
    for _ in range(_POWER_STEPS):
        vector = linear.implicit_a @ vector
        sizes.append(float(np.linalg.norm(vector)) or 1.0)
        vector /= sizes[-1]
    return 2 * float(np.exp(np.log(sizes[_POWER_STEPS // 2 :]).mean()))


def _zero_roots(pencil: Pencil) -> int:
    """A guess, to save widening a block by stages: the power of s in the determinant near 0."""
    near, far = (pencil.at(1j * CLEARANCE * each).log_determinant().real for each in (1, np.e))
    return max(round(far - near), 0)


def _estimates(
    pencil: Pencil,
    region: Region,
    farthest: float,
    block: int,
    rng: np.random.Generator,
    progress: Progress,
) -> Complexes:
    """The upper roots of the region, and some beside it. Each cell takes its own from one disc."""
    cells, cuts = region.cells(farthest)[::-1], 0
    found: list[Complexes] = []
    disc = Disc(0j, 0.0, np.empty(0, complex), np.empty(0, complex))
    while cells:
        progress("Finding weak modes", len(found), len(found) + len(cells))
        cell = cells.pop()
        if cell.reach(disc.centre) >= disc.radius:
            width = block + (0 if cell.inner else _zero_roots(pencil))
            disc = disc_about(pencil, cell.centre, cell.reach(cell.centre), width, rng)
            if cell.reach(disc.centre) >= disc.radius and cuts < _MOST_CUTS:
                cells, cuts = cells + cell.halves(), cuts + 1
                continue
        roots = np.where(
            np.abs(disc.roots.imag) < closeness(disc.roots), disc.roots.real, disc.roots
        )
        own = roots[cell.holds(roots)]
        if region.is_edged_by(cell):
            beside = np.concatenate([roots, disc.rough[~region.holds(disc.rough)]])
            own = np.append(own, beside[cell.ring_holds(beside) & (np.angle(beside) > cell.last)])
        found.append(own)
    return np.concatenate(found)
