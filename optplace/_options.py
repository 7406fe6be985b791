"""Checks of the options that users give, from Python or as text from the command line."""

import math
import os
from collections.abc import Collection, Iterable, Mapping
from numbers import Integral, Real
from pathlib import Path

from optplace.cases.errors import InputError, unknown
from optplace.cases.text import as_typed

# One name, several in a comma-separated text, or a list of either.
Names = str | int | Iterable[str | int] | None
# Likewise for numbers.
Numbers = float | str | Iterable[float | str]
# Factors, each of which may repeat or be `FACTOR=WEIGHT`; or the weights by factor.
Scales = Numbers | Mapping[float, float]
# `LOW:HIGH`, or a pair.
Interval = str | tuple[float, float]


def names(given: object) -> list[str]:
    """The names in an option, in order."""
    if given is None:
        return []
    items = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    parts = (name.strip() for item in items for name in as_typed(str(item)).split(","))
    return [name for name in parts if name]


def word(given: object) -> str:
    """A name as it is compared: with plain marks, and in lower case."""
    return as_typed(str(given)).strip().lower()


def choice(option: str, given: str, valid: Collection[str]) -> str:
    """One of the valid names, in any letter case."""
    name = word(given)
    if name not in valid:
        raise unknown(option, name, valid)
    return name


def whole_number(option: str, given: object, least: int) -> int:
    """An integer that is at least `least`."""
    if isinstance(given, bool) or not isinstance(given, Integral) or int(given) < least:
        raise InputError(f"{option}: expected a whole number of at least {least}; got {given!r}.")
    return int(given)


def number(option: str, given: object, least: float = -math.inf, *, above: bool = False) -> float:
    """A finite number that is at least `least`, or `above` it."""
    try:
        usable = isinstance(given, Real | str) and not isinstance(given, bool)
        typed = as_typed(given) if isinstance(given, str) else given
        value = float(typed) if usable else math.nan  # type: ignore[arg-type]
    except (ValueError, OverflowError):
        value = math.nan
    if not math.isfinite(value) or value < least or (above and value == least):
        bound = "" if least == -math.inf else f" {'above' if above else 'of at least'} {least:g}"
        raise InputError(f"{option}: expected a number{bound}; got {given!r}.")
    return value


def numbers(option: str, given: object, count: int | None = None) -> tuple[float, ...]:
    """Numbers in a list or a comma-separated text, `count` of them if that is given."""
    values = tuple(number(option, text) for text in names(given))
    if count is not None and len(values) != count:
        raise InputError(f"{option}: expected {count} numbers; got {given!r}.")
    return values


def weighted(option: str, given: object) -> dict[float, float]:
    """The weight of each distinct factor in `Scales`, in order. A repeat adds to it."""
    if isinstance(given, Mapping):
        pairs = list(given.items())
    else:
        parts = (text.partition("=") for text in names(given))
        pairs = [(factor, weight if equals else 1) for factor, equals, weight in parts]
    weights: dict[float, float] = {}
    for typed, weight in pairs:
        factor = number(option, typed, 0, above=True)
        added = number(f"the weight of {option} {factor:g}", weight, 0, above=True)
        weights[factor] = weights.get(factor, 0) + added
    if not weights:
        raise InputError(f"{option}: expected at least one number.")
    if not math.isfinite(sum(weights.values())):
        raise InputError(f"{option}: the weights are too large to add up.")
    return weights


def interval(option: str, given: object) -> tuple[float, float]:
    """`LOW:HIGH`, or a pair of numbers."""
    ends = as_typed(given).split(":") if isinstance(given, str) else names(given)
    if len(ends) != 2:
        raise InputError(f"{option}: expected a range, LOW:HIGH; got {given!r}.")
    low, high = (number(option, end) for end in ends)
    if low > high:
        raise InputError(f"{option}: the low end is above the high end in {given!r}.")
    return low, high


def path_to(option: str, given: object, what: str) -> Path:
    """A path, in which `~` is the home folder."""
    if not isinstance(given, str | os.PathLike) or not str(given) or "\0" in str(given):
        raise InputError(f"{option}: expected the path of {what}; got {given!r}.")
    path = Path(given)
    return path.expanduser() if path.parts[:1] == ("~",) else path
