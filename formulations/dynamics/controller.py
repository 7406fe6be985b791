"""The damping controller, for a stabiliser and a device alike: a gain, a washout and two stages."""

from typing import Any

from optplace.cases.dynamics import Controller
from optplace.formulations.dynamics.dae import Signal
from optplace.formulations.dynamics.filters import Filters


def washed_out(filters: Filters, signal: Signal, washout_s: float) -> Signal:
    """The part that tuning leaves alone."""
    return filters.washout("washout", signal, washout_s, washout_s)


def compensated(filters: Filters, signal: Signal, t1: Any, t2: Any, t3: Any, t4: Any) -> Signal:
    """The part that turns the phase."""
    return filters.lead_lag("stage2", filters.lead_lag("stage1", signal, t1, t2), t3, t4)


def shaped(filters: Filters, record: Controller, signal: Signal) -> Signal:
    """The whole controller, short of its limit."""
    washed = record.gain * washed_out(filters, signal, record.washout)
    return compensated(filters, washed, record.t1, record.t2, record.t3, record.t4)
