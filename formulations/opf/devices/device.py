"""What the OPF needs from a kind of device."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, Generic, NamedTuple, Self, TypeVar

import numpy as np
import pyomo.core as pyo

from optplace.cases.devices import Device
from optplace.cases.sites import Site, Sites
from optplace.formulations.network import Floats
from optplace.formulations.opf.duals import Duals
from optplace.formulations.opf.price import Price, largest_size_mvar
from optplace.formulations.opf.slot import MovableDevice
from optplace.formulations.point import DeviceState
from optplace.formulations.sensitivity import SiteArrays

RecordT = TypeVar("RecordT", bound=Device)

# Rounds the corner that a device's size has at zero.
SIZE_FLOOR = 1e-4
# A device can lower the current that sets its own size, which first order does not see.
_HOPED_SHARE_OF_SIZE = 0.5


class ControlBenefit(NamedTuple):
    """By site: what one of a device's settings gains at full stretch, and the size that takes."""

    gain: Floats
    size: Floats


class DeviceModel(ABC, Generic[RecordT]):
    """A device's variables and equations in a slot. With a price, its size is a variable too."""

    def __init__(self, slot: MovableDevice, record: RecordT, price: Price | None = None) -> None:
        self.slot, self.record, self.price = slot, record, price
        self.base_mva = slot.model.network.base_mva
        self.size: Any = None
        self._cap_mvar: float | None = getattr(record, "size_mvar", None)  # a link has a rating
        if price or self._cap_mvar:
            self._size_range = slot.parameter(0.0), slot.parameter(0.0)
            self._largest = (self._cap_mvar or largest_size_mvar(record)) / self.base_mva
            # 1 while the slot is empty, since `_fit` divides by it.
            self.size = slot.variable(*(slot.placed * (end - 1) + 1 for end in self._size_range))
            slot.start_at(self.size, (self._size_range[0] * 3 + self._size_range[1]) / 4)
            self.resize(None)
        self._declare()

    @staticmethod
    @abstractmethod
    def candidates(sites: Sites, /) -> list[Site]:
        """The sites that a search tries unless it is told others."""

    @abstractmethod
    def _declare(self) -> None:
        """Add the settings and limits to the slot, and draw power from its ports."""

    @abstractmethod
    def solved(self, site: Site) -> DeviceState:
        """The device with the settings that the variables hold."""

    @classmethod
    def _levers(
        cls, devices: Sequence[Self], sites: SiteArrays, duals: Duals
    ) -> list[ControlBenefit] | None:
        """None if an idle device changes the flows, so that multipliers do not tell its worth."""
        return None

    @classmethod
    def estimated_benefit(
        cls, devices: Sequence[Self], sites: SiteArrays, duals: Duals
    ) -> Floats | None:
        """The most that the Lagrangian can fall, to first order, with a device at each site.

        `devices` are the movable ones, placed or not.
        """
        levers, first = cls._levers(devices, sites, duals), devices[0]
        if levers is None:
            return None
        gains, sizes = np.array(levers).transpose(1, 0, 2)
        if first.price is None:
            return np.asarray(gains.sum(axis=0))
        share = np.full(len(sites.near), _HOPED_SHARE_OF_SIZE)
        share[[sites.position[device.slot.site] for device in devices if device.slot.site]] = 1.0
        sizes = np.maximum(share * sizes, SIZE_FLOOR)
        # Gains are linear in the size and the price is concave, so the best size is a corner.
        net = [
            (gains * np.minimum(size / sizes, 1)).sum(axis=0)
            - first.price.hourly_usd(first.base_mva * size)
            for size in np.minimum(sizes, first._largest)
        ]
        return np.asarray(np.max(net, axis=0, initial=0.0))

    def resize(self, size_mvar: float | None) -> None:
        """Hold the size, or with None leave it free."""
        least, most = self._size_range
        if size_mvar is None:
            least.value, most.value = SIZE_FLOOR / 2, self._largest
        else:
            least.value = most.value = size_mvar / self.base_mva

    @property
    def hourly_price(self) -> Any:
        """The investment in $/h."""
        return (
            self.slot.placed * self.price.hourly_usd(self.base_mva * self.size) if self.price else 0
        )

    @property
    def size_mvar(self) -> float | None:
        """The size that was chosen, or the cap that was given."""
        if self.price:
            return float(self.base_mva * pyo.value(self.size))
        return self._cap_mvar

    def _fit(self, apparent_squared: Any) -> None:
        """Keep an apparent power within the device's size, if it has one."""
        if self.size is not None:
            self.slot.require((apparent_squared + SIZE_FLOOR**2) / self.size - self.size <= 0)
