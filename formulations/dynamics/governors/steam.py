"""Steam turbines and their governors. Times are in seconds, powers in pu of the machine."""

from dataclasses import dataclass

from optplace.cases import InputError
from optplace.formulations.dynamics.blocks import Blocks
from optplace.formulations.dynamics.dae import Signal
from optplace.formulations.dynamics.model import Governor, require_non_negative, require_positive
from optplace.formulations.dynamics.unit import Unit


@dataclass(frozen=True, kw_only=True)
class Tgov1(Governor):
    """A droop, a valve and a reheater."""

    r: float  # droop
    t1: float  # valve
    vmax: float  # valve position
    vmin: float
    t2: float  # t2 / t3 is the high-pressure turbine's share
    t3: float  # reheater
    dt: float  # turbine damping

    def __post_init__(self) -> None:
        require_positive(self, "r")
        require_non_negative(self, "t1", "t3")

    def declare(self, blocks: Blocks, unit: Unit) -> Signal:
        """Return the mechanical power."""
        demand = unit.schedule - unit.speed / self.r
        valve = blocks.lag("valve", demand, self.t1, (self.vmin, self.vmax))
        return blocks.lead_lag("reheater", valve, self.t2, self.t3) - self.dt * unit.speed


@dataclass(frozen=True, kw_only=True)
class Ieeeg1(Governor):
    """A rate-limited servo and four turbine stages on one shaft."""

    jbus: float  # the bus of a cross-compound unit's second machine; must be 0
    m: float | str  # that machine's identifier
    k: float  # 1 / droop
    t1: float  # governor lag
    t2: float  # governor lead
    t3: float  # servo
    uo: float  # fastest opening, pu/s
    uc: float  # fastest closing, pu/s, negative
    pmax: float  # valve position
    pmin: float
    t4: float  # steam chest
    k1: float  # odd k: the share of the power after each stage
    k2: float  # even k: the same for the second shaft
    t5: float  # reheater
    k3: float
    k4: float
    t6: float  # crossover or second reheater
    k5: float
    k6: float
    t7: float  # last stage
    k7: float
    k8: float

    def __post_init__(self) -> None:
        if self.jbus:
            raise InputError(f"a cross-compound unit (jbus {self.jbus:g}) is not modelled.")
        require_non_negative(self, "t1", "t3", "t4", "t5", "t6", "t7")
        if self.k1 + self.k3 + self.k5 + self.k7 <= 0:
            raise InputError("k1 + k3 + k5 + k7 must be positive.")

    def declare(self, blocks: Blocks, unit: Unit) -> Signal:
        """Return the mechanical power."""
        if self.k2 or self.k4 or self.k6 or self.k8:
            unused = "has no second machine, so k2, k4, k6 and k8 are not used."
            blocks.dae.notes.add("second shaft", f"IEEEG1 at {unit.name}", unused)
        shares = self.k1, self.k3, self.k5, self.k7
        flow = self._valve(blocks, unit, unit.schedule / sum(shares))
        power = 0.0
        for stage, time_s in enumerate((self.t4, self.t5, self.t6, self.t7)):
            if any(shares[stage:]):
                flow = blocks.lag(f"stage{stage + 1}", flow, time_s)
                power += shares[stage] * flow
        return power

    def _valve(self, blocks: Blocks, unit: Unit, set_point: Signal) -> Signal:
        demand = set_point - self.k * blocks.lead_lag("relay", unit.speed, self.t2, self.t1)
        travel = self.pmin, self.pmax
        if blocks.dae.frozen(blocks.name("valve_rate"), self.uc, self.uo):
            return blocks.value(set_point)
        if not self.t3:
            blocks.dae.notes.add(
                "valve rate", f"IEEEG1 at {unit.name}", "has t3 = 0, so no rate limits."
            )
            return blocks.clip("valve", demand, travel)
        valve = blocks.variable("valve", blocks.value(set_point))
        rate = blocks.clip("valve_rate", (demand - valve) / self.t3, (self.uc, self.uo))
        blocks.integrate(valve, rate, 1.0, travel)
        return valve


@dataclass(frozen=True, kw_only=True)
class Ieesgo(Governor):
    """The IEEE's standard governor of 1973, with three turbine stages."""

    t1: float  # controller lag
    t2: float  # controller lead
    t3: float  # governor lag
    t4: float  # steam chest
    t5: float  # reheater
    t6: float  # crossover
    k1: float  # 1 / droop
    k2: float  # the share of the power that comes after the reheater
    k3: float  # the share of that which comes after the crossover
    pmax: float
    pmin: float

    def __post_init__(self) -> None:
        require_non_negative(self, "t1", "t3", "t4", "t5", "t6")

    def declare(self, blocks: Blocks, unit: Unit) -> Signal:
        """Return the mechanical power."""
        short_s, long_s = sorted((self.t1, self.t3))  # either lag can carry the lead
        speed = blocks.lead_lag("relay", blocks.lag("filter", unit.speed, short_s), self.t2, long_s)
        valve = blocks.clip("valve", unit.schedule - self.k1 * speed, (self.pmin, self.pmax))
        high = blocks.lag("stage1", valve, self.t4)
        middle = blocks.lag("stage2", self.k2 * high, self.t5) if self.k2 else 0.0
        low = blocks.lag("stage3", self.k3 * middle, self.t6) if self.k2 and self.k3 else 0.0
        return (1 - self.k2) * high + (1 - self.k3) * middle + low
