"""Electrical controls: from orders of power to orders of current. Times are in seconds."""

from dataclasses import dataclass

from optplace.formulations.dynamics.blocks import Blocks, Limits, clamp
from optplace.formulations.dynamics.dae import Signal
from optplace.formulations.dynamics.inverters.inverter import Inverter
from optplace.formulations.dynamics.inverters.parts import (
    afterwards,
    below,
    curve,
    dead_band,
    regulator,
    slewed,
)
from optplace.formulations.dynamics.inverters.sensors import bus_or_terminal
from optplace.formulations.dynamics.model import UnitModel, require_non_negative, require_positive
from optplace.formulations.dynamics.scalar import fmax, fmin

_LEAST_DIVISOR = 0.01  # of voltage
_LEAST_ROOM = 1e-6  # of current, squared: a root has no slope at zero
_LEAST_POWER = 1e-6  # that has a power factor
_TRACKING_S = 0.005


class _Electrical(UnitModel):
    """Gives `ipcmd` and `iqcmd`. Asks for `pref` and, unless it holds a power factor, `qext`."""

    role = "electrical"
    needs = ("converter",)
    special_zeros = ("dpmax", "dpmin")

    bus: float  # whose voltage it measures; 0 for its terminal
    pfflag: float  # 1 holds the power factor, 0 follows the reactive order
    vflag: float  # with qflag: 1 takes that order as reactive power, 0 as a voltage
    qflag: float  # 1 regulates the voltage, 0 divides the order by it
    pqflag: float  # 1 gives active current the priority, 0 reactive
    vdip: float  # outside these voltages the regulators freeze
    vup: float
    trv: float  # the voltage's lag
    dbd1: float  # the dead band of the injection of reactive current
    dbd2: float
    kqv: float  # its gain
    iqh1: float  # its limits
    iql1: float
    vref0: float  # its reference; 0 for the starting voltage
    tp: float  # the active power's lag
    qmax: float  # reactive order
    qmin: float
    vmax: float  # voltage order
    vmin: float
    kqp: float  # the reactive power's regulator
    kqi: float
    kvp: float  # the voltage's regulator
    kvi: float
    tiq: float  # the reactive current's lag
    dpmax: float  # the power order's rates, pu/s
    dpmin: float
    pmax: float  # its limits
    pmin: float
    imax: float  # the current's magnitude
    tpord: float  # the power order's lag

    def __post_init__(self) -> None:
        require_non_negative(self, "trv", "tp", "tiq", "tpord")
        require_positive(self, "imax")

    def declare(self, blocks: Blocks, unit: Inverter) -> None:
        """Add the active and the reactive path, and the limits of current that join them."""
        vm = bus_or_terminal(unit, self.bus).vm
        unit.dip = fmax(below(blocks, vm, self.vdip), below(blocks, -vm, -self.vup))
        if blocks.value(unit.dip):
            band = f"{self.vdip:g} to {self.vup:g}"
            unit.note("dip", "voltage", f"starts outside {band}, so the regulators start frozen.")
        measured = blocks.lag("voltage", vm, self.trv)
        divisor = fmax(measured, _LEAST_DIVISOR)

        ipmax, iqmax = self._most_currents(measured)
        if unit.flag(self, "pqflag"):
            iqmax = fmin(iqmax, self._room_beside(unit.orders["ipcmd"]))
        else:
            ipmax = fmin(ipmax, self._room_beside(unit.orders["iqcmd"]))

        speed, rates = self._speed(unit), (self.dpmin, self.dpmax)
        start = unit.start_of("ipcmd") * blocks.value(divisor / speed)
        wanted = speed * unit.order("pref", start, grows=True)
        limits = self.pmin, self.pmax
        unit.pord = slewed(blocks, "pord", wanted, self.tpord, rates, limits, unit.dip)
        ipmax = self._after_dip(blocks, unit, ipmax)
        unit.give("ipcmd", blocks.clip("ipcmd", unit.pord / divisor, (0.0, ipmax)))

        injected = self._injection(blocks, unit, measured)
        start, limits = unit.start_of("iqcmd") - blocks.value(injected), (-iqmax, iqmax)
        if unit.flag(self, "qflag"):
            error = self._voltage_order(blocks, unit, blocks.value(measured)) - measured
            gains = self.kvp, self.kvi
            iq = regulator(blocks, "voltage_regulator", error, gains, start, limits, unit.dip)
        else:
            order = self._reactive_order(blocks, unit, start * blocks.value(divisor))
            iq = slewed(blocks, "iq_order", order / divisor, self.tiq, frozen=unit.dip)
        unit.give("iqcmd", blocks.clip("iqcmd", iq + injected, limits))

    def _reactive_order(self, blocks: Blocks, unit: Inverter, start: float) -> Signal:
        """The plant controller's, or that of the starting power factor; and the input `qref`."""
        step, power = blocks.dae.parameter(f"qref@{unit.name}"), unit.start_power
        if not unit.flag(self, "pfflag"):
            return unit.order("qext", start) + step
        if abs(power.real) < _LEAST_POWER:
            unit.note("no power", "pfflag", "finds no power factor to hold; the order is held.")
            return start + step
        change = blocks.lag("power", unit.p, self.tp) - power.real
        return start + power.imag / power.real * change + step

    def _voltage_order(self, blocks: Blocks, unit: Inverter, start: float) -> Signal:
        limits = self.vmin, self.vmax
        if not unit.flag(self, "vflag"):
            bias = getattr(self, "vbias", 0.0)
            order = bias + self._reactive_order(blocks, unit, start - bias)
            return blocks.clip("voltage_order", order, limits)
        order = self._reactive_order(blocks, unit, unit.start_power.imag)
        error = blocks.clip("reactive_order", order, (self.qmin, self.qmax)) - unit.q
        gains = self.kqp, self.kqi
        return regulator(blocks, "reactive_regulator", error, gains, start, limits, unit.dip)

    def _injection(self, blocks: Blocks, unit: Inverter, measured: Signal) -> Signal:
        if not self.kqv:
            return 0.0
        error = (self.vref0 or blocks.value(measured)) - measured
        outside = dead_band(unit, "injection_band", error, (self.dbd1, self.dbd2))
        return clamp(self.kqv * outside, *sorted((self.iql1, self.iqh1)))

    def _room_beside(self, current: Signal) -> Signal:
        return fmax(self.imax**2 - current**2, _LEAST_ROOM) ** 0.5

    def _most_currents(self, measured: Signal) -> Limits:
        """The active and the reactive one, each on its own."""
        return self.imax, self.imax

    def _speed(self, unit: Inverter) -> Signal:
        """What multiplies the power order."""
        return 1.0

    def _after_dip(self, blocks: Blocks, unit: Inverter, ipmax: Signal) -> Signal:
        return ipmax


