"""The FACTS devices and HVDC links that a case may hold.

Reactive power is positive where a device supplies it. `size_mvar` caps a device's apparent power
in the OPF. In dynamic studies each setting follows its order through a lag of `lag_s`.
"""

from typing import Annotated, ClassVar, Literal

from pydantic import Field

from optplace.cases.record import NonNegative, Positive, record

Place = Literal["line", "bus", "pair"]
Compensation = Annotated[float, Field(gt=-1)]


@record
class Regulators:
    """PI regulators of a UPFC's line P and Q, and of its bus's voltage.

    Each error is scaled by the grid's impedance, so `ki` is about the loop's bandwidth in rad/s.
    """

    flow_kp: NonNegative = 0.1
    flow_ki: NonNegative = 2.0
    voltage_kp: NonNegative = 0.1
    voltage_ki: NonNegative = 2.0


@record
class VdcRegulator:
    """A PI regulator from the DC voltage, in pu, to the shunt converter's angle, in radians."""

    kp: NonNegative = 5.0
    ki: NonNegative = 4.0


@record
class TwoConverters:
    """A UPFC as two sources behind reactances, which share a DC capacitor. All in per unit."""

    shunt_x: Positive = 0.1
    series_x: NonNegative = 0.1
    vdc: Positive = 2.0
    capacitance: Positive = 2.0
    vdc_regulator: VdcRegulator | None = None


@record
class Upfc:
    """A unified power flow controller at one end of a line.

    In a power flow, `p_mw` and `q_mvar` override the series source, and `voltage` the shunt.
    In time it keeps to those orders only if it has `regulators`.
    """

    kind: ClassVar[str] = "upfc"
    place: ClassVar[Place] = "line"

    site: str
    p_mw: float | None = None  # into the line's terminal
    q_mvar: float | None = None
    voltage: Positive | None = None  # of the bus
    series_pu: NonNegative = 0.0
    series_deg: float = 0.0  # ahead of the bus's voltage
    shunt_pu: float = 0.0  # reactive current
    series_max_pu: NonNegative = 0.1
    shunt_max_pu: NonNegative = 0.2
    size_mvar: Positive | None = None
    lag_s: NonNegative = 0.02
    regulators: Regulators | None = None
    converters: TwoConverters | None = None  # in place of the ideal model, in dynamic studies


@record
class Tcsc:
    """A series compensator, which makes its line's reactance x (1 + compensation)."""

    kind: ClassVar[str] = "tcsc"
    place: ClassVar[Place] = "line"

    site: str
    compensation: Compensation = 0.0
    compensation_min: Compensation = -0.7
    compensation_max: Compensation = 0.2
    size_mvar: Positive | None = None
    lag_s: NonNegative = 0.02


@record
class Svc:
    """A static var compensator: a susceptance at a bus."""

    kind: ClassVar[str] = "svc"
    place: ClassVar[Place] = "bus"

    site: str
    susceptance_pu: float = 0.0
    susceptance_min_pu: float = -0.5
    susceptance_max_pu: float = 0.5
    size_mvar: Positive | None = None
    lag_s: NonNegative = 0.02


@record
class Link:
    """Two like converters. The one at the site's bus is the `from` end."""

    site: str
    p_mw: float = 0.0
    from_q_mvar: float = 0.0
    from_voltage: Positive | None = None  # held in place of the reactive power
    to_voltage: Positive | None = None
    rating_mva: Positive | None = None  # limits apparent power, and current as at 1 pu
    # Of the rating, in each converter at rated current: constant, linear, quadratic.
    loss_percent: tuple[NonNegative, NonNegative, NonNegative] = (0.0, 0.0, 0.0)
    reactor_x: NonNegative = 0.1
    source_vmin: NonNegative = 0.9
    source_vmax: Positive = 1.1
    lag_s: NonNegative = 0.02


@record
class B2b(Link):
    """A back-to-back link at one end of a line. `p_mw` and `q_mvar` enter the line."""

    kind: ClassVar[str] = "b2b"
    place: ClassVar[Place] = "line"

    q_mvar: float = 0.0


@record
class Hvdc(Link):
    """A link between two buses. `p_mw` is drawn at the first; the second holds the DC voltage."""

    kind: ClassVar[str] = "hvdc"
    place: ClassVar[Place] = "pair"

    to_q_mvar: float = 0.0
    voltage_kv: Positive | None = None  # pole to pole
    resistance_ohm: NonNegative = 0.0  # of the whole loop


Device = Upfc | Tcsc | Svc | B2b | Hvdc
DEVICE_NOUNS = {
    "upfc": "UPFC",
    "hvdc": "HVDC link",
    "b2b": "back-to-back link",
    "tcsc": "TCSC",
    "svc": "SVC",
}
DEVICES: dict[str, type[Device]] = {cls.kind: cls for cls in (Upfc, Tcsc, Svc, B2b, Hvdc)}
