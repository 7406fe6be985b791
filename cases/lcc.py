"""Two-terminal DC lines with line-commutated converters, in kV, kA and ohm."""

from typing import Annotated, Any

from pydantic import Field

from optplace.cases.record import NonNegative, Positive, record

_Angle = Annotated[float, Field(ge=0, le=90)]


@record
class LccTerminal:
    """One end of an `LccLine`: six-pulse bridges in series, behind a tap changer.

    The tap stays as stored while the firing or extinction angle is within its range.
    """

    bus: int
    bridges: Annotated[int, Field(ge=1)] = 1
    valve_kv: Positive  # the AC voltage at a bridge, with the bus at 1 pu and a tap of 1
    r_ohm: NonNegative = 0.0  # of one bridge's commutation
    x_ohm: NonNegative = 0.0
    angle_min_deg: _Angle = 0.0
    angle_max_deg: _Angle = 90.0
    tap: Positive = 1.0  # divides `valve_kv`
    tap_min: Positive = 0.51
    tap_max: Positive = 1.5


@record
class LccLine:
    """A line-commutated DC line.

    It holds `current_ka` or else `p_mw`, and `voltage_kv` as far as its angles allow.
    The voltage is held `compounding_ohm` along the line from the inverter.
    """

    name: str = ""
    rectifier: LccTerminal
    inverter: LccTerminal
    in_service: bool = True
    r_ohm: NonNegative = 0.0
    voltage_kv: Positive
    compounding_ohm: float = 0.0
    p_mw: float = 0.0  # on the DC side of the rectifier or, if negative, of the inverter
    current_ka: NonNegative = 0.0

    @property
    def terminals(self) -> tuple[LccTerminal, LccTerminal]:
        """The rectifier and the inverter."""
        return self.rectifier, self.inverter


def mvar_per_mw(angle: Any, overlap: Any, m: Any) -> Any:
    """What a bridge absorbs, from its firing or extinction angle and its overlap, in radians.

    It is the usual ratio over 2 sin(overlap), which keeps its digits at a small current.
    `m` is a namespace with `sin` and `cos`.
    """
    both = 2 * angle + overlap
    return (overlap / m.sin(overlap) - m.cos(both)) / m.sin(both)
