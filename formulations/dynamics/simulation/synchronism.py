"""Whether the rotors of each island stay together."""

from typing import NamedTuple

import numpy as np

from optplace.formulations.network import Floats, Ints

_LOST_DEG = 180.0
_ROUNDING_DEG = 1e-9
# A long grid can start with its rotors far apart. No more of that spread counts towards a loss.
_COUNTED_START_DEG = 90.0


class Loss(NamedTuple):
    """When synchronism was lost, and the machines that left the rest."""

    time_s: float
    machines: list[str]


class Separation(NamedTuple):
    """The angle between two rotors of one island at an instant."""

    degrees: float
    time_s: float
    leading: str
    lagging: str


class Rotors:
    """Follows the angles through a run, and keeps the `widest` separation and the first `loss`."""

    def __init__(self, names: list[str], inertias: Floats, start_deg: Floats) -> None:
        self._names, self._inertias, self._start_deg = names, inertias, start_deg
        self.widest = Separation(0.0, 0.0, names[0], names[0])
        self.loss: Loss | None = None

    def find_loss(self, time: Floats, angles_deg: Floats, islands: Ints) -> None:
        """Look through a further stretch of angles, [machine, instant], for the first loss."""
        losses = [self._loss(time, angles_deg, members) for members in members_of(islands)]
        self.loss = self.loss or min(filter(None, losses), default=None)

    def find_widest(self, time: Floats, angles_deg: Floats, islands: Ints) -> None:
        """Likewise for a wider separation."""
        for members in members_of(islands):
            spread = np.ptp(angles_deg[members], axis=0)
            # The first instant, so that rounding does not choose among equals.
            at = np.argmax(spread >= spread.max() - _ROUNDING_DEG)
            if spread[at] > self.widest.degrees + _ROUNDING_DEG:
                order = members[angles_deg[members, at].argsort()]
                ends = self._names[order[-1]], self._names[order[0]]
                self.widest = Separation(float(spread[at]), float(time[at]), *ends)

    def _loss(self, time: Floats, angles_deg: Floats, members: Ints) -> Loss | None:
        start = self._start_deg[members]
        discount = 1 - _COUNTED_START_DEG / max(np.ptp(start), _COUNTED_START_DEG)
        angles = angles_deg[members] - discount * start[:, None]
        parted = np.flatnonzero(np.ptp(angles, axis=0) > _LOST_DEG)
        if not parted.size:
            return None
        final = angles[:, parted[0]]
        moved = final - (1 - discount) * start
        # The widest gap divides the machines, and the lighter group is the one that left.
        groups = np.split(members[moved.argsort()], [np.diff(np.sort(moved)).argmax() + 1])
        left = min(groups, key=lambda group: self._inertias[group].sum())
        return Loss(float(time[parted[0]]), [self._names[each] for each in sorted(left)])


def members_of(islands: Ints) -> list[Ints]:
    """The machines of each island."""
    return [np.flatnonzero(islands == island) for island in np.unique(islands)]
