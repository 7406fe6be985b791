"""The ranges of a controller's parameters, and the genes that stand for them."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from optplace._options import interval, number
from optplace.cases import Controller, InputError
from optplace.formulations.network import Floats

GENES = 5  # the gain; then for each stage, its lead over its lag and their place in the range
_SPEEDS = ("speed", "accelerating", "frequency")
_LEAST_GAIN_SHARE = 1e-4  # of the largest, for a range that includes zero
_AT_BOUND = 1e-3


class Loop(NamedTuple):
    """An input and the signal that feeds it."""

    input: str
    signal: str


class GainRange(NamedTuple):
    """Magnitudes, and the sign: 1, -1, or 0 for either."""

    least: float
    most: float
    sign: int


@dataclass(frozen=True)
class Ranges:
    """What the user allows. Everything is searched on a logarithmic scale."""

    gain: tuple[float, float] | None
    time_s: tuple[float, float]
    ratio: float
    washout_s: float
    limit: float

    @classmethod
    def of(cls, options: Mapping[str, Any]) -> "Ranges":
        """The ranges in a study's options, checked."""
        gain = None if options["gain"] is None else interval("gain", options["gain"])
        time_s = interval("time_constant", options["time_constant"])
        if gain == (0, 0) or time_s[0] <= 0:
            raise InputError("Time constants must be above 0, and the gain cannot be held at 0.")
        washout_s, limit = (
            number(key, options[key], 0, above=True) for key in ("washout", "limit")
        )
        return cls(gain, time_s, number("ratio", options["ratio"], 1), washout_s, limit)

    def gain_of(self, loop: Loop) -> GainRange:
        """A stabiliser's gain is positive. Any other loop may need either sign."""
        by_speed = loop.signal.partition("@")[0] in _SPEEDS
        sign = int(by_speed and loop.input.startswith("vref@"))
        if self.gain is None:
            return GainRange(*((0.1, 50.0 if sign else 100.0) if by_speed else (1e-3, 10.0)), sign)
        low, high = self.gain
        least, most = sorted(map(abs, self.gain))
        if low <= 0 <= high:
            most = least or most
            least = _LEAST_GAIN_SHARE * most
        return GainRange(least, most, 0 if low < 0 < high else 1 if high > 0 else -1)


class Coding:
    """Between genes [..., loop, 5] and parameters [..., loop, (gain, T1, T2, T3, T4)]."""

    def __init__(self, ranges: Ranges, loops: Sequence[Loop]) -> None:
        self.ranges, self.loops = ranges, loops
        self.least_gain, self.most_gain, self.sign = np.array(
            [ranges.gain_of(each) for each in loops]
        ).T
        self._gain_span = np.log(self.most_gain / self.least_gain)
        self._time_span = math.log(ranges.time_s[1] / ranges.time_s[0])
        self._widest = min(math.log(ranges.ratio), self._time_span)

    def parameters(self, genes: Floats) -> Floats:
        """The parameters that genes stand for."""
        swing = np.where(self.sign, genes[..., 0], 2 * genes[..., 0] - 1)
        sign = np.where(self.sign, self.sign, np.where(swing < 0, -1, 1))
        lead = (2 * genes[..., 1::2] - 1) * self._widest
        lag = np.maximum(-lead, 0) + genes[..., 2::2] * (self._time_span - np.abs(lead))
        parameters = np.empty_like(genes)
        gain = self.least_gain * np.exp(np.abs(swing) * self._gain_span)
        parameters[..., 0] = sign * np.minimum(gain, self.most_gain)
        least_s, most_s = self.ranges.time_s
        parameters[..., 1::2] = np.minimum(least_s * np.exp(lag + lead), most_s)
        parameters[..., 2::2] = np.minimum(least_s * np.exp(lag), most_s)
        return parameters

    def genes(self, parameters: Floats) -> Floats:
        """The genes of the nearest parameters within the ranges."""
        genes = np.empty_like(parameters)
        size = np.log(np.maximum(np.abs(parameters[..., 0]) / self.least_gain, 1))
        swing = np.clip(size / np.maximum(self._gain_span, 1e-12), 1e-9, 1)
        genes[..., 0] = np.where(self.sign, swing, (1 + np.sign(parameters[..., 0]) * swing) / 2)
        t1, t2 = (np.log(parameters[..., i::2] / self.ranges.time_s[0]) for i in (1, 2))
        lead = np.clip(t1 - t2, -self._widest, self._widest)
        genes[..., 1::2] = (1 + lead / (self._widest or 1)) / 2
        room = np.maximum(self._time_span - np.abs(lead), 1e-12)
        genes[..., 2::2] = (t1 + t2 - np.abs(lead)) / 2 / room
        return genes.clip(0, 1)

    def by_genes(self, genes: Floats, by_logarithms: Floats) -> Floats:
        """Derivatives [row, loop, 5] by the parameters' logarithms, as rows by every gene."""
        slopes = np.empty_like(by_logarithms)
        turn = np.where(self.sign, 1, np.where(genes[:, 0] < 0.5, -2, 2))
        slopes[..., 0] = by_logarithms[..., 0] * turn * self._gain_span
        lead, place = (2 * genes[:, 1::2] - 1) * self._widest, genes[:, 2::2]
        by_t1, by_both = (
            by_logarithms[..., 1::2],
            by_logarithms[..., 1::2] + by_logarithms[..., 2::2],
        )
        lag_by_lead = np.where(lead < 0, place - 1, -place)
        slopes[..., 1::2] = 2 * self._widest * (by_t1 + by_both * lag_by_lead)
        slopes[..., 2::2] = by_both * (self._time_span - np.abs(lead))
        return slopes.reshape(len(slopes), genes.size)

    def controllers(self, genes: Floats) -> tuple[Controller, ...]:
        """The records that genes stand for."""
        washout, limit = self.ranges.washout_s, self.ranges.limit
        return tuple(
            Controller(
                **loop._asdict(), gain=k, t1=t1, t2=t2, t3=t3, t4=t4, washout=washout, limit=limit
            )
            for loop, (k, t1, t2, t3, t4) in zip(
                self.loops, self.parameters(genes).tolist(), strict=True
            )
        )


def at_bound(ranges: Ranges, controller: Controller) -> list[str]:
    """The parameters that sit at an end of their range. A stage at its widest ratio names both."""

    def near(value: float, ends: Sequence[float]) -> bool:
        return ends[0] < ends[1] and any(abs(value / end - 1) < _AT_BOUND for end in ends)

    gain = ranges.gain_of(Loop(controller.input, controller.signal))
    found = ["gain"] * near(abs(controller.gain), gain[:2])
    for stage in (("t1", "t2"), ("t3", "t4")):
        lead_s, lag_s = (getattr(controller, key) for key in stage)
        widest = near(lead_s / lag_s, (1 / ranges.ratio, ranges.ratio))
        found += [key for key in stage if widest or near(getattr(controller, key), ranges.time_s)]
    return found
