"""The devices that the OPF can dispatch and place."""

from typing import Any

from optplace.formulations.opf.devices.b2b import B2bModel
from optplace.formulations.opf.devices.device import DeviceModel
from optplace.formulations.opf.devices.hvdc import HvdcModel
from optplace.formulations.opf.devices.svc import SvcModel
from optplace.formulations.opf.devices.tcsc import TcscModel
from optplace.formulations.opf.devices.upfc import UpfcModel

DEVICE_MODELS: dict[str, type[DeviceModel[Any]]] = {
    "upfc": UpfcModel,
    "hvdc": HvdcModel,
    "b2b": B2bModel,
    "tcsc": TcscModel,
    "svc": SvcModel,
}
