"""Two-terminal DC lines with line-commutated converters, in kV, kA and ohm."""

from typing import TYPE_CHECKING, Annotated

from pydantic import Field

from optplace.cases.errors import RecordError
from optplace.cases.record import NonNegative, Positive, record

if TYPE_CHECKING:
    from optplace.cases.case import Case

_Angle = Annotated[float, Field(ge=0, le=90)]


@record
class LccTerminal:
    """Six-pulse bridges in series, behind a tap changer.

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
    """A line that holds `current_ka` or else `p_mw`, and `voltage_kv` as far as its angles allow.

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


def validate_lcc_lines(case: "Case") -> None:
    """Raise RecordError for the first line that does not fit the case or itself."""
    numbers = {bus.number for bus in case.buses} if case.lcc_lines else set()
    for index, line in enumerate(case.lcc_lines):
        faults = ["give p_mw or current_ka, not both."] if line.p_mw and line.current_ka else []
        for end in line.terminals:
            if end.bus not in numbers:
                faults.append(f"there is no bus {end.bus}.")
            if end.angle_min_deg > end.angle_max_deg or end.angle_min_deg == 90:
                faults.append("angle_min_deg must be under 90, and at most angle_max_deg.")
            if not end.tap_min <= end.tap <= end.tap_max:
                faults.append(f"tap ({end.tap}) is outside {end.tap_min} to {end.tap_max}.")
        if faults:
            raise RecordError("lcc_lines", index, faults[0])
