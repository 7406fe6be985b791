"""Stabilisers with two inputs. Times are in seconds, voltages in pu."""

from dataclasses import dataclass

from optplace.cases import InputError
from optplace.formulations.dynamics.blocks import Blocks, Limits
from optplace.formulations.dynamics.dae import Signal
from optplace.formulations.dynamics.model import Stabiliser, require_non_negative
from optplace.formulations.dynamics.stabilisers.cascade import Stage, cascade, lead_lag, washout
from optplace.formulations.dynamics.stabilisers.terminals import cut_out, measured
from optplace.formulations.dynamics.unit import Unit

_MOST_RAMP_LAGS = 8


class AcceleratingPower(Stabiliser):
    """The integral of accelerating power, usually made from speed and electrical power.

    Each model orders these fields.
    """

    ics1: float  # first input's code
    ib1: float  # its remote bus, or 0
    ics2: float  # second input's code
    ib2: float
    m: float  # ramp-tracking filter: ((1 + s t8) / (1 + s t9)^m)^n
    n: float
    tw1: float  # first input's washouts; 0 bypasses one
    tw2: float
    t6: float  # its lag
    tw3: float  # second input's washouts
    tw4: float
    t7: float  # its lag
    ks2: float  # its gain
    ks3: float  # its weight in the ramp-tracking filter
    t8: float
    t9: float
    ks1: float  # gain
    t1: float  # lead
    t2: float  # lag
    t3: float  # lead
    t4: float  # lag
    vstmax: float  # output
    vstmin: float

    def __post_init__(self) -> None:
        require_non_negative(self, "tw1", "tw2", "tw3", "tw4", "t2", "t4", "t6", "t7", "t9")
        if any(count not in range(_MOST_RAMP_LAGS + 1) for count in (self.m, self.n)):
            raise InputError(
                f"m and n are whole numbers from 0 to {_MOST_RAMP_LAGS}; "
                f"got {self.m:g} and {self.n:g}."
            )

    def declare(self, blocks: Blocks, unit: Unit) -> Signal:
        """Return the stabilising signal."""
        limits1, limits2 = self._input_limits()
        first = cascade(
            blocks,
            measured(blocks, "input1", unit, self.ics1, self.ib1, limits1),
            washout("washout1", self.tw1, self.tw1),
            washout("washout2", self.tw2, self.tw2),
            lead_lag("transducer1", 0.0, self.t6),
        )
        second = self.ks2 * cascade(
            blocks,
            measured(blocks, "input2", unit, self.ics2, self.ib2, limits2),
            washout("washout3", self.tw3, self.tw3),
            washout("washout4", self.tw4, self.tw4),
            lead_lag("transducer2", 0.0, self.t7),
        )
        ramp = (
            lead_lag(f"ramp{lag + 1}", 0.0 if lag % self.m else self.t8, self.t9)
            for lag in range(int(self.m * self.n))
        )
        integral = cascade(blocks, first + self.ks3 * second, *ramp) - second
        shaped = cascade(blocks, integral, *self._stages())
        return blocks.clip("output", self.ks1 * shaped, (self.vstmin, self.vstmax))

    def _input_limits(self) -> tuple[Limits | None, Limits | None]:
        return None, None

    def _stages(self) -> list[Stage]:
        return [lead_lag("stage1", self.t1, self.t2), lead_lag("stage2", self.t3, self.t4)]


@dataclass(frozen=True, kw_only=True)
class Pss2a(AcceleratingPower):
    """IEEE type PSS2A."""

    ics1: float
    ib1: float
    ics2: float
    ib2: float
    m: float
    n: float
    tw1: float
    tw2: float
    t6: float
    tw3: float
    tw4: float
    t7: float
    ks2: float
    ks3: float
    t8: float
    t9: float
    ks1: float
    t1: float
    t2: float
    t3: float
    t4: float
    vstmax: float
    vstmin: float


@dataclass(frozen=True, kw_only=True)
class Pss2b(AcceleratingPower):
    """IEEE type PSS2B: PSS2A with a third stage, and limits on its inputs."""

    ics1: float
    ib1: float
    ics2: float
    ib2: float
    m: float
    n: float
    tw1: float
    tw2: float
    t6: float
    tw3: float
    tw4: float
    t7: float
    ks2: float
    ks3: float
    t8: float
    t9: float
    ks1: float
    t1: float
    t2: float
    t3: float
    t4: float
    t10: float  # lead
    t11: float  # lag
    vs1max: float  # limits of the inputs themselves, not of their changes
    vs1min: float
    vs2max: float
    vs2min: float
    vstmax: float
    vstmin: float

    def __post_init__(self) -> None:
        super().__post_init__()
        require_non_negative(self, "t11")

    def _input_limits(self) -> tuple[Limits, Limits]:
        return (self.vs1min, self.vs1max), (self.vs2min, self.vs2max)

    def _stages(self) -> list[Stage]:
        return [*super()._stages(), lead_lag("stage3", self.t10, self.t11)]


@dataclass(frozen=True, kw_only=True)
class St2cut(Stabiliser):
    """The sum of two inputs, through a washout and three lead-lag stages."""

    ics1: float  # first input's code
    ib1: float  # its remote bus, or 0
    ics2: float  # second input's code
    ib2: float
    k1: float  # the inputs' gains
    k2: float
    t1: float  # and their lags
    t2: float
    t3: float  # washout: s t3 / (1 + s t4)
    t4: float
    t5: float  # lead
    t6: float  # lag
    t7: float  # lead
    t8: float  # lag
    t9: float  # lead
    t10: float  # lag
    lsmax: float  # output
    lsmin: float
    vcu: float  # cut out when the terminal voltage has risen by this; 0 for never
    vcl: float  # or fallen by this, negative

    special_zeros = ("vcu", "vcl")

    def __post_init__(self) -> None:
        require_non_negative(self, "t1", "t2", "t4", "t6", "t8", "t10")

    def declare(self, blocks: Blocks, unit: Unit) -> Signal:
        """Return the stabilising signal."""
        inputs = (self.ics1, self.ib1, self.k1, self.t1), (self.ics2, self.ib2, self.k2, self.t2)
        total = 0.0
        for number, (code, bus, gain, time_s) in enumerate(inputs, start=1):
            if code and gain:
                signal = measured(blocks, f"input{number}", unit, code, bus)
                total += gain * blocks.lag(f"transducer{number}", signal, time_s)
        shaped = cascade(
            blocks,
            total,
            washout("washout", self.t3, self.t4),
            lead_lag("stage1", self.t5, self.t6),
            lead_lag("stage2", self.t7, self.t8),
            lead_lag("stage3", self.t9, self.t10),
        )
        output = blocks.clip("output", shaped, (self.lsmin, self.lsmax))
        return cut_out(blocks, unit, output, (self.vcl, self.vcu), blocks.value(unit.vm))
