"""Devices in the OPF: their sizes, and the families that have one setting."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple, Self

import numpy as np
import pyomo.core as pyo

from optplace.cases.sites import Site
from optplace.formulations.derivative import partials
from optplace.formulations.devices import DEVICE_MODELS
from optplace.formulations.network import Floats
from optplace.formulations.opf.duals import Duals
from optplace.formulations.opf.grid import GridModel
from optplace.formulations.opf.movable import MovableDevice
from optplace.formulations.opf.price import Charge, Price, largest_size_mvar
from optplace.formulations.point import DeviceState, shunt_state
from optplace.formulations.sensitivity import SiteArrays

# Rounds the corner that a device's size has at zero.
_SIZE_FLOOR = 1e-4
# A device can lower the current that sets its own size, which first order does not see.
_HOPED_SHARE_OF_SIZE = 0.5
_SIZES_BETWEEN = 41


class ControlBenefit(NamedTuple):
    """By site: what one of a device's settings gains at full stretch, and the size that takes."""

    gain: Floats
    size: Floats


class OpfDevice(MovableDevice, ABC):
    """A device's variables and equations. With a price, its size is a variable too."""

    def __init__(
        self, model: GridModel, sites: Sequence[Site], record: Any, price: Price | None = None
    ) -> None:
        super().__init__(model, sites)
        self.record, self.price, self.base_mva = record, price, model.network.base_mva
        self.kind: Any = DEVICE_MODELS[record.kind]
        self.size: Any = None
        self._cap_mvar: float | None = getattr(record, "size_mvar", None)  # a link has a rating
        if price or self._cap_mvar:
            self._size_range = self.parameter(0.0), self.parameter(0.0)
            self._largest = (self._cap_mvar or largest_size_mvar(record)) / self.base_mva
            # 1 while it has no site, since `_fit` divides by it.
            self.size = self.variable(*(self.placed * (end - 1) + 1 for end in self._size_range))
            self.start_at(self.size, (self._size_range[0] * 3 + self._size_range[1]) / 4)
            self.resize(None)
        self._declare()

    @abstractmethod
    def _declare(self) -> None:
        """Add the settings and limits, and draw power from the terminals."""

    @abstractmethod
    def solved(self, site: Site) -> DeviceState:
        """The device with the settings that the variables hold."""

    def benefits(
        self, alike: Sequence[Self], sites: SiteArrays, duals: Duals
    ) -> list[ControlBenefit] | None:
        """None if an idle device changes the flows, so that multipliers do not tell its gain."""
        return None

    def estimated_benefit(
        self,
        alike: Sequence[Self],
        sites: SiteArrays,
        duals: Duals,
        charge: Charge,
        elsewhere: Sequence[ControlBenefit] = (),
    ) -> Floats | None:
        """The most that the Lagrangian can fall, to first order, with such a device at each site.

        `alike` are the new devices of this kind, placed or not. What the same device gains in
        other states of the grid is `elsewhere`.
        """
        if (benefits := self.benefits(alike, sites, duals)) is None:
            return None
        gains, sizes = np.array([*benefits, *elsewhere]).transpose(1, 0, 2)
        if self.price is None:
            return np.asarray(gains.sum(axis=0))
        share = np.full(len(sites.near), _HOPED_SHARE_OF_SIZE)
        share[[sites.position[device.site] for device in alike if device.site]] = 1.0
        sizes = np.maximum(share * sizes, _SIZE_FLOOR)
        # Gains are linear in the size, so the best size is a corner while the price is concave.
        # The published curves turn convex before they end, so sizes between are tried too.
        between = np.linspace(0, self._largest, _SIZES_BETWEEN)[1:]
        net = [
            (gains * np.minimum(size / sizes, 1)).sum(axis=0)
            - charge(self.price, self.base_mva * size)
            for size in (*np.minimum(sizes, self._largest), *between)
        ]
        return np.asarray(np.max(net, axis=0, initial=0.0))

    def resize(self, size_mvar: float | None) -> None:
        """Hold the size, or with None leave it free."""
        least, most = self._size_range
        if size_mvar is None:
            least.value, most.value = _SIZE_FLOOR / 2, self._largest
        else:
            least.value = most.value = size_mvar / self.base_mva

    def charged(self, charge: Charge) -> Any:
        """What its price adds to an objective: nothing without a site."""
        return self.placed * charge(self.price, self.base_mva * self.size) if self.price else 0

    @property
    def size_mvar(self) -> float | None:
        """The size that was chosen, or the cap that was given."""
        return float(self.base_mva * pyo.value(self.size)) if self.price else self._cap_mvar

    def _fit(self, apparent_squared: Any) -> None:
        """Keep an apparent power within the device's size, if it has one."""
        if self.size is not None:
            self.require((apparent_squared + _SIZE_FLOOR**2) / self.size - self.size <= 0)


class _OneSetting(OpfDevice):
    control: Any  # the variable of its setting

    def solved(self, site: Site) -> DeviceState:
        """The device with the setting that the variable holds."""
        record = self.record.with_setting(pyo.value(self.control))
        return DeviceState(replace(record, site=site.name, size_mvar=self.size_mvar))


class Shunt(_OneSetting):
    """Any `ShuntDevice`."""

    def _declare(self) -> None:
        self.control = self.setting(*self.record.range)
        drawn = self.kind.draw(self.near.voltage.magnitude, self.control)
        self.near.draw(drawn)
        self._fit(drawn.apparent_squared)

    def solved(self, site: Site) -> DeviceState:
        """With its reactive power too."""
        vm = pyo.value(self.near.voltage.magnitude)
        return shunt_state(super().solved(site).record, vm, self.base_mva)

    def benefits(
        self, alike: Sequence[Self], sites: SiteArrays, duals: Duals
    ) -> list[ControlBenefit]:
        """What its settings gain at each site, to first order."""
        drawn = self.kind.draw(duals.vm[sites.near], np.array(self.record.range)[:, None])
        gains, sizes = -duals.cost_of(sites.near, drawn), np.hypot(*drawn)
        return [ControlBenefit(gains.max(axis=0), np.where(gains[1] > gains[0], *sizes[::-1]))]


class Series(_OneSetting):
    """Any `SeriesDevice`."""

    def _declare(self) -> None:
        self.control = self.setting(*self.record.range)
        at = self.line, self.near.voltage, self.far.voltage
        self.changed_line = self.kind.line(self.line, self.control)
        self.connect(self.kind.flows(*at, [self.control], pyo))
        self._fit(self.kind.size_squared(*at, self.control, pyo))

    def benefits(
        self, alike: Sequence[Self], sites: SiteArrays, duals: Duals
    ) -> list[ControlBenefit]:
        """What its settings gain at each site, to first order."""
        kind, (near, far) = self.kind, duals.voltages(sites)
        line = sites.line._replace(tap=self.model.controls.lines().tap[sites.branch])

        def lagrangian(straight: Any) -> Any:
            _, *flows, _ = kind.flows(line, near, far, [kind.straightened(straight)], np)
            return duals.cost_of_line(sites, (near, far), flows, flows)

        # A tangent, since the Lagrangian's own curve at these voltages charges for a current that
        # the network, once it responds, never carries.
        now = np.zeros(len(sites.near))
        for device in alike:
            if device.site:
                now[sites.position[device.site]] = pyo.value(device.control)
        (slope,) = partials(lagrangian, [kind.straightened(now)])
        ends = sorted(map(kind.straightened, self.record.range))
        best = np.where(slope < 0, ends[1], ends[0])
        return [ControlBenefit(-slope * best, kind.estimated_size(line, near, far, best))]
