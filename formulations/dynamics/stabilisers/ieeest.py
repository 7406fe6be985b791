"""The single-input stabiliser. Times are in seconds, voltages in pu."""

from dataclasses import dataclass

from optplace.formulations.dynamics.blocks import Blocks
from optplace.formulations.dynamics.dae import Signal
from optplace.formulations.dynamics.model import Stabiliser, require_non_negative
from optplace.formulations.dynamics.stabilisers.cascade import Stage, cascade, lead_lag, washout
from optplace.formulations.dynamics.stabilisers.terminals import cut_out, measured
from optplace.formulations.dynamics.unit import Unit


@dataclass(frozen=True, kw_only=True)
class Ieeest(Stabiliser):
    """A notch filter, two lead-lag stages and a washout."""

    ics: float  # input code
    ib: float  # remote bus, or 0
    a1: float  # filter: (1 + a5 s + a6 s²) / ((1 + a1 s + a2 s²) (1 + a3 s + a4 s²))
    a2: float
    a3: float
    a4: float
    a5: float
    a6: float
    t1: float  # lead
    t2: float  # lag
    t3: float  # lead
    t4: float  # lag
    t5: float  # washout: s t5 / (1 + s t6)
    t6: float
    ks: float  # gain
    lsmax: float  # output
    lsmin: float
    vcu: float  # cut out above this terminal voltage; 0 for never
    vcl: float  # and below this

    special_zeros = ("vcu", "vcl")

    def __post_init__(self) -> None:
        require_non_negative(self, "a1", "a2", "a3", "a4", "t2", "t4", "t6")

    def declare(self, blocks: Blocks, unit: Unit) -> Signal:
        """Return the stabilising signal."""
        shaped = cascade(
            blocks,
            measured(blocks, "input", unit, self.ics, self.ib),
            Stage("filter1", (1.0,), (1.0, self.a1, self.a2)),
            Stage("filter2", (1.0, self.a5, self.a6), (1.0, self.a3, self.a4)),
            lead_lag("stage1", self.t1, self.t2),
            lead_lag("stage2", self.t3, self.t4),
            washout("washout", self.t5, self.t6),
        )
        output = blocks.clip("output", self.ks * shaped, (self.lsmin, self.lsmax))
        return cut_out(blocks, unit, output, (self.vcl, self.vcu), 0.0)
