"""Tap changers and switched shunts as JSON, as a table and in words."""

from typing import Any

from optplace._report.table import Column, Table
from optplace._report.wording import counted, listed
from optplace._studies.shared.inputs.controls import NOUNS, control_counts
from optplace.cases import Case
from optplace.formulations.network import Network
from optplace.formulations.point import OperatingPoint

_UNMOVED = 1e-6
_COLUMNS = (
    Column("kind", "Kind"),
    Column("site", "Site"),
    Column("before", "Before", "z.4f"),
    Column("after", "After", "z.4f"),
    Column("min", "Least", "z.4f"),
    Column("max", "Most", "z.4f"),
    Column("regulated_bus", "For bus", "d"),
    Column("vm", "V (pu)", ".4f"),
)


def control_keys(network: Network, point: OperatingPoint) -> dict[str, Any]:
    """The key `controls`, if any kind may move."""
    voltages = {n: float(point.vm[i]) for n, i in network.index.items()} if point.controls else {}
    rows = [
        {
            "kind": "tap" if each.is_tap else "shunt",
            "site": each.site,
            "before": each.stored,
            "after": each.setting,
            "moved": abs(each.setting - each.stored) > _UNMOVED,
            "min": each.least,
            "max": each.most,
            "regulated_bus": each.regulated_bus,
            "vm": voltages.get(each.regulated_bus, 0.0),
        }
        for each in point.controls
    ]
    return {"controls": rows} if network.case.moving else {}


def control_tables(keys: dict[str, Any]) -> list[Table]:
    """Those that moved."""
    moved = [row for row in keys.get("controls", ()) if row["moved"]]
    return [Table("controls", "Taps and shunts (Mvar) that moved", _COLUMNS, moved)] * bool(moved)


def moved_sentence(keys: dict[str, Any]) -> str:
    """How many moved, to follow another sentence; nothing if none may."""
    parts = [
        f"{sum(moved)} of {counted(len(moved), noun)}"
        for kind, noun in NOUNS.items()
        if (moved := [r["moved"] for r in keys.get("controls", ()) if f"{r['kind']}s" == kind])
    ]
    return f" {listed(parts)} moved." if parts else ""


def opf_control_sentences(case: Case) -> list[str]:
    """Which the OPF moved and how, and which it held."""
    named = {kind: counted(n, NOUNS[kind]) for kind, n in control_counts(case).items() if n}
    sentences = []
    if free := [text for kind, text in named.items() if kind in case.moving]:
        sentences.append(
            f"The OPF sets {listed(free)}, with or without new devices. Steps are treated as "
            "continuous, and the buses' voltage limits apply in place of the controls' bands."
        )
    changers = (branch.tap_changer for branch in case.branches if branch.in_service)
    if "taps" in case.moving and any(each and each.correction for each in changers):
        sentences.append("Impedances stay as at the stored taps, whatever their correction tables.")
    if held := [kind for kind in named if kind not in case.moving]:
        sentences.append(
            f"The OPF held the grid's {listed([named[kind] for kind in held])} as stored, so a new "
            f"device may be credited with that work; --controls {','.join(named)} allows for it."
        )
    return sentences
