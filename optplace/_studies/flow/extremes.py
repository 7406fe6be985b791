"""The worst loading and voltages of several power flows."""

from collections.abc import Sequence
from typing import Any

from optplace._report.table import Column
from optplace.formulations.network import Network

EXTREME_COLUMNS = (
    Column("highest_loading", "Highest loading", ".1%"),
    Column("highest_loading_at", "On"),
    Column("lowest_vm", "Lowest V (pu)", ".4f"),
    Column("lowest_vm_at", "At bus", "d"),
    Column("highest_vm", "Highest V (pu)", ".4f"),
)


def extreme_keys(network: Network, point: dict[str, Any]) -> dict[str, Any]:
    """The extremes among a power flow's keys, and where they are."""
    live = [point["buses"][row] for row in network.bus_rows]
    low, high = (pick(live, key=lambda bus: bus["vm"]) for pick in (min, max))
    rated = [point["branches"][row] for row in network.branch_rows]
    rated = [branch for branch in rated if branch["loading"] is not None]
    worst = max(rated, key=lambda branch: branch["loading"], default=None)
    return {
        "highest_loading": worst and worst["loading"],
        "highest_loading_at": worst and network.sites.end_of(worst["branch"] - 1).name,
        "lowest_vm": low["vm"],
        "lowest_vm_at": low["bus"],
        "highest_vm": high["vm"],
        "highest_vm_at": high["bus"],
    }


def worst_of(named: Sequence[tuple[str, dict[str, Any]]]) -> str:
    """The worst among scenarios' names and their `extreme_keys`, as a clause."""
    low_in, low = min(named, key=lambda each: each[1]["lowest_vm"])
    high_in, high = max(named, key=lambda each: each[1]["highest_vm"])
    voltages = (
        f"voltages run from {low['lowest_vm']:.4f} pu (bus {low['lowest_vm_at']}, {low_in}) "
        f"to {high['highest_vm']:.4f} pu (bus {high['highest_vm_at']}, {high_in})"
    )
    if not (rated := [each for each in named if each[1]["highest_loading"] is not None]):
        return voltages
    name, worst = max(rated, key=lambda each: each[1]["highest_loading"])
    loading = f"{worst['highest_loading']:.2%} ({worst['highest_loading_at']}, {name})"
    return f"the highest loading is {loading}, and {voltages}"
