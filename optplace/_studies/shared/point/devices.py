"""Devices as JSON and as a table."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from optplace._report.table import Column, Table
from optplace._report.wording import counted, listed
from optplace.cases.devices import DEVICES, Link
from optplace.cases.sites import Sites
from optplace.formulations.point import DeviceState

PRICE_COLUMNS = (
    Column("size_mvar", "Size (Mvar)", ".2f"),
    Column("investment_usd", "Price ($)", ",.0f"),
)


def device_keys(state: DeviceState, sites: Sites) -> dict[str, Any]:
    """A device's kind, place, settings and ratings."""
    site = sites.of(state.record)
    keys: dict[str, Any] = {"kind": state.record.kind, "site": site.name, "bus": site.bus}
    if site.branch is not None:
        keys["branch"] = site.branch + 1
    for key, value in asdict(state.record).items():
        if key != "site" and value is not None:
            name = "to_q_mvar" if key == "q_mvar" and isinstance(state.record, Link) else key
            keys[name] = list(value) if isinstance(value, tuple) else value
    return keys | state.readings


def placement_text(devices: Sequence[tuple[str, str]]) -> str:
    """Pairs of a kind and a site, as in `2 UPFCs at 1-2 and 4-5`."""
    nouns = {kind: record.noun for kind, record in DEVICES.items()} | {
        "pss": "stabiliser",
        "inverter": "inverter controller",
    }
    groups = {nouns[kind]: [at for k, at in devices if k == kind] for kind, _ in devices}
    return listed([f"{counted(len(at), noun)} at {listed(at)}" for noun, at in groups.items()])


def device_table(devices: Sequence[dict[str, Any]]) -> Table:
    """The settings of devices, given as `device_keys`."""
    declared = {each[0]: Column(*each) for record in DEVICES.values() for each in record.columns}
    settings = [
        c for c in (*declared.values(), *PRICE_COLUMNS) if any(c.key in row for row in devices)
    ]
    columns = [Column("kind", "Device"), Column("site", "Site"), *settings]
    return Table("devices", "Devices", columns, devices)
