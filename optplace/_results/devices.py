"""Devices as JSON and as a table."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from optplace._results.table import Column, Table
from optplace.cases.devices import Device
from optplace.cases.sites import Sites
from optplace.formulations.opf.devices import DEVICE_MODELS

DEVICE_NAMES = {"upfc": "UPFC"}

_SETTINGS = (
    Column("series_pu", "Series (pu)", "z.4f"),
    Column("series_deg", "Series (deg)", "z.1f"),
    Column("shunt_pu", "Shunt (pu)", "z.4f"),
)


def device_keys(device: Device, sites: Sites) -> dict[str, Any]:
    """A device's kind, place, settings and ratings."""
    site = DEVICE_MODELS[device.kind].site(sites, device.site)
    place = {"kind": device.kind, "site": site.name, "bus": site.bus}
    if site.branch is not None:
        place["branch"] = site.branch + 1
    return place | {key: value for key, value in asdict(device).items() if key != "site"}


def device_table(devices: Sequence[dict[str, Any]]) -> Table:
    """The settings of devices, given as `device_keys`."""
    settings = [column for column in _SETTINGS if any(column.key in row for row in devices)]
    columns = [Column("kind", "Device"), Column("site", "Site"), *settings]
    return Table("devices", "Devices", columns, devices)
