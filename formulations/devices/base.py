"""The families of devices. A kind's equations take numbers, arrays, Pyomo and CasADi alike."""

from abc import ABC, abstractmethod
from typing import Any, ClassVar, NamedTuple

import numpy as np

from optplace.cases.devices import Device
from optplace.cases.sites import Site, Sites
from optplace.formulations.physics.branch import Line, Power, Quantity, Voltage, line_flows
from optplace.formulations.physics.upfc import UpfcSettings, bus_draw, terminal_voltage


class DeviceModel:
    """A kind of device. It holds no state: a `record` has one device's site and ratings."""

    record: ClassVar[type[Device]]
    inputs: ClassVar[tuple[str, ...]] = ()  # in dynamic studies, the usual one first
    usual_signal: ClassVar[str] = "power"
    unit: ClassVar[str] = "pu"  # of its settings

    @property
    def loss_inputs(self) -> tuple[str, ...]:
        """Its settings by name, in the order in which its equations take them."""
        return self.inputs

    def candidates(self, sites: Sites) -> list[Site]:
        """The sites that a search tries unless it is told others."""
        return sites.buses()


class ShuntDevice(DeviceModel, ABC):
    """One setting, by which it draws power from a bus."""

    usual_signal = "voltage"

    @abstractmethod
    def draw(self, vm: Quantity, setting: Quantity, /) -> Power:
        """The power drawn at this voltage, which is nothing at a setting of zero."""


class LineFlows(NamedTuple):
    """A line with a device at its near end."""

    terminal: Voltage  # on the line's side of the device
    into_near: Power
    into_far: Power
    drawn: Power  # from the device's bus


class InLineDevice(DeviceModel, ABC):
    """A device that stands between a bus and a branch."""

    @abstractmethod
    def flows(self, line: Line, near: Voltage, far: Voltage, settings: Any, m: Any) -> LineFlows:
        """The branch's flows with these settings. `m` has `sin` and `cos`."""

    def near_idle(self, settings: Any, into_line: Power, m: Any) -> Any:
        """What `flows` takes for small `loss_inputs`, where the plain line has this flow."""
        return settings


class SeriesDevice(InLineDevice):
    """One setting, by which it changes the parameters of a branch."""

    def candidates(self, sites: Sites) -> list[Site]:
        """Each line once, since the end makes no difference."""
        return sites.lines()

    @abstractmethod
    def line(self, line: Line, setting: Quantity, /) -> Line:
        """The branch with the device, which is as it was at a setting of zero."""

    def size_squared(
        self, line: Line, near: Voltage, far: Voltage, setting: Quantity, m: Any
    ) -> Quantity:
        """The square of the apparent power that sets its price: by default, all that passes."""
        return self.flows(line, near, far, [setting], m).into_near.apparent_squared

    def estimated_size(self, line: Line, near: Voltage, far: Voltage, straight: Any) -> Any:
        """The size that a straightened setting takes, from the branch's flows without it."""
        return self.size_squared(line, near, far, 0.0, np) ** 0.5

    def straightened(self, setting: Quantity) -> Quantity:
        """A measure of the setting in which flows are nearly linear. It is its own inverse."""
        return setting

    def flows(self, line: Line, near: Voltage, far: Voltage, settings: Any, m: Any) -> LineFlows:
        """Those of the changed branch."""
        into_near, into_far = line_flows(self.line(line, *settings), near, far, m)
        return LineFlows(near, into_near, into_far, into_near)


class SourceDevice(InLineDevice):
    """A voltage source in series with a line, as in `physics.upfc`."""

    def candidates(self, sites: Sites) -> list[Site]:
        """Both ends of each line."""
        return sites.line_ends()

    def flows(self, line: Line, near: Voltage, far: Voltage, settings: Any, m: Any) -> LineFlows:
        """Those behind the source, whose active power the bus supplies too."""
        source = UpfcSettings(*settings)
        terminal = terminal_voltage(near, source, m)
        into_near, into_far = line_flows(line, terminal, far, m)
        return LineFlows(terminal, into_near, into_far, bus_draw(near, source, into_near))
