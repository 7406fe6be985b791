"""The FACTS devices and HVDC links that a case may hold.

Reactive power is positive where a device supplies it. `size_mvar` caps a device's apparent power
in the OPF. In dynamic studies each setting follows its order through a lag of `lag_s`.
"""

# ruff: noqa: RUF012 (`Device` declares them as class variables)

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import Field

from optplace.cases.record import NonNegative, Positive, record

Place = Literal["line", "branch", "bus", "pair"]
Compensation = Annotated[float, Field(gt=-1)]

_SLACK = 1e-6  # an OPF's settings sit on their limits, to the solver's tolerance
_SUPPLIED = ("q_mvar", "Q (Mvar)", "z.2f")


@record
class Device:
    """What every kind of device has, and what a kind declares of itself."""

    kind: ClassVar[str]
    noun: ClassVar[str]
    place: ClassVar[Place]
    columns: ClassVar[tuple[tuple[str, str, str], ...]]  # its settings: key, heading and format
    ratings: ClassVar[Mapping[str, tuple[str, ...]]]  # each option, and the fields that it sets
    as_placed: ClassVar[Mapping[str, Any]] = {}  # where a new one differs from the defaults
    unit_price: ClassVar[tuple[float, float, float] | None] = None  # a S^2 + b S + c, in $/kvar
    overrides: ClassVar[tuple[tuple[str, str], ...]] = ()  # an order, and the setting it frees

    site: str

    def faults(self) -> Iterator[str]:
        """What is wrong with the device, wherever it stands."""
        for order, setting in self.overrides:
            if getattr(self, order) is not None and getattr(self, setting):
                yield f"{order} overrides {setting}; give one of them."

    def _outside(self, key: str, low: float, high: float) -> Iterator[str]:
        if low > high:
            yield f"the least {key} ({low:g}) is above the greatest ({high:g})."
        elif not low - _SLACK <= (value := getattr(self, key)) <= high + _SLACK:
            yield f"{key} ({value}) is outside the device's range, {low:g} to {high:g}."


@record
class Compensator(Device):
    """A device with one setting, its first column, and one rating: a range or a magnitude."""

    @property
    def setting(self) -> float:
        """The setting, whatever its name."""
        return float(getattr(self, self.columns[0][0]))

    @property
    def range(self) -> tuple[float, float]:
        """The least and the greatest setting."""
        (fields,) = self.ratings.values()
        *least, most = (getattr(self, field) for field in fields)
        return least[0] if least else -most, most

    def with_setting(self, setting: float) -> Self:
        """The device with this setting, and no order that overrides it."""
        orders = dict.fromkeys(order for order, _ in self.overrides)
        fields: Any = orders | {self.columns[0][0]: setting}
        return replace(self, **fields)

    def faults(self) -> Iterator[str]:
        """Also a setting outside the range."""
        yield from Device.faults(self)
        yield from self._outside(self.columns[0][0], *self.range)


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
class VoltageRegulator:
    """A shunt device's PI regulator of its bus's voltage, scaled as `Regulators` are."""

    kp: NonNegative = 0.1
    ki: NonNegative = 10.0


@record
class TwoConverters:
    """A UPFC as two sources behind reactances, which share a DC capacitor. All in per unit."""

    shunt_x: Positive = 0.1
    series_x: NonNegative = 0.1
    vdc: Positive = 2.0
    capacitance: Positive = 2.0
    vdc_regulator: VdcRegulator | None = None


@record
class Upfc(Device):
    """A unified power flow controller at one end of a line.

    In a power flow, `p_mw` and `q_mvar` override the series source, and `voltage` the shunt.
    In time it keeps to those orders only if it has `regulators`.
    """

    kind, noun, place = "upfc", "UPFC", "line"
    columns = (
        ("series_pu", "Series (pu)", "z.4f"),
        ("series_deg", "Series (deg)", "z.1f"),
        ("shunt_pu", "Shunt (pu)", "z.4f"),
    )
    ratings = {"series_max": ("series_max_pu",), "shunt_max": ("shunt_max_pu",)}
    unit_price = (0.0003, -0.2691, 188.22)
    overrides = (("p_mw", "series_pu"), ("q_mvar", "series_pu"), ("voltage", "shunt_pu"))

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

    def faults(self) -> Iterator[str]:
        """Also settings beyond the ratings."""
        yield from Device.faults(self)
        yield from self._outside("series_pu", 0, self.series_max_pu)
        yield from self._outside("shunt_pu", -self.shunt_max_pu, self.shunt_max_pu)


@record
class Tcsc(Compensator):
    """A series compensator, which makes its line's reactance x (1 + compensation)."""

    kind, noun, place = "tcsc", "TCSC", "line"
    columns = (("compensation", "Compensation", "z.4f"),)
    ratings = {"compensation": ("compensation_min", "compensation_max")}
    unit_price = (0.0015, -0.7130, 153.75)

    compensation: Compensation = 0.0
    compensation_min: Compensation = -0.7
    compensation_max: Compensation = 0.2
    size_mvar: Positive | None = None
    lag_s: NonNegative = 0.02


