"""The grid's own voltage controls. A branch has its tap changer, and a bus its switched shunts."""

from itertools import accumulate, pairwise
from typing import Annotated, Literal

from pydantic import Field

from optplace.cases.errors import InputError
from optplace.cases.record import NonNegative, Positive, record

# What a RAW file's warnings say of them, until a study lets them move.
HELD = {
    "taps": "Taps and phase shifts under automatic control stay as stored",
    "shunts": "Switched shunts stay at their stored value (BINIT), at buses",
}
_MOST_LEVELS = 100_000


@record
class TapChanger:
    """Moves its branch's `tap` among evenly spaced positions, to keep a voltage in a band."""

    tap_min: Positive = 0.9
    tap_max: Positive = 1.1
    positions: Annotated[int, Field(ge=2, le=_MOST_LEVELS)] = 33
    regulates: bool = True  # if not, only an OPF moves it
    regulated_bus: int | None = None  # None is the branch's to bus
    vmin: NonNegative = 0.99
    vmax: NonNegative = 1.01
    # (tap, real part, imaginary part) of a factor to which the impedance is proportional
    correction: tuple[tuple[float, float, float], ...] = ()

    def __post_init__(self) -> None:
        _require_order(self, "tap_min", "tap_max")
        _require_order(self, "vmin", "vmax")
        points = self.correction
        if any(a[0] > b[0] for a, b in pairwise(points)) or any(p[1] <= 0 for p in points):
            raise InputError("correction needs positive factors, in order of rising tap.")

    def levels(self) -> list[float]:
        """The tap at each position, rising."""
        step = (self.tap_max - self.tap_min) / (self.positions - 1)
        return [round(self.tap_min + n * step, 12) for n in range(self.positions)]


@record
class SwitchedShunt:
    """A shunt that switches in steps, to keep a voltage in a band.

    Each of its `blocks` is (how many equal steps, Mvar at 1 pu). A reactor's Mvar is negative.
    """

    blocks: tuple[tuple[Annotated[int, Field(ge=1, le=999)], float], ...]
    mvar: float = 0.0  # the part of the bus's `shunt_mvar` that is switched in now
    switching: Literal["ordered", "any", "continuous"] = "ordered"
    regulates: bool = True  # if not, only an OPF moves it
    regulated_bus: int | None = None  # None is its own
    vmin: NonNegative = 0.99
    vmax: NonNegative = 1.01

    def __post_init__(self) -> None:
        _require_order(self, "vmin", "vmax")
        if not any(mvar for _, mvar in self.blocks):
            raise InputError("blocks: expected at least one, as in [[4, 10.0]].")

    def levels(self) -> list[float]:
        """The totals that it can switch to, rising; only the two ends if it is continuous."""
        totals = {0.0}
        if self.switching == "any":
            for count, mvar in self.blocks:
                totals = {round(t + n * mvar, 9) for t in totals for n in range(count + 1)}
                if len(totals) > _MOST_LEVELS:
                    raise InputError(f"its blocks combine in more than {_MOST_LEVELS:,} ways.")
            return sorted(totals)
        steps = [mvar for count, mvar in self.blocks for _ in range(count)]
        for sign in (-1, 1):  # reactors and capacitors are never in together
            totals.update(round(t, 9) for t in accumulate(s for s in steps if sign * s > 0))
        return [min(totals), max(totals)] if self.switching == "continuous" else sorted(totals)


def _require_order(control: object, low_key: str, high_key: str) -> None:
    if (low := getattr(control, low_key)) > (high := getattr(control, high_key)):
        raise InputError(f"{low_key} ({low}) is above {high_key} ({high}).")
