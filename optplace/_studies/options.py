"""Checks of the options that users give, from Python or as text from the command line."""

import math
from collections.abc import Collection, Iterable
from numbers import Integral, Real

from optplace.cases.errors import InputError, unknown

# One name, several in a comma-separated text, or a list of either.
Names = str | int | Iterable[str | int] | None


def names(given: object) -> list[str]:
    """The names in an option, in order."""
    if given is None:
        return []
    items = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    return [name.strip() for item in items for name in str(item).split(",") if name.strip()]


def choice(option: str, given: str, valid: Collection[str]) -> str:
    """One of the valid names, in any letter case."""
    name = str(given).strip().lower()
    if name not in valid:
        raise unknown(option, str(given), valid)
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
        value = float(given) if usable else math.nan  # type: ignore[arg-type]
    except ValueError:
        value = math.nan
    if not math.isfinite(value) or value < least or (above and value == least):
        bound = "" if least == -math.inf else f" {'above' if above else 'of at least'} {least:g}"
        raise InputError(f"{option}: expected a number{bound}; got {given!r}.")
    return value
