"""What new devices change: the generators' outputs and the branches' loadings."""

from typing import Any

from optplace._report.table import Column, Table
from optplace._studies.shared.point.keys import apparent_mva
from optplace.formulations.network import Network

Keys = dict[str, Any]

MOST_CHANGES = 12  # that a chart and the page show
_LEAST_MVA = 0.005  # less would read as no change

_DISPATCH = (
    Column("generator", "Generator"),
    Column("p_before_mw", "Before (MW)", "z.2f"),
    Column("p_mw", "After (MW)", "z.2f"),
    Column("change_mw", "Change (MW)", "+.2f"),
)
_FLOWS = (
    Column("site", "Branch"),
    Column("before_mva", "Before (MVA)", ".2f"),
    Column("mva", "After (MVA)", ".2f"),
)
_LOADINGS = (
    Column("loading_before", "Loading before", ".1%"),
    Column("loading", "Loading after", ".1%"),
)


def dispatch_changes(network: Network, before: Keys, after: Keys) -> list[Keys]:
    """The generators whose P differs between two `point_keys`, the largest change first."""
    outputs = zip(before["generators"], after["generators"], strict=True)
    rows = [
        {
            "generator": network.sites.generator_name(row),
            "p_before_mw": old["p_mw"],
            "p_mw": new["p_mw"],
            "change_mw": change,
        }
        for row, (old, new) in enumerate(outputs)
        if abs(change := new["p_mw"] - old["p_mw"]) >= _LEAST_MVA
    ]
    return sorted(rows, key=lambda row: -abs(row["change_mw"]))


def loading_changes(network: Network, before: Keys, after: Keys) -> list[Keys]:
    """The branches whose flow differs: by the change in loading, or in MVA if none is rated."""
    rows = [
        {
            "branch": new["branch"],
            "site": network.sites.end_of(new["branch"] - 1).name,
            "before_mva": apparent_mva(old),
            "mva": apparent_mva(new),
            "loading_before": old["loading"],
            "loading": new["loading"],
        }
        for old, new in zip(before["branches"], after["branches"], strict=True)
        if abs(apparent_mva(new) - apparent_mva(old)) >= _LEAST_MVA
    ]
    if any(branch["loading"] is not None for branch in after["branches"]):
        rated = (row for row in rows if row["loading"] is not None)
        return sorted(rated, key=lambda row: -abs(row["loading"] - row["loading_before"]))
    return sorted(rows, key=lambda row: -abs(row["mva"] - row["before_mva"]))


def change_tables(network: Network, before: Keys, after: Keys) -> list[Table]:
    """Both, for the page and the files."""
    moved, flows = (find(network, before, after) for find in (dispatch_changes, loading_changes))
    columns = _FLOWS + _LOADINGS * any(row["loading"] is not None for row in flows)
    tables = [
        ("dispatch_changes", "Dispatch before and after", _DISPATCH, moved),
        ("loading_changes", "Branch loadings before and after", columns, flows),
    ]
    return [
        Table(name, f"{title}, largest change first", heads, rows, shown=0, excerpt=MOST_CHANGES)
        for name, title, heads, rows in tables
    ]
