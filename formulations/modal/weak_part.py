"""As many of a large plant's weak modes as a study of its damping needs."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from optplace.formulations.modal.free_motion import Rotors
from optplace.formulations.modal.linear import Linearisation
from optplace.formulations.modal.modes import Complexes, Mode, frequency_hz
from optplace.formulations.modal.sparse.region import BELOW, SWING_BAND_HZ, Region
from optplace.formulations.modal.sparse.search import MOST_DENSE_STATES, Progress, weak_modes

LOW_HZ, HIGH_HZ = SWING_BAND_HZ
_ORIGIN = 1e-9  # 1/s
_VAST_ABOVE = 4000  # states
_WIDER = 1.5
_WIDEST = 0.7  # in damping; beyond it the dense method is the better one


def _silently(*_: object) -> None:
    pass


class Wanted(NamedTuple):
    """The modes under `below`, which rises until one in the band lies `headroom` under it."""

    band_hz: tuple[float, float] | None = None
    below: float = BELOW
    headroom: float = 0.03
    progress: Progress = _silently
    counted: bool = True
    enough: float = 1.0  # a `below` at which modes outside the band will do


class WeakPart(NamedTuple):
    """The modes that grow or are damped under `below`; `complete` if their count agrees."""

    modes: list[Mode]
    band_hz: tuple[float, float] | None
    below: float
    complete: bool
    at_origin: int  # further roots, which no controller with a washout can move

    @property
    def scope(self) -> str:
        """What was searched, as a sentence."""
        return (
            f"On a grid of this size the modes are those that grow, or are damped under "
            f"{self.below:.3g} from {LOW_HZ:g} to {HIGH_HZ:g} Hz."
        )


def is_large(states: int) -> bool:
    """Whether the sparse method is the quicker."""
    return states > MOST_DENSE_STATES


def is_vast(states: int) -> bool:
    """Whether a simulation takes far longer than finding the weak modes."""
    return states > _VAST_ABOVE


def in_region(roots: Complexes) -> Any:
    """Whether each root has a frequency at which weak modes are sought."""
    return (frequency_hz(roots) >= LOW_HZ) & (frequency_hz(roots) <= HIGH_HZ)


def weak_part(linear: Linearisation, rotors: Sequence[Rotors], wanted: Wanted) -> WeakPart | None:
    """None where the dense method serves: on a small plant, or if the band has no weak mode."""
    (low, high), below = wanted.band_hz or (0, np.inf), wanted.below
    if not is_large(len(linear.states)) or high < LOW_HZ or low > HIGH_HZ:
        return None
    while below < _WIDEST:
        found = weak_modes(linear, rotors, Region(below), wanted.progress, count=wanted.counted)
        modes = [mode for mode in found.modes if abs(mode.eigenvalue) > _ORIGIN]
        if (modes and below >= wanted.enough) or any(
            low <= m.frequency_hz <= high and m.damping < below - wanted.headroom for m in modes
        ):
            return WeakPart(
                modes, wanted.band_hz, below, found.complete, len(found.modes) - len(modes)
            )
        below = round(_WIDER * below, 2)
    return None


def at_edge(roots: Complexes, below: float) -> Complexes:
    """The oscillations among these roots, each moved left until its damping is `below`."""
    omega = roots.imag[roots.imag > 0]
    return np.asarray(omega * (1j - np.tan(np.arcsin(min(below, _WIDEST)))), complex)


def on_equal_terms(
    before: Complexes, after: Complexes, below: float
) -> tuple[Complexes, Complexes]:
    """Two lists of weak roots, in which each has a place to come from or to go to at the edge."""
    return np.append(before, at_edge(after, below)), np.append(after, at_edge(before, below))
