"""The damping controller, for a stabiliser and a device alike."""

from optplace.cases.dynamics import Controller
from optplace.formulations.dynamics.blocks import Blocks
from optplace.formulations.dynamics.dae import Signal


def damping_output(blocks: Blocks, record: Controller, signal: Signal) -> Signal:
    """The variable that holds the controller's output."""
    shaped = record.gain * blocks.washout("washout", signal, record.washout, record.washout)
    shaped = blocks.lead_lag("stage1", shaped, record.t1, record.t2)
    shaped = blocks.lead_lag("stage2", shaped, record.t3, record.t4)
    output = blocks.variable("output", 0.0)
    blocks.follow(output, shaped, 0.0, (-record.limit, record.limit))
    return output
