"""A plant as its damping controllers see it, from their outputs to those of their washouts."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from optplace.formulations.dynamics.controller import washed_out
from optplace.formulations.modal.free_motion import FreeMotions, Rotors
from optplace.formulations.modal.linear_filters import Rows
from optplace.formulations.modal.modes import Complexes
from optplace.formulations.modal.paths import on_a_path
from optplace.formulations.modal.plant import LinearPlant
from optplace.formulations.network import Floats

_SEEN = 1e-6  # a drift shows through a washout only in an angle, and then in full


class OpenLoop(NamedTuple):
    """The matrices, and the further eigenvalues that are taken not to move."""

    a: Floats
    b: Floats
    c: Floats
    d: Floats
    still: Complexes


def open_loop(
    plant: LinearPlant, inputs: Sequence[int], outputs: Sequence[int], washout_s: float
) -> OpenLoop:
    """Device lags and washouts join the plant, and the free motions leave it."""
    return open_loop_with_states(plant, inputs, outputs, washout_s)[0]


def open_loop_with_states(
    plant: LinearPlant, inputs: Sequence[int], outputs: Sequence[int], washout_s: float
) -> tuple[OpenLoop, FreeMotions, np.ndarray]:
    """With the motions that left, and which of the plant's states stand before the filters'."""
    a, b, c, d, kept = _with_filters(plant, list(inputs), list(outputs), washout_s)
    position = np.cumsum(kept) - 1
    rotors = [Rotors(*(position[part].tolist() for part in island)) for island in plant.rotors]
    free = FreeMotions.of(a, rotors)
    unseen = np.flatnonzero(np.abs(c @ free.basis).max(axis=0, initial=0) < _SEEN)
    free = FreeMotions(free.basis[:, unseen], [free.pivots[index] for index in unseen])
    loop = OpenLoop(free.reduce(a), free.relative(b), c[:, free.kept], d, np.empty(0, complex))
    return loop, free, kept


def trimmed(plant: OpenLoop) -> OpenLoop:
    """The same plant, with the eigenvalues that no loop can move among the `still`."""
    on = on_a_path(plant.a, plant.b, plant.c)
    still = np.append(plant.still, np.linalg.eigvals(plant.a[np.ix_(~on, ~on)]))
    return OpenLoop(plant.a[np.ix_(on, on)], plant.b[on], plant.c[:, on], plant.d, still)


def measured_slowly(plant: OpenLoop, loops: Sequence[int], from_s: float, to_s: float) -> OpenLoop:
    """The plant whose signals for these loops lag by `to_s`, where they lagged by `from_s`."""
    states, added = len(plant.a), len(loops)
    rates, signals = (
        np.hstack([x, np.zeros((len(x), added)), u])
        for x, u in ((plant.a, plant.b), (plant.c, plant.d))
    )
    rows = Rows(np.eye(added, rates.shape[1], states))
    signals[list(loops)] = rows.lead_lag("measurement", signals[list(loops)], from_s, to_s)
    (a, b), (c, d) = (
        np.hsplit(each, [states + added]) for each in (np.vstack([rates, *rows.rates]), signals)
    )
    return plant._replace(a=a, b=b, c=c, d=d)


def _with_filters(
    plant: LinearPlant, inputs: list[int], outputs: list[int], washout_s: float
) -> tuple[Floats, Floats, Floats, Floats, np.ndarray]:
    """A, B, C, D from the controllers' outputs to the washouts', and which old states are kept."""
    a, b, c = plant.linear.a, plant.b[:, inputs], plant.c[outputs]
    d = plant.linear.d(*plant.names(outputs, inputs))
    # The plant has a frequency filter for every candidate signal; those that feed nothing go.
    feeds = np.count_nonzero(a, axis=0) + np.count_nonzero(c, axis=0) > 1
    kept = feeds | ~np.char.startswith(plant.linear.states, "tracked_angle@")
    a, b, c = a[np.ix_(kept, kept)], b[kept], c[:, kept]
    # The columns: the plant's states, the lags', the washouts', then the controllers' outputs.
    lags_s, loops = plant.lags_s[inputs], len(inputs)
    lagged = lags_s > 0
    added = int(lagged.sum()) + 2 * loops
    unit_rows = np.eye(added, len(a) + added, len(a))
    lags, washouts, acting = np.split(unit_rows, [added - 2 * loops, added - loops])
    rows = Rows(lags, washouts)
    acting[lagged] = rows.lag("device", acting[lagged], lags_s[lagged, None])
    rates, signals = (np.pad(x, ((0, 0), (0, added))) + u @ acting for x, u in ((a, b), (c, d)))
    washed = washed_out(rows, signals, washout_s)
    rates = np.vstack([rates, *rows.rates])
    (a, b), (c, d) = (np.hsplit(each, [len(rates)]) for each in (rates, washed))
    return a, b, c, d, kept
