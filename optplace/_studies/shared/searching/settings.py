"""From `population`, `neighbourhood` and `setting` to each search's checked settings."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from optplace._options import choice, number
from optplace.algorithms.base import Algorithm, Range
from optplace.algorithms.problem import Space
from optplace.algorithms.search import ALGORITHMS
from optplace.cases.errors import InputError, unknown


def configured(
    algorithms: Mapping[str, Algorithm], space: Space, given: Mapping[str, Any]
) -> dict[str, Algorithm]:
    """Each search, by its label, with the given settings. One that no search takes is refused."""
    suited = {label: each.suited_to(space) for label, each in algorithms.items()}
    for key in sorted(given, key=lambda key: "." in key):  # a search's own overrides the shared
        owner, _, name = key.rpartition(".")
        labels = [choice("algorithm of a setting", owner, suited)] if owner else list(suited)
        valid = dict.fromkeys(each for label in labels for each in suited[label].ranges)
        if name not in valid:
            if valid and not _is_a_setting(name):
                raise unknown("setting", name, valid)
            searches = " or ".join(labels)
            has = f"The settings are {', '.join(valid)}." if valid else "Choose ga or pso."
            raise InputError(f"{name} is not a setting of {searches} on this problem. {has}")
        for label in labels:
            if allowed := suited[label].ranges.get(name):
                value = _checked(name, given[key], allowed)
                suited[label] = replace(suited[label], **{name: value})
    return suited


def _is_a_setting(name: str) -> bool:
    """Of any search, with genes or without."""
    spaces = [Space((0,), 1, genes) for genes in (0, 1)]
    return any(name in each.suited_to(on).ranges for each in ALGORITHMS.values() for on in spaces)


def _checked(name: str, given: Any, allowed: Range) -> float | str:
    least, most, whole, choices = allowed
    if choices:
        return choice(name, given, choices)
    value = number(name, given, least)
    if value > most or (whole and value % 1):
        kind = "a whole number" if whole else "a number"
        raise InputError(f"{name}: expected {kind} from {least:g} to {most:g}; got {given!r}.")
    return int(value) if whole else value
