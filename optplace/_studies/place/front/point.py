"""A point of a front, as users see it."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from optplace._studies.opf.dispatch import Dispatch
from optplace.cases import Case, Controller
from optplace.cases.devices import Device

if TYPE_CHECKING:  # it loads the dynamics, which a steady front does without
    from optplace._studies.place.front.damped import Damped


@dataclass(frozen=True, repr=False, eq=False)
class FrontPoint:
    """`values` are in the order, the units and the senses of the two objectives."""

    values: tuple[float, ...]
    _dispatch: Dispatch
    _damped: "Damped | None" = None

    def __repr__(self) -> str:
        return f"<{self.values[0]:.6g} and {self.values[1]:.6g} at {self._sites}>"

    @property
    def devices(self) -> tuple[Device, ...]:
        """The new devices, as set in the first scenario that has a solution."""
        return self._dispatch.devices

    @property
    def controllers(self) -> tuple[Controller, ...]:
        """Their damping controllers, if damping is an objective."""
        return self._damped.design.controllers if self._damped else ()

    @property
    def case(self) -> Case:
        """The case with the devices, their dispatch and their controllers."""
        case = self._dispatch.points.first.case()
        return self._damped.within(case) if self._damped else case

    @property
    def _sites(self) -> str:
        return ", ".join(site.label for site in self._dispatch.solution.sites) or "none"

    def _keys(self) -> dict[str, Any]:
        dispatch = self._dispatch
        return {
            "values": list(self.values),
            "devices": dispatch.device_keys(dispatch.points.first),
            "controllers": self._damped.design._keys()["controllers"] if self._damped else [],
        } | ({"unsolved": dispatch.solution.unsolved} if dispatch.scope() else {})
