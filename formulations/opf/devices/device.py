"""What the OPF needs from a kind of device."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import Any, Generic, Self, TypeVar

from optplace.cases.devices import Device
from optplace.cases.sites import Site, Sites
from optplace.formulations.network import Floats
from optplace.formulations.opf.marginals import Marginals, SiteArrays
from optplace.formulations.opf.slot import Slot

RecordT = TypeVar("RecordT", bound=Device)
MultiplierOf = Callable[[Any], float]


class DeviceModel(ABC, Generic[RecordT]):
    """A device's variables and equations in a slot. Its record gives its ratings."""

    def __init__(self, slot: Slot, record: RecordT) -> None:
        self.slot, self.record = slot, record
        self._declare()

    @abstractmethod
    def _declare(self) -> None:
        """Add the settings and limits to the slot, and draw power from its ports."""

    @abstractmethod
    def solved(self) -> RecordT:
        """The record with the settings that the variables hold."""

    @staticmethod
    @abstractmethod
    def site(sites: Sites, name: str, /) -> Site:
        """The site of this name, if such a device can stand there."""

    @staticmethod
    @abstractmethod
    def candidates(sites: Sites, /) -> list[Site]:
        """The sites that a search tries unless it is told others."""

    @classmethod
    def worth(
        cls,
        devices: Sequence[Self],
        sites: SiteArrays,
        marginals: Marginals,
        multiplier_of: MultiplierOf,
    ) -> Floats | None:
        """The most that the linearised Lagrangian can fall over a device's range, by site.

        `devices` are the movable ones, placed or not. None: an idle device changes the flows.
        """
        return None
