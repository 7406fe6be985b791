"""The speed-sensitive stabiliser. Times are in seconds, voltages in pu."""

from dataclasses import dataclass

from optplace.formulations.dynamics.blocks import Blocks
from optplace.formulations.dynamics.dae import Signal
from optplace.formulations.dynamics.model import Stabiliser, require_non_negative
from optplace.formulations.dynamics.stabilisers.cascade import cascade, lead_lag, washout
from optplace.formulations.dynamics.stabilisers.terminals import measured
from optplace.formulations.dynamics.unit import Unit


@dataclass(frozen=True, kw_only=True)
class Stab1(Stabiliser):
    """A washout and two lead-lag stages on the speed."""

    k_t: float  # gain above the washout's corner
    t: float  # washout; 0 bypasses it
    t1_t3: float  # the first lead as a multiple of its lag
    t3: float
    t2_t4: float  # and the second
    t4: float
    hlim: float  # the output's limit, both ways

    def __post_init__(self) -> None:
        require_non_negative(self, "t", "t3", "t4", "hlim")

    def declare(self, blocks: Blocks, unit: Unit) -> Signal:
        """Return the stabilising signal."""
        shaped = cascade(
            blocks,
            measured(blocks, "input", unit, code=1, bus=0),
            washout("washout", self.t, self.t),
            lead_lag("stage1", self.t1_t3 * self.t3, self.t3),
            lead_lag("stage2", self.t2_t4 * self.t4, self.t4),
        )
        return blocks.clip("output", self.k_t * shaped, (-self.hlim, self.hlim))
