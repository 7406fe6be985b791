"""Reads a weighted sum such as `losses + 100*voltage-deviation`. Nothing is evaluated."""

import re
from collections.abc import Collection
from math import isfinite

from optplace._options import choice
from optplace.cases.errors import InputError

_NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:e[+-]?[0-9]+)?"


def weights_in(text: str, known: Collection[str]) -> dict[str, float]:
    """Each name's weight. A hyphen is a minus unless it is within a known name."""
    names = "|".join(map(re.escape, sorted(known, key=len, reverse=True)))
    term = re.compile(
        rf"(?P<sign>(?:[+-]\s*){{0,2}})(?:(?P<before>{_NUMBER})\s*\*\s*)?"
        rf"(?P<name>(?:{names})(?!\w)|[a-z]\w*(?:-[a-z]\w*)*)\s*"
        rf"(?:(?P<by>[*/])\s*(?P<after>-?{_NUMBER})\s*)?"
    )
    weights: dict[str, float] = {}
    at = 0
    while at < len(text) or not weights:
        found = term.match(text, at)
        if not found or (at and not found["sign"]):
            raise InputError(
                f"objective: cannot read {text[at : at + 40]!r}. Expected names with weights, "
                "joined by + or -, as in losses+100*voltage-deviation."
            )
        name, after = choice("objective", found["name"], known), float(found["after"] or 1)
        if found["by"] == "/":
            after = 1 / after if after else float("inf")
        weight = (-1) ** found["sign"].count("-") * float(found["before"] or 1) * after
        weights[name], at = weights.get(name, 0.0) + weight, found.end()
        if not isfinite(weights[name]):
            raise InputError(f"objective: the weight of {name} is not a finite number.")
    return weights
