"""Where a design moves each oscillation: by its shape, or else by following its root."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from optplace._studies.tune.assessment import Assessment
from optplace._studies.tune.effect import Effect
from optplace.formulations.modal.following import followed
from optplace.formulations.modal.modes import SWINGS, Complexes, Mode
from optplace.formulations.modal.pairing import Pair, swing_likeness
from optplace.formulations.modal.plant import LinearPlant
from optplace.formulations.network import Floats

# The least likeness. A well damped swing shares much with its controller, so it asks for less.
_SWING_ALIKE, _OTHER_ALIKE = 0.2, 0.7
_RIVAL = 0.8  # of the heir's likeness
_SAME_PLACE = 0.3  # of the move: a rival this near the heir would draw the same arrow
_MOST_STATES = 400  # whose roots are followed, since each step finds them all
_SAME_ROOT = 0.02  # of its size


def sure_moves(effect: Effect) -> list[Pair]:
    """The swings' pairs, and the other oscillations', wherever no mode elsewhere fits as well."""
    moves = []
    if effect.pairs:
        heirs = [mode for mode in effect.after if mode.shape]
        rows = swing_likeness([pair.before for pair in effect.pairs], heirs)
        each = zip(effect.pairs, rows, strict=True)
        moves += [pair for pair, row in each if _is_sure(pair, heirs, row, _SWING_ALIKE)]
    claimed = {pair.after for pair in effect.pairs}
    others = [mode for mode in effect.before if mode.frequency_hz and mode.kind not in SWINGS]
    if others and (heirs := [mode for mode in effect.after if mode not in claimed]):
        likeness = _likeness(others, heirs)
        for index, (mode, row) in enumerate(zip(others, likeness, strict=True)):
            pair = Pair(mode, heirs[best := row.argmax()])
            if likeness[:, best].argmax() == index and _is_sure(pair, heirs, row, _OTHER_ALIKE):
                moves.append(pair)
    return moves


def followed_moves(assessment: Assessment, sure: Sequence[Pair]) -> list[Pair]:
    """The other swings of the least damped scenario, followed as all gains rise from zero."""
    effect, case, linked = assessment.effect, assessment.case, {pair.before for pair in sure}
    swings = [mode for mode in effect.before if mode.kind in SWINGS and mode not in linked]
    if not swings or effect.weak or len(effect.after[0].states) > _MOST_STATES:
        return []
    idle = (replace(c, gain=0.0) if c in assessment.loops else c for c in case.controllers)
    opened, closed = (
        LinearPlant(each, assessment.skip_unknown).linear.a
        for each in (replace(case, controllers=tuple(idle)), case)
    )
    if opened.shape != closed.shape:
        return []
    # With a stabiliser replaced or a device added, zero gains are not quite the grid as it was.
    roots = np.linalg.eigvals(opened).astype(complex)
    starts = {mode: roots[np.abs(roots - mode.eigenvalue).argmin()] for mode in swings}
    starts = {m: s for m, s in starts.items() if abs(s - m.eigenvalue) < _SAME_ROOT * abs(s)}
    if not starts or (ends := followed(opened, closed, np.array([*starts.values()]))) is None:
        return []
    after = np.array([mode.eigenvalue for mode in effect.after])
    heirs = (effect.after[np.abs(after - complex(z.real, abs(z.imag))).argmin()] for z in ends)
    return list(map(Pair, starts, heirs))


def _is_sure(pair: Pair, heirs: list[Mode], likeness: Floats, least: float) -> bool:
    own, (start, end) = likeness[heirs.index(pair.after)], (mode.eigenvalue for mode in pair)
    apart = np.abs(np.array([mode.eigenvalue for mode in heirs]) - end)
    rivals = (likeness > _RIVAL * own) & (apart > _SAME_PLACE * abs(end - start))
    return bool(own >= least and not rivals.any())


def _likeness(before: Sequence[Mode], after: Sequence[Mode]) -> Floats:
    """Parallel eigenvectors, in which the same states take part. New states have no part before."""
    shared = sorted(set(before[0].states) & set(after[0].states))
    (old, old_parts), (new, new_parts) = (_over(modes, shared) for modes in (before, after))
    return np.asarray(np.abs(old.conj() @ new.T) ** 2 * (old_parts @ new_parts.T) ** 2)


def _over(modes: Sequence[Mode], states: list[str]) -> tuple[Complexes, Floats]:
    """Right eigenvectors of unit length, and the roots of the participation factors."""
    index = {name: position for position, name in enumerate(modes[0].states)}
    kept, tiny = [index[name] for name in states], np.finfo(float).tiny
    right = np.array([mode.right[kept] for mode in modes])
    parts = np.abs([mode.left * mode.right for mode in modes])
    return (
        right / (np.linalg.norm(right, axis=1, keepdims=True) + tiny),
        np.sqrt(parts[:, kept] / (parts.sum(axis=1, keepdims=True) + tiny)),
    )
