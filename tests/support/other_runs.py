"""Trajectories that other programs computed, and how far ours are from them."""

import numpy as np

from figures import quoted

BESIDE_S = 0.02


def rows_of(folder, *switchings):
    """A run's rows, with the time first, except those beside a switching."""
    quoted("leave out {} s on each side of a switching", BESIDE_S)
    rows = np.loadtxt(folder / "result.csv", delimiter=",")
    return rows[np.abs(rows[:, :1] - switchings).min(axis=1) > BESIDE_S]


def errors(ours, theirs, columns):
    """Our run less theirs, for the signal in each of their columns."""
    return {
        name: np.interp(theirs[:, 0], ours.time, ours.signals[name]) - theirs[:, at]
        for at, name in columns.items()
    }


def largest(ours, theirs, columns):
    """The largest difference in each kind of signal, in the order of the manual's tables."""
    found = {kind: [] for kind in ("angle", "voltage", "speed", "efd", "pm", "power")}
    for name, error in errors(ours, theirs, columns).items():
        found[name.partition("@")[0]].append(np.abs(error).max())
    return {kind: max(gaps) for kind, gaps in found.items() if gaps}