@dataclass(frozen=True, kw_only=True)
class Reecb1(_Electrical):
    """For solar plants. It injects reactive current whenever the voltage leaves the dead band."""

    bus: float
    pfflag: float
    vflag: float
    qflag: float
    pqflag: float
    vdip: float
    vup: float
    trv: float
    dbd1: float
    dbd2: float
    kqv: float
    iqh1: float
    iql1: float
    vref0: float
    tp: float
    qmax: float
    qmin: float
    vmax: float
    vmin: float
    kqp: float
    kqi: float
    kvp: float
    kvi: float
    tiq: float
    dpmax: float
    dpmin: float
    pmax: float
    pmin: float
    imax: float
    tpord: float


@dataclass(frozen=True, kw_only=True)
class Reeca1(_Electrical):
    """For wind and solar plants. It injects reactive current only in a dip, and just after."""

    bus: float
    pfflag: float
    vflag: float
    qflag: float
    pflag: float  # 1 multiplies the power order by the generator's speed
    pqflag: float
    vdip: float
    vup: float
    trv: float
    dbd1: float
    dbd2: float
    kqv: float
    iqh1: float
    iql1: float
    vref0: float
    iqfrz: float  # injected for `thld` after a dip
    thld: float  # if negative, the injection of the dip goes on for that long
    thld2: float  # the active current's limit stays as in the dip for this long
    tp: float
    qmax: float
    qmin: float
    vmax: float
    vmin: float
    kqp: float
    kqi: float
    kvp: float
    kvi: float
    vbias: float  # added to an order of voltage
    tiq: float
    dpmax: float
    dpmin: float
    pmax: float
    pmin: float
    imax: float
    tpord: float
    vq1: float  # the most reactive current at four voltages; all 0 for none
    iq1: float
    vq2: float
    iq2: float
    vq3: float
    iq3: float
    vq4: float
    iq4: float
    vp1: float  # likewise the most active current
    ip1: float
    vp2: float
    ip2: float
    vp3: float
    ip3: float
    vp4: float
    ip4: float

    def __post_init__(self) -> None:
        super().__post_init__()
        require_non_negative(self, "thld2")

    def _injection(self, blocks: Blocks, unit: Inverter, measured: Signal) -> Signal:
        wanted = super()._injection(blocks, unit, measured)
        if not self.thld:
            return unit.dip * wanted
        holding = afterwards(blocks, "injection_timer", unit.dip, abs(self.thld))
        return unit.dip * wanted + holding * (self.iqfrz if self.thld > 0 else wanted)

    def _most_currents(self, measured: Signal) -> Limits:
        def most(axis: str) -> Signal:
            points = [(getattr(self, f"v{axis}{n}"), getattr(self, f"i{axis}{n}")) for n in "1234"]
            given = any(current for _, current in points)
            return fmin(self.imax, curve(measured, points)) if given else self.imax

        return most("p"), most("q")

    def _speed(self, unit: Inverter) -> Signal:
        return unit.generator_speed if unit.flag(self, "pflag") else 1.0

    def _after_dip(self, blocks: Blocks, unit: Inverter, ipmax: Signal) -> Signal:
        if not self.thld2:
            return ipmax
        holding = afterwards(blocks, "ipmax_timer", unit.dip, self.thld2)
        held = slewed(blocks, "ipmax_held", ipmax, _TRACKING_S, frozen=holding)
        return ipmax + holding * (held - ipmax)
