"""The currents in a branch."""

from typing import NamedTuple

import casadi

from optplace.formulations.dynamics.dae import Signal
from optplace.formulations.dynamics.phasor import Phasor
from optplace.formulations.physics.branch import Line, admittances


class BranchPhasors(NamedTuple):
    """A branch as seen from one end, or columns of them."""

    near: Phasor
    far: Phasor
    line: Line
    closed: Signal = 1.0
    floored_vm: Signal = None  # of the near end, for a device there

    def rows(self) -> list[tuple[Phasor, Phasor]]:
        """The self and the mutual admittance of the near end, and of the far end."""
        return [
            (Phasor(*row[:2]) * self.closed, Phasor(*row[2:]) * self.closed)
            for row in admittances(self.line, casadi)
        ]

    def currents(self) -> tuple[Phasor, Phasor]:
        """What enters the line at either end."""
        (near_self, near_mutual), (far_self, far_mutual) = self.rows()
        return (
            self.near * near_self + self.far * near_mutual,
            self.far * far_self + self.near * far_mutual,
        )
