"""The ranges of a controller's parameters, and the genes that stand for them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from optplace.cases import Controller
from optplace.formulations.network import Floats

GENES = 5  # the gain; then for each stage, its lead over its lag and their place in the range
_SPEEDS = ("speed", "accelerating", "frequency")
_LEAST_GAIN_SHARE = 1e-4  # of the nearer end, for a range that includes zero
_AT_BOUND = 1e-3


class Loop(NamedTuple):
    """An input and the signal that feeds it."""

    input: str
    signal: str

    @property
    def is_stabiliser(self) -> bool:
        """Whether it drives an exciter."""
        return self.input.startswith("vref@")

    @property
    def measures_frequency(self) -> bool:
        """Whether a bus's frequency feeds it."""
        return self.signal.startswith("frequency@")


class GainRange(NamedTuple):
    """The gains for genes of 0 and 1. Between them, magnitudes below `least` are skipped."""

    first: float
    last: float
    least: float


@dataclass(frozen=True)
class Ranges:
    """What the user allows. Everything is searched on a logarithmic scale."""

    gain: tuple[float, float] | None
    time_s: tuple[float, float]
    ratio: float
    washout_s: float
    limit: float

    def gain_of(self, loop: Loop) -> GainRange:
        """A stabiliser's gain is positive. Any other loop may need either sign."""
        by_speed = loop.signal.partition("@")[0] in _SPEEDS
        if self.gain is None:
            if by_speed and loop.is_stabiliser:
                return GainRange(0.1, 50.0, 0.1)
            return GainRange(-100.0, 100.0, 0.1) if by_speed else GainRange(-10.0, 10.0, 1e-3)
        low, high = self.gain
        near, far = sorted(self.gain, key=abs)
        if low < 0 < high:
            return GainRange(low, high, _LEAST_GAIN_SHARE * abs(near))
        near = near or _LEAST_GAIN_SHARE * far
        return GainRange(near, far, abs(near))


class Coding:
    """Between genes [..., loop, 5] and parameters [..., loop, (gain, T1, T2, T3, T4)]."""

    def __init__(self, ranges: Ranges, loops: Sequence[Loop]) -> None:
        self.ranges, self.loops = ranges, loops
        first, last, self._least_gain = np.transpose([ranges.gain_of(each) for each in loops])
        self.most_gain = np.maximum(np.abs(first), np.abs(last))
        self.sign = (np.sign(first) + np.sign(last)) / 2  # 0 where either is allowed
        self._lowest_gain, self._highest_gain = np.minimum(first, last), np.maximum(first, last)
        self._first_level = self._level(first)
        self._level_span = self._level(last) - self._first_level
        self._time_span = math.log(ranges.time_s[1] / ranges.time_s[0])
        self._widest = min(math.log(ranges.ratio), self._time_span)

    def parameters(self, genes: Floats) -> Floats:
        """The parameters that genes stand for."""
        lead = (2 * genes[..., 1::2] - 1) * self._widest
        lag = np.maximum(-lead, 0) + genes[..., 2::2] * (self._time_span - np.abs(lead))
        parameters = np.empty_like(genes)
        parameters[..., 0] = self._gain(genes)
        least_s, most_s = self.ranges.time_s
        parameters[..., 1::2] = np.minimum(least_s * np.exp(lag + lead), most_s)
        parameters[..., 2::2] = np.minimum(least_s * np.exp(lag), most_s)
        return parameters

    def genes(self, parameters: Floats) -> Floats:
        """The genes of the nearest parameters within the ranges."""
        genes = np.empty_like(parameters)
        gain = parameters[..., 0]
        level = self._level(gain) + 1e-9 * np.sign(gain)  # the least gain keeps its sign
        span = np.where(self._level_span, self._level_span, 1)
        genes[..., 0] = (level - self._first_level) / span
        t1, t2 = (np.log(parameters[..., i::2] / self.ranges.time_s[0]) for i in (1, 2))
        lead = np.clip(t1 - t2, -self._widest, self._widest)
        genes[..., 1::2] = (1 + lead / (self._widest or 1)) / 2
        slack = np.maximum(self._time_span - np.abs(lead), 1e-12)
        genes[..., 2::2] = (t1 + t2 - np.abs(lead)) / 2 / slack
        return genes.clip(0, 1)

    def by_genes(self, genes: Floats, by_logarithms: Floats) -> Floats:
        """Derivatives [row, loop, 5] by the parameters' logarithms, as rows by every gene."""
        slopes = np.empty_like(by_logarithms)
        slopes[..., 0] = by_logarithms[..., 0] * np.sign(self._gain(genes)) * self._level_span
        lead, place = (2 * genes[:, 1::2] - 1) * self._widest, genes[:, 2::2]
        by_t1 = by_logarithms[..., 1::2]
        by_both = by_t1 + by_logarithms[..., 2::2]
        lag_by_lead = np.where(lead < 0, place - 1, -place)
        slopes[..., 1::2] = 2 * self._widest * (by_t1 + by_both * lag_by_lead)
        slopes[..., 2::2] = by_both * (self._time_span - np.abs(lead))
        return slopes.reshape(len(slopes), genes.size)

    def controllers(self, genes: Floats) -> tuple[Controller, ...]:
        """The records that genes stand for."""
        shared: dict[str, Any] = {"washout": self.ranges.washout_s, "limit": self.ranges.limit}
        rows = self.parameters(genes).tolist()
        return tuple(
            Controller(**loop._asdict(), gain=k, t1=t1, t2=t2, t3=t3, t4=t4, **shared)
            for loop, (k, t1, t2, t3, t4) in zip(self.loops, rows, strict=True)
        )

    def _level(self, gain: Floats) -> Floats:
        """The logarithm of a gain's magnitude over the least, with the gain's sign."""
        return np.asarray(np.sign(gain) * np.log(np.maximum(np.abs(gain) / self._least_gain, 1)))

    def _gain(self, genes: Floats) -> Floats:
        level = self._first_level + genes[..., 0] * self._level_span
        gain = np.copysign(self._least_gain * np.exp(np.abs(level)), level)
        return np.asarray(np.minimum(np.maximum(gain, self._lowest_gain), self._highest_gain))


def at_bound(ranges: Ranges, controller: Controller) -> list[str]:
    """The parameters that sit at an end of their range. A stage at its widest ratio names both."""

    def near(value: float, ends: Sequence[float]) -> bool:
        return ends[0] != ends[1] and any(abs(value / end - 1) < _AT_BOUND for end in ends)

    first, last, least = ranges.gain_of(Loop(controller.input, controller.signal))
    found = ["gain"] * near(controller.gain, (first, last, least, -least))
    for stage in (("t1", "t2"), ("t3", "t4")):
        lead_s, lag_s = (getattr(controller, key) for key in stage)
        widest = near(lead_s / lag_s, (1 / ranges.ratio, ranges.ratio))
        found += [key for key in stage if widest or near(getattr(controller, key), ranges.time_s)]
    return found
