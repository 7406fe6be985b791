"""A wind turbine's shaft, blades and controls. Times are in seconds, and angles in degrees."""

import math
from dataclasses import dataclass

from optplace.cases import InputError
from optplace.formulations.dynamics.blocks import Blocks
from optplace.formulations.dynamics.dae import Signal
from optplace.formulations.dynamics.inverters.inverter import Inverter
from optplace.formulations.dynamics.inverters.parts import curve, leak, regulator, slewed
from optplace.formulations.dynamics.model import UnitModel, require_non_negative, require_positive

_FINE_PITCH_DEG = 1e-3


@dataclass(frozen=True, kw_only=True)
class Wtdta1(UnitModel):
    """The turbine and the generator on a shaft that twists, or as one mass."""

    h: float  # inertia constant of both
    damp: float  # the generator's damping
    htfrac: float  # the turbine's share of the inertia; 0 for one mass
    freq1: float  # the shaft's frequency, Hz
    dshaft: float  # its damping

    role = "drive_train"
    needs = ("electrical",)

    def __post_init__(self) -> None:
        require_positive(self, "h")
        if not 0 <= self.htfrac < 1:
            raise InputError(f"htfrac is at least 0, and below 1; got {self.htfrac:g}.")
        if self.htfrac:
            require_positive(self, "freq1")

    def declare(self, blocks: Blocks, unit: Inverter) -> None:
        """Set the speeds, and ask for the wind's power `pm`."""
        start, pm = unit.generator_speed, unit.order("pm", unit.start_power.real, grows=True)
        turbine_s, generator_s = 2 * self.h * self.htfrac, 2 * self.h * (1 - self.htfrac)
        generator = turbine = blocks.variable("generator_speed", start)
        driving = pm / generator
        if self.htfrac:
            turbine = blocks.variable("turbine_speed", start)
            twist = blocks.variable("shaft_torque", blocks.value(driving))
            stiffness = (2 * math.pi * self.freq1) ** 2 * turbine_s * generator_s / (2 * self.h)
            blocks.integrate(twist, stiffness * (turbine - generator), 1.0)
            driving = twist + self.dshaft * (turbine - generator)
            blocks.integrate(turbine, pm / turbine - driving, turbine_s)
        braking = unit.p / generator + self.damp * (generator - start) + leak(blocks, generator)
        blocks.integrate(generator, driving - braking, generator_s)
        unit.generator_speed, unit.turbine_speed = generator, turbine


@dataclass(frozen=True, kw_only=True)
class Wtara1(UnitModel):
    """The power that the blades take from a steady wind."""

    ka: float  # pu for each degree squared
    theta0: float  # the pitch at the start

    role = "aerodynamics"
    needs = ("drive_train",)

    def declare(self, blocks: Blocks, unit: Inverter) -> None:
        """Give `pm`, and ask for the pitch `theta`."""
        theta = unit.order("theta", self.theta0)
        spilled = self.ka * theta * (theta - self.theta0)
        unit.give("pm", unit.start_of("pm") * unit.growth - spilled)


@dataclass(frozen=True, kw_only=True)
class Wtpta1(UnitModel):
    """Pitches the blades when the speed or the power order is too high."""

    kiw: float  # the speed's regulator
    kpw: float
    kic: float  # the power order's
    kpc: float
    kcc: float  # weight of the power order in the speed's error
    tp: float  # the blades' lag
    thetamax: float
    thetamin: float
    rthetamax: float  # degrees a second
    rthetamin: float

    role = "pitch"
    needs = ("aerodynamics",)

    def __post_init__(self) -> None:
        require_non_negative(self, "tp")

    def declare(self, blocks: Blocks, unit: Inverter) -> None:
        """Give `theta`."""
        start = unit.start_of("theta")
        # Blades at fine pitch rest on their stop, and have no first-order effect to warn of.
        limits = self.thetamin - _FINE_PITCH_DEG * (start == 0), self.thetamax
        excess = unit.pord - unit.orders[unit.power_order]
        excess -= blocks.value(excess) * unit.growth
        error = unit.turbine_speed - unit.speed_reference + self.kcc * excess
        wanted = regulator(blocks, "pitch_regulator", error, (self.kpw, self.kiw), start, limits)
        if self.kpc or self.kic:
            gains = self.kpc, self.kic
            wanted += regulator(blocks, "pitch_compensator", excess, gains, 0.0, limits)
        rates = self.rthetamin, self.rthetamax
        unit.give("theta", slewed(blocks, "pitch", wanted, self.tp, rates, limits))


@dataclass(frozen=True, kw_only=True)
class Wttqa1(UnitModel):
    """Sets the torque that holds the speed to its curve, or the power to its order."""

    tflag: float  # 1 regulates the power, 0 the speed
    kpp: float  # the regulator
    kip: float
    tp: float  # the power's lag
    twref: float  # the speed reference's lag
    temax: float  # torque
    temin: float
    p1: float  # the speed at four powers
    spd1: float
    p2: float
    spd2: float
    p3: float
    spd3: float
    p4: float
    spd4: float
    trate: float = 0.0  # the base of its powers and torques, MW; 0 for the generator's

    role = "torque"
    needs = ("electrical",)

    def __post_init__(self) -> None:
        require_non_negative(self, "tp", "twref", "trate")
        require_positive(self, "spd1")

    def speed_at(self, unit: Inverter, power: Signal) -> Signal:
        """The speed that the turbine seeks at this output."""
        points = [(getattr(self, f"p{n}"), getattr(self, f"spd{n}")) for n in "1234"]
        return curve(power / self._rating(unit), points)

    def declare(self, blocks: Blocks, unit: Inverter) -> None:
        """Give `pref`, and ask for `pref0` in its place."""
        speed, rating = unit.generator_speed, self._rating(unit)
        order = unit.order("pref0", unit.start_power.real, grows=True)
        measured = blocks.lag("torque_power", unit.p, self.tp)
        wanted = self.speed_at(unit, measured)
        unit.speed_reference = blocks.lag("speed_reference", wanted, self.twref)
        if unit.flag(self, "tflag"):
            error = (order - measured) / speed
        else:
            error = rating * (speed - unit.speed_reference)
        start = unit.start_of("pref") / blocks.value(speed)
        gains, limits = (self.kpp, self.kip), (rating * self.temin, rating * self.temax)
        torque = regulator(blocks, "torque_regulator", error, gains, start, limits, unit.dip)
        unit.give("pref", torque * speed)

    def _rating(self, unit: Inverter) -> float:
        return self.trate / (unit.to_case_base * unit.grid.network.base_mva) or 1.0
