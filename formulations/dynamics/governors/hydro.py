"""A hydro turbine and its governor. Times are in seconds, the rest in pu of the machine."""

from dataclasses import dataclass

from optplace.cases import InputError
from optplace.formulations.dynamics.blocks import Blocks
from optplace.formulations.dynamics.dae import Signal
from optplace.formulations.dynamics.model import Governor, require_non_negative, require_positive
from optplace.formulations.dynamics.scalar import fmax
from optplace.formulations.dynamics.unit import Unit

# The head across a gate that is quite shut would be infinite.
_LEAST_OPENING = 1e-5


@dataclass(frozen=True, kw_only=True)
class Hygov(Governor):
    """A governor with temporary droop, and a rigid water column."""

    r: float  # permanent droop
    r_temporary: float  # temporary droop
    tr: float  # reset
    tf: float  # filter
    tg: float  # servo
    velm: float  # fastest gate movement, pu/s
    gmax: float  # gate opening
    gmin: float
    tw: float  # water starting time
    at: float  # turbine gain
    dturb: float  # turbine damping
    qnl: float  # flow at no load

    def __post_init__(self) -> None:
        require_positive(self, "r_temporary", "at")
        require_non_negative(self, "r", "tr", "tf", "tg", "velm", "tw")
        if not (self.r or self.tr):
            raise InputError("r and tr cannot both be 0.")

    def declare(self, blocks: Blocks, unit: Unit) -> Signal:
        """Return the water's power; as a torque if the machine does not make it one."""
        set_point = unit.schedule / self.at + self.qnl
        gate = blocks.lag("gate", self._desired_gate(blocks, unit, set_point), self.tg)
        opening = fmax(gate, _LEAST_OPENING)
        flow = blocks.variable("flow", blocks.value(opening))
        head = (flow / opening) ** 2
        blocks.integrate(flow, 1 - head, self.tw)
        leak = blocks.value(flow - set_point)
        power = self.at * head * (flow - leak - self.qnl) - self.dturb * gate * unit.speed
        return power if unit.divides_by_speed else power / (1 + unit.speed)

    def _desired_gate(self, blocks: Blocks, unit: Unit, set_point: Signal) -> Signal:
        """(1 + s tr) / (r_temporary s tr) of the filtered error, limited in rate and travel."""
        travel, start = (self.gmin, self.gmax), blocks.value(set_point)
        desired = blocks.variable("desired_gate", start)
        error = self.r * (set_point - desired) - unit.speed
        if self.tr and self.tf:
            filtered = blocks.lag("filter", error, self.tf)
            rate = ((error - filtered) / self.tf + filtered / self.tr) / self.r_temporary
            rate = blocks.clip("gate_rate", rate, (-self.velm, self.velm))
            blocks.integrate(desired, rate, 1.0, travel)
            return desired
        if not self.velm:
            blocks.dae.freeze(blocks.name("gate_rate"), "its rate limit is 0")
            blocks.follow(desired, start, 0.0)
            return desired
        blocks.dae.notes.add(
            "gate rate", f"HYGOV at {unit.name}", "has tr or tf = 0, so no rate limit."
        )
        if self.tr:
            gains = 1 / self.r_temporary, 1 / (self.r_temporary * self.tr)
            blocks.follow(desired, blocks.pi("reset", error, gains, start, travel), 0.0)
        else:  # an instant reset holds the error at zero
            blocks.integrate(desired, error, 0.0, travel)
        return desired
