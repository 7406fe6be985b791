"""The devices that the OPF can dispatch and place."""

from typing import Any

from optplace.formulations.opf.devices.device import DeviceModel
from optplace.formulations.opf.devices.upfc import UpfcModel

DEVICE_MODELS: dict[str, type[DeviceModel[Any]]] = {
    "upfc": UpfcModel,
}
