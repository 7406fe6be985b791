"""What each kind of device does. The power flow, the OPF and the dynamics derive from it."""

from collections.abc import Mapping
from typing import TypeVar

from optplace.formulations.devices.base import DeviceModel
from optplace.formulations.devices.pst import PhaseShifter
from optplace.formulations.devices.sssc import Sssc
from optplace.formulations.devices.statcom import Statcom
from optplace.formulations.devices.svc import Svc
from optplace.formulations.devices.tcsc import Tcsc
from optplace.formulations.devices.upfc import Upfc
from optplace.formulations.devices.vsc import BackToBack, PointToPoint

_T = TypeVar("_T")

DEVICE_MODELS: dict[str, DeviceModel] = {
    model.record.kind: model
    for model in (
        Upfc(),
        Tcsc(),
        Svc(),
        Statcom(),
        Sssc(),
        PhaseShifter(),
        PointToPoint(),
        BackToBack(),
    )
}


def by_family(table: Mapping[type, _T], kind: str) -> _T:
    """The entry for the narrowest family to which a kind of device belongs."""
    return next(table[family] for family in type(DEVICE_MODELS[kind]).__mro__ if family in table)
