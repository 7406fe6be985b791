"""From the option `controls` to a case whose tap changers and switched shunts may move."""

from dataclasses import replace

from optplace.cases import Case
from optplace.cases.controls import HELD

NOUNS = {"taps": "tap changer", "shunts": "switched shunt"}


def letting_move(case: Case, kinds: tuple[str, ...]) -> Case:
    """The case in which these kinds move, without its file's warning that they stay."""
    if kinds == case.moving:
        return case
    outdated = tuple(f"{HELD[kind]}:" for kind in kinds)
    warnings = tuple(text for text in case.warnings if not text.startswith(outdated))
    return replace(case, moving=kinds, warnings=warnings)


def control_counts(case: Case) -> dict[str, int]:
    """How many of each kind are in service."""
    return {
        "taps": sum(bool(each.tap_changer) for each in case.branches if each.in_service),
        "shunts": sum(len(bus.switched_shunts) for bus in case.buses if bus.kind != "isolated"),
    }


def lacking_warnings(case: Case) -> list[str]:
    """Of each kind that may move, and that the case does not have."""
    return [
        f"{case.name} has no {NOUNS[kind]} that may move, so --controls {kind} has no effect. "
        f"A case file adds one with [[{NOUNS[kind].replace(' ', '_')}]]."
        for kind in case.moving
        if not control_counts(case)[kind]
    ]
