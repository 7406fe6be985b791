"""Devices as JSON and as a table."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from optplace._report.table import Column, Table
from optplace._report.wording import counted, listed
from optplace.cases.devices import DEVICE_NOUNS
from optplace.cases.sites import Sites
from optplace.formulations.point import DeviceState

DEVICE_NAMES = DEVICE_NOUNS | {"pss": "stabiliser"}

_SETTINGS = (
    Column("series_pu", "Series (pu)", "z.4f"),
    Column("series_deg", "Series (deg)", "z.1f"),
    Column("shunt_pu", "Shunt (pu)", "z.4f"),
    Column("compensation", "Compensation", "z.4f"),
    Column("susceptance_pu", "Susceptance (pu)", "z.4f"),
    Column("p_mw", "P (MW)", "z.2f"),
    Column("from_q_mvar", "Q from (Mvar)", "z.2f"),
    Column("to_q_mvar", "Q to (Mvar)", "z.2f"),
    Column("losses_mw", "Losses (MW)", "z.3f"),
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
            name = "to_q_mvar" if (state.record.kind, key) == ("b2b", "q_mvar") else key
            keys[name] = list(value) if isinstance(value, tuple) else value
    return keys | state.readings


def placement_text(devices: Sequence[tuple[str, str]]) -> str:
    """Pairs of a kind and a site, as in `2 UPFCs at 1-2 and 4-5`."""
    sites = {kind: [site for each, site in devices if each == kind] for kind, _ in devices}
    return listed(
        [f"{counted(len(at), DEVICE_NAMES[k])} at {listed(at)}" for k, at in sites.items()]
    )


def device_table(devices: Sequence[dict[str, Any]]) -> Table:
    """The settings of devices, given as `device_keys`."""
    settings = [column for column in _SETTINGS if any(column.key in row for row in devices)]
    columns = [Column("kind", "Device"), Column("site", "Site"), *settings]
    return Table("devices", "Devices", columns, devices)