@record
class Svc(Compensator):
    """A static var compensator: a susceptance at a bus, or whichever holds its `voltage`."""

    kind, noun, place = "svc", "SVC", "bus"
    columns = (("susceptance_pu", "Susceptance (pu)", "z.4f"), _SUPPLIED)
    ratings = {"susceptance": ("susceptance_min_pu", "susceptance_max_pu")}
    unit_price = (0.0003, -0.3051, 127.38)
    overrides = (("voltage", "susceptance_pu"),)

    susceptance_pu: float = 0.0
    susceptance_min_pu: float = -0.5
    susceptance_max_pu: float = 0.5
    size_mvar: Positive | None = None
    lag_s: NonNegative = 0.02
    voltage: Positive | None = None
    regulator: VoltageRegulator | None = None  # in time; with `voltage`, the default one


@record
class Statcom(Compensator):
    """A static synchronous compensator: a reactive current, or whichever holds its `voltage`."""

    kind, noun, place = "statcom", "STATCOM", "bus"
    columns = (("shunt_pu", "Shunt (pu)", "z.4f"), _SUPPLIED)
    ratings = {"current": ("shunt_max_pu",)}
    overrides = (("voltage", "shunt_pu"),)

    shunt_pu: float = 0.0
    shunt_max_pu: NonNegative = 0.5
    size_mvar: Positive | None = None
    lag_s: NonNegative = 0.02
    voltage: Positive | None = None
    regulator: VoltageRegulator | None = None


@record
class Sssc(Compensator):
    """A static synchronous series compensator at one end of a line.

    Its voltage leads the line's current by 90°, so that a positive one raises the current.
    """

    kind, noun, place = "sssc", "SSSC", "line"
    columns = (("series_pu", "Series (pu)", "z.4f"),)
    ratings = {"series_max": ("series_max_pu",)}
    shunt_pu: ClassVar[float] = 0.0
    shunt_max_pu: ClassVar[float] = 0.0

    series_pu: float = 0.0
    series_deg: float | None = None  # ahead of the bus's voltage: a stored solution
    series_max_pu: NonNegative = 0.1
    size_mvar: Positive | None = None
    lag_s: NonNegative = 0.02


@record
class Pst(Compensator):
    """A phase shifter at one end of a line, or at the from end of a transformer."""

    kind, noun, place = "pst", "phase shifter", "branch"
    columns = (("shift_deg", "Shift (deg)", "z.3f"),)
    ratings = {"shift": ("shift_max_deg",)}

    shift_deg: float = 0.0  # by which the branch's side lags the bus
    shift_max_deg: Annotated[float, Field(ge=0, le=90)] = 10.0
    size_mvar: Positive | None = None


@record
class Link(Device):
    """Two like converters. The one at the site's bus is the `from` end."""

    columns = (
        ("p_mw", "P (MW)", "z.2f"),
        ("from_q_mvar", "Q from (Mvar)", "z.2f"),
        ("to_q_mvar", "Q to (Mvar)", "z.2f"),
        ("losses_mw", "Losses (MW)", "z.3f"),
    )
    ratings = {"rating": ("rating_mva",), "loss_percent": ("loss_percent",)}
    as_placed = {"rating_mva": 100.0, "loss_percent": (0.3, 0.3, 0.4)}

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

    def faults(self) -> Iterator[str]:
        """Also fields that need another."""
        yield from Device.faults(self)
        if self.source_vmin > self.source_vmax:
            yield f"source_vmin ({self.source_vmin}) is above source_vmax ({self.source_vmax})."
        if any(self.loss_percent) and not self.rating_mva:
            yield "loss_percent needs rating_mva, of which it is a share."
        if isinstance(self, Hvdc) and self.resistance_ohm and not self.voltage_kv:
            yield "resistance_ohm needs voltage_kv, the voltage from pole to pole."


@record
class B2b(Link):
    """A back-to-back link at one end of a line. `p_mw` and `q_mvar` enter the line."""

    kind, noun, place = "b2b", "back-to-back link", "line"
    overrides = (("from_voltage", "from_q_mvar"), ("to_voltage", "q_mvar"))

    q_mvar: float = 0.0


@record
class Hvdc(Link):
    """A VSC-HVDC link between two buses.

    `p_mw` is drawn at the first, and the second holds the DC voltage. Each end holds its reactive
    power, or else its voltage.
    """

    kind, noun, place = "hvdc", "HVDC link", "pair"
    overrides = (("from_voltage", "from_q_mvar"), ("to_voltage", "to_q_mvar"))

    to_q_mvar: float = 0.0
    voltage_kv: Positive | None = None  # pole to pole
    resistance_ohm: NonNegative = 0.0  # of the whole loop


# A case lists its devices in this order, links last.
DEVICES: dict[str, type[Device]] = {
    cls.kind: cls for cls in (Upfc, Tcsc, Svc, Statcom, Sssc, Pst, B2b, Hvdc)
}
