"""The FACTS devices that a case may hold."""

from typing import ClassVar

from optplace.cases.record import NonNegative, record


@record
class Upfc:
    """A unified power flow controller at one end of a line."""

    kind: ClassVar[str] = "upfc"

    site: str
    series_pu: NonNegative = 0.0
    series_deg: float = 0.0  # ahead of the bus's voltage
    shunt_pu: float = 0.0  # reactive current; positive supplies the bus
    series_max_pu: NonNegative = 0.1
    shunt_max_pu: NonNegative = 0.2


Device = Upfc
