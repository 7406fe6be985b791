"""The converter: a source of current in step with its terminal. Times are in seconds."""

from dataclasses import dataclass
from math import inf

from optplace.formulations.dynamics.blocks import Blocks
from optplace.formulations.dynamics.inverters.inverter import Inverter
from optplace.formulations.dynamics.inverters.parts import ramp, slewed
from optplace.formulations.dynamics.model import Source, require_non_negative
from optplace.formulations.dynamics.phasor import Phasor
from optplace.formulations.dynamics.scalar import fmax

# Below this voltage there is no angle to follow, and the current fades.
_LEAST_VOLTAGE = 0.02
_LIMIT_LIFTS = 100.0  # pu of current for each pu of voltage above the breakpoint


@dataclass(frozen=True, kw_only=True)
class Regca1(Source):
    """Follows orders of active and reactive current, and sheds either at an extreme voltage."""

    lvplsw: float  # 1 limits the active current at low voltage
    tg: float  # the currents' lag
    rrpwr: float  # fastest rise of the active current, pu/s
    brkpt: float  # that limit is `lvpl1` at this voltage, and none above
    zerox: float  # and 0 at this one
    lvpl1: float
    volim: float  # above this voltage, reactive current is drawn with the gain `khv`
    lvpnt1: float  # the active current fades from this voltage
    lvpnt0: float  # to nothing at this one
    iolim: float  # least reactive current
    tfltr: float  # lag of the voltage for the limit
    khv: float
    iqrmax: float  # fastest rise of the reactive current, if it starts positive
    iqrmin: float  # fastest fall, if it starts negative
    accel: float = 0.0  # of PSS/E's iterations; not used

    role = "converter"
    special_zeros = ("iqrmax", "iqrmin")

    def __post_init__(self) -> None:
        require_non_negative(self, "tg", "tfltr", "rrpwr")

    def declare(self, blocks: Blocks, unit: Inverter) -> None:
        """Inject the current, and ask for the orders `ipcmd` and `iqcmd`."""
        vm, start = unit.vm, unit.start_power / abs(unit.start_voltage)
        passed = ramp(vm, self.lvpnt0, self.lvpnt1)
        drawn = self.khv * fmax(vm - self.volim, 0.0)
        ipcmd = unit.order("ipcmd", start.real / blocks.value(passed), grows=True)
        iqcmd = unit.order("iqcmd", start.imag + blocks.value(drawn))

        limits = None
        if unit.flag(self, "lvplsw"):
            measured = blocks.lag("lvpl_voltage", vm, self.tfltr)
            lifted = _LIMIT_LIFTS * fmax(measured - self.brkpt, 0.0)
            limits = -inf, self.lvpl1 * ramp(measured, self.zerox, self.brkpt) + lifted
        ip = passed * slewed(blocks, "ip", ipcmd, self.tg, (0.0, self.rrpwr), limits)
        rates = self.iqrmin * (start.imag < 0), self.iqrmax * (start.imag > 0)
        iq = slewed(blocks, "iq", iqcmd, self.tg, rates) - drawn
        iq = blocks.clip("iq_output", iq, (self.iolim, inf))

        unit.p, unit.q = vm * ip, vm * iq
        unit.inject(unit.node.voltage * Phasor(ip, -iq) * (1 / fmax(vm, _LEAST_VOLTAGE)))
