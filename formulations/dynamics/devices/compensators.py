"""The devices that have one setting."""

from typing import Any

from optplace.formulations.devices import DEVICE_MODELS
from optplace.formulations.dynamics.dae import Signal
from optplace.formulations.dynamics.devices.injections import drawn_by_shunt, series_injection
from optplace.formulations.dynamics.devices.placed import Placed
from optplace.formulations.point import DeviceState


def add_series(at: Placed, record: Any, state: DeviceState) -> None:
    """Any `SeriesDevice`."""
    kind: Any = DEVICE_MODELS[record.kind]
    at.add(series_injection(kind, at.span(), _setting(at, state.record)))


def add_shunt(at: Placed, record: Any, state: DeviceState) -> None:
    """Any `ShuntDevice`."""
    kind: Any = DEVICE_MODELS[record.kind]
    at.node.draw(drawn_by_shunt(kind, at.node.voltage, _setting(at, state.record)))


def _setting(at: Placed, solved: Any) -> Signal:
    """It follows its order. A device without an input holds still."""
    for name in DEVICE_MODELS[solved.kind].inputs:
        return at.setting(solved.kind, name, solved.setting, solved.lag_s, solved.range)
    return solved.setting
