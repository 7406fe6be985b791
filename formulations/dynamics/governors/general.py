"""GE's general governor. Times are in seconds, powers in pu of the turbine's rating."""

from dataclasses import dataclass
from math import inf

from optplace.cases import InputError
from optplace.formulations.dynamics.blocks import Blocks, clamp
from optplace.formulations.dynamics.dae import Signal
from optplace.formulations.dynamics.model import Governor, require_non_negative, require_positive
from optplace.formulations.dynamics.scalar import fmin
from optplace.formulations.dynamics.unit import Unit

# The diagram counts in a simulator's time steps, which are usually half a cycle.
_STEP_S = 1 / 120
# Within a dead band an integrator rests anywhere, and its zero root would pass for the grid's.
# A pull towards its start, of at most this much in pu/s, makes that root -1.
_PULL = 1e-6


@dataclass(frozen=True, kw_only=True)
class Ggov1(Governor):
    """The least of three demands for fuel: a PID on speed, and limits on heat and acceleration."""

    rselect: float  # droop on: 1 electrical power, 0 nothing, -1 the valve, -2 the demand
    flag: float  # 1: the fuel flow grows with the speed
    r: float  # droop
    tpelec: float  # power transducer
    maxerr: float  # speed error
    minerr: float
    kpgov: float
    kigov: float
    kdgov: float
    tdgov: float
    vmax: float  # valve position
    vmin: float
    tact: float  # actuator
    kturb: float  # turbine gain
    wfnl: float  # fuel flow at no load
    tb: float  # turbine lag
    tc: float  # turbine lead
    teng: float  # a diesel engine's delay
    tfload: float  # temperature limiter
    kpload: float
    kiload: float
    ldref: float  # the load at which it acts
    dm: float  # positive: damping; negative: the exponent of speed in the temperature
    ropen: float  # fastest opening, pu/s
    rclose: float  # fastest closing, pu/s, negative
    kimw: float  # reset of the power to its set-point
    aset: float  # acceleration limit, pu/s
    ka: float
    ta: float
    trate: float  # turbine rating in MW; 0 for the machine's base
    db: float  # dead band, either way
    tsa: float  # temperature lead
    tsb: float  # temperature lag
    rup: float = 99.0  # how fast ldref may be moved, which it never is
    rdown: float = -99.0

    def __post_init__(self) -> None:
        if self.rselect not in (1, 0, -1, -2):
            raise InputError(f"rselect must be 1, 0, -1 or -2; got {self.rselect:g}.")
        if self.flag not in (0, 1):
            raise InputError(f"flag must be 0 or 1; got {self.flag:g}.")
        require_positive(self, "kturb")
        require_non_negative(self, "r", "kpgov", "kigov", "kpload", "kiload", "kimw", "ka", "aset")
        require_non_negative(self, "tpelec", "tdgov", "tact", "tb", "teng", "tfload", "ta", "tsb")
        require_non_negative(self, "trate", "db")

    def declare(self, blocks: Blocks, unit: Unit) -> Signal:
        """Return the mechanical power."""
        rating = self.trate / (unit.to_case_base * unit.grid.network.base_mva) or 1.0
        scheduled = unit.schedule / rating
        stroke = scheduled / self.kturb + self.wfnl
        demand, valve = (blocks.variable(n, blocks.value(stroke)) for n in ("demand", "valve"))
        fuel = valve * (1 + unit.speed) if self.flag else valve

        power_offset = 0.0
        if self.r and (self.rselect == 1 or self.kimw):
            losses = blocks.value(unit.schedule - unit.power) / rating
            power_offset = blocks.lag("power", unit.power / rating, self.tpelec)
            power_offset -= scheduled - losses
        offsets = {1: power_offset, 0: 0.0, -1: valve - stroke, -2: demand - stroke}
        error = self._reset(blocks, power_offset) - unit.speed - self.r * offsets[int(self.rselect)]
        wanted = self._pid(blocks, error, stroke, demand)

        least = fmin(wanted, self._temperature_limit(blocks, unit, fuel, demand))
        least = self._within_acceleration(blocks, unit, least, demand)
        top = min(self.vmax, 1.0) if self.kpload or self.kiload else self.vmax  # the limiter's own
        blocks.follow(demand, blocks.clip("demand", least, (self.vmin, top)), 0.0)
        rate = (demand - valve) / (self.tact or _STEP_S)
        blocks.integrate(valve, blocks.clip("valve_rate", rate, (self.rclose, self.ropen)), 1.0)

        burnt = _delayed(blocks, self.kturb * (fuel - self.wfnl), self.teng)
        power = blocks.lead_lag("turbine", burnt, self.tc, self.tb)
        return rating * (power - max(self.dm, 0.0) * unit.speed)

    def _reset(self, blocks: Blocks, power_offset: Signal) -> Signal:
        """What the slow load controller adds to the speed reference."""
        if not (self.kimw and self.r):
            return 0.0
        reset = blocks.variable("load_control", 0.0)
        rate = -self.kimw * power_offset - self._pull(reset)
        blocks.integrate(reset, rate, 1.0, (-1.1 * self.r, 1.1 * self.r))
        return reset

    def _pid(self, blocks: Blocks, error: Signal, stroke: Signal, demand: Signal) -> Signal:
        """The speed governor's demand. While it is overridden, its integral tracks the one used."""
        if self.db:
            inert = "has a dead band, so it takes no part in the modes or in a small disturbance."
            blocks.dae.notes.add("dead band", f"GGOV1 at {blocks.site}", inert)
            error -= clamp(error, -self.db, self.db)
        error = blocks.clip("error", error, (self.minerr, self.maxerr))
        wanted = stroke + self.kpgov * error
        wanted += blocks.washout("derivative", error, self.kdgov, self.tdgov)
        if self.kigov:
            integral = blocks.variable("integral", 0.0)
            wanted += integral
            tracking = (demand - wanted) / max(self.kpgov / self.kigov, _STEP_S)
            blocks.integrate(integral, self.kigov * error + tracking - self._pull(integral), 1.0)
        return wanted

    def _pull(self, integral: Signal) -> Signal:
        return clamp(integral, -_PULL, _PULL) if self.db else 0.0

    def _temperature_limit(
        self, blocks: Blocks, unit: Unit, fuel: Signal, demand: Signal
    ) -> Signal:
        """A PI whose integral tracks the demand, so that it takes over as the limit is reached."""
        if not (self.kpload or self.kiload):
            return inf
        heat = fuel * (1 + unit.speed) ** self.dm if self.dm < 0 else fuel
        heat = blocks.lead_lag("exhaust", heat, self.tsa, self.tsb)
        heat = blocks.lag("temperature", heat, self.tfload)
        hottest = self.ldref / self.kturb + self.wfnl
        _, hottest = blocks.dae.limits(blocks.name("temperature"), heat, -inf, hottest)
        gain = max(self.kpload, self.kiload * _STEP_S)
        if not self.kiload:
            return blocks.value(demand) + gain * (hottest - heat)
        return blocks.lag("load_limit", demand, gain / self.kiload) + gain * (hottest - heat)

    def _within_acceleration(
        self, blocks: Blocks, unit: Unit, wanted: Signal, demand: Signal
    ) -> Signal:
        """The demand rises no faster than ka (aset - acceleration)."""
        if not (self.ka and self.aset):
            return wanted
        acceleration = blocks.washout("acceleration", unit.speed, 1.0, self.ta or _STEP_S)
        last = blocks.lag("last_demand", demand, _STEP_S)
        ceiling = last + self.ka * _STEP_S * (self.aset - acceleration)
        return blocks.clip("acceleration", wanted, (-inf, ceiling))


def _delayed(blocks: Blocks, signal: Signal, delay_s: float) -> Signal:
    """Pade's approximation of second order."""
    if not delay_s:
        return signal
    smooth = blocks.variable("delay", blocks.value(signal))
    change = blocks.variable("delay_change", 0.0)
    blocks.integrate(smooth, change, delay_s)
    blocks.integrate(change, signal - smooth - change / 2, delay_s / 12)
    return signal - change
