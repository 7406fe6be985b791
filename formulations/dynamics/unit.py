"""What the models of one generator share. Quantities are per unit on its own base."""

import cmath
import math

from optplace.cases import Generator
from optplace.formulations.dynamics.blocks import Blocks
from optplace.formulations.dynamics.dae import Signal
from optplace.formulations.dynamics.grid import Grid
from optplace.formulations.dynamics.phasor import Phasor


class Injector:
    """A generator's terminal, and the current that its `Source` model gives to `inject`."""

    def __init__(self, grid: Grid, record: Generator, name: str, output: complex) -> None:
        self.grid, self.record, self.name = grid, record, name
        self.node = grid.node(record.bus)
        self.blocks = Blocks(grid.dae, name)
        self.to_case_base = (record.base_mva or grid.network.base_mva) / grid.network.base_mva
        self.start_voltage = self.node.start
        self.start_current = (output / self.to_case_base / self.start_voltage).conjugate()
        if record.step_up_r or record.step_up_x:
            self._step_up()

    @property
    def vm(self) -> Signal:
        """The terminal voltage."""
        return self.node.vm

    def inject(self, current: Phasor) -> None:
        """Feed the terminal with a current in the network's frame, from `start_current`."""
        drawn = current * -self.to_case_base
        self.node.draw(drawn)
        self.grid.generator_draw.setdefault(self.name, drawn)

    def _step_up(self) -> None:
        """Move the terminal behind the generator's own transformer, whose tap is at the bus."""
        bus, tap = self.node, self.record.step_up_tap
        impedance = complex(self.record.step_up_r, self.record.step_up_x)
        self.start_current *= tap
        self.start_voltage = self.start_voltage / tap + impedance * self.start_current
        self.node = self.grid.add_terminal(self.name, self.start_voltage)
        admittance = self.to_case_base / impedance
        across = self.node.voltage - bus.voltage * (1 / tap)
        current = across * Phasor.of(admittance)
        self.node.draw(current)
        self.grid.generator_draw[self.name] = current * (-1 / tap)
        bus.draw(self.grid.generator_draw[self.name])


class Unit(Injector):
    """An injector with a rotor.

    A machine calls `orient`, `swing` and perhaps `excite`. Its controls then read the rest.
    """

    speed: Signal = None  # the deviation; None for an infinite bus
    pm: Signal = None  # likewise
    efd: Signal = None  # None without a field winding
    field_current: Signal = None  # as the field voltage that would sustain it
    stabilising: Signal = 0.0

    def orient(self, start_angle: float, *, fixed: bool = False) -> None:
        """Set up the rotor's frame: `angle`, `vd`, `vq`, and the unknown currents `id`, `iq`."""
        self.angle = start_angle if fixed else self.blocks.variable("angle", start_angle)
        current = self.in_rotor_frame(self.start_current)
        self.id = self.blocks.variable("id", current.real)
        self.iq = self.blocks.variable("iq", current.imag)
        to_network = Phasor.polar(1.0, self.angle - math.pi / 2)
        voltage = self.node.voltage * to_network.conjugate
        self.vd, self.vq = voltage.re, voltage.im
        self.inject(Phasor(self.id, self.iq) * to_network)

    def in_rotor_frame(self, phasor: complex) -> complex:
        """A starting value in the network's frame, as d + jq."""
        return phasor * cmath.rect(1, math.pi / 2 - self.blocks.value(self.angle))

    def stator(self, ed: Signal, eq: Signal, xd: float, xq: float, ra: float) -> None:
        """A voltage behind the reactances, which gives the currents and the air-gap `torque`."""
        self.grid.dae.equate(self.id, eq - xd * self.id - ra * self.iq - self.vq)
        self.grid.dae.equate(self.iq, ed + xq * self.iq - ra * self.id - self.vd)
        self.power = self.vd * self.id + self.vq * self.iq
        self.torque = self.power + ra * (self.id**2 + self.iq**2)

    def swing(self, inertia_s: float, damping: float, *, by_speed: bool = False) -> None:
        """The rotor's motion under the mechanical power `pm`, for an inertia constant H.

        Power counts as torque, unless it is divided `by_speed`.
        """
        blocks, dae = self.blocks, self.grid.dae
        self.inertia_s, self.divides_by_speed = inertia_s, by_speed
        self.speed = blocks.variable("speed", 0.0)
        self.pm = blocks.variable("pm", blocks.value(self.torque))
        self.schedule = dae.growth(f"schedule@{self.name}", blocks.value(self.pm))  # Pm at rest
        to_torque = 1 / (1 + self.speed) if by_speed else 1.0
        driving = self.pm * to_torque + dae.parameter(f"torque@{self.name}")
        self.accelerating_power = driving - self.torque
        blocks.integrate(self.angle, self.grid.omega_base * self.speed, 1.0)
        braking = damping * self.speed * to_torque
        blocks.integrate(self.speed, self.accelerating_power - braking, 2 * inertia_s)
        # The integral of accelerating power over 2H needs no state: it follows from those two.
        turned = (self.angle - blocks.value(self.angle)) / self.grid.omega_base
        self.accelerating = self.speed + damping / (2 * inertia_s) * turned

    def excite(self, flux: Signal, field_current: Signal, time_s: float) -> None:
        """The field winding: time_s * flux' = `efd` - field_current."""
        self.field_current = field_current
        self.efd = self.blocks.variable("efd", self.blocks.value(field_current))
        self.blocks.integrate(flux, self.efd - field_current, time_s)

    def voltage_error(self, measured: Signal, start: float, *, stabilised: bool = True) -> Signal:
        """Vref - measured + Vs, with the reference that makes it `start` at rest."""
        step = self.grid.dae.parameter(f"vref@{self.name}")
        reference = start + self.blocks.value(measured) + step
        return reference - measured + (self.stabilising if stabilised else 0.0)
