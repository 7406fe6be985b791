"""Checks of the options that users give, from Python or as text from the command line."""

import math
import os
from collections.abc import Callable, Collection, Iterable, Mapping
from numbers import Integral, Real
from pathlib import Path

# One name, several in a comma-separated text, or a list of either.
Names = str | int | Iterable[str | int] | None
# Likewise for numbers.
Numbers = float | str | Iterable[float | str]
# Factors, each of which may repeat or be `FACTOR=WEIGHT`; or the weights by factor.
Scales = Numbers | Mapping[float, float]
# `LOW:HIGH`, or a pair.
Interval = str | tuple[float, float]
# `NAME=VALUE` texts, or a mapping.
Settings = Names | Mapping[str, float | str]
# A built-in search's name, or a function of a problem and a random generator.
NameOrFunction = str | Callable[..., object]
Algorithms = Names | Iterable[NameOrFunction]
OptionalPath = str | os.PathLike[str] | None
# A file, or columns by heading, as a DataFrame has them too.
ProfileLike = OptionalPath | Mapping[str, Iterable[float | str]]

_MOST_EMERGENCY = 100  # above this, a percentage was meant


def refusal(message: str) -> ValueError:
    """An InputError. Help loads no case, so what checks need of `cases` waits until they run."""
    from optplace.cases.errors import InputError

    return InputError(message)


def _typed(text: str) -> str:
    from optplace.cases.text import as_typed

    return as_typed(text)


def names(given: object) -> list[str]:
    """The names in an option, in order."""
    if given is None:
        return []
    items = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    parts = (name.strip() for item in items for name in _typed(str(item)).split(","))
    return [name for name in parts if name]


def word(given: object) -> str:
    """A name as it is compared: with plain marks, and in lower case."""
    return _typed(str(given)).strip().lower()


def words(option: str, given: object) -> str:
    """Names as they are compared, joined by commas."""
    return ",".join(map(word, names(given)))


def choice(option: str, given: str, valid: Collection[str]) -> str:
    """One of the valid names, in any letter case."""
    name = word(given)
    if name not in valid:
        from optplace.cases.errors import unknown

        raise unknown(option, name, valid)
    return name


def controls(option: str, given: object) -> tuple[str, ...]:
    """The kinds of control that are named, each once."""
    kinds = ("taps", "shunts")
    named = {choice(option, name, kinds) for name in names(given)}
    return tuple(kind for kind in kinds if kind in named)


def whole_number(option: str, given: object, least: int) -> int:
    """An integer that is at least `least`."""
    if isinstance(given, bool) or not isinstance(given, Integral) or int(given) < least:
        raise refusal(f"{option}: expected a whole number of at least {least}; got {given!r}.")
    return int(given)


def number(option: str, given: object, least: float = -math.inf, *, above: bool = False) -> float:
    """A finite number that is at least `least`, or `above` it."""
    try:
        usable = isinstance(given, Real | str) and not isinstance(given, bool)
        typed = _typed(given) if isinstance(given, str) else given
        value = float(typed) if usable else math.nan  # type: ignore[arg-type]
    except (ValueError, OverflowError):
        value = math.nan
    if not math.isfinite(value) or value < least or (above and value == least):
        bound = "" if least == -math.inf else f" {'above' if above else 'of at least'} {least:g}"
        raise refusal(f"{option}: expected a number{bound}; got {given!r}.")
    return value


def damping_ratio(option: str, given: object) -> float:
    """A fraction from 0 up to, and without, the 1 of a real root."""
    if (value := number(option, given, 0)) >= 1:
        raise refusal(f"{option}: expected a ratio under 1, as 0.05 for 5 %; got {given!r}.")
    return value


def numbers(option: str, given: object, count: int | None = None) -> tuple[float, ...]:
    """Numbers in a list or a comma-separated text, `count` of them if that is given."""
    values = tuple(number(option, text) for text in names(given))
    if count is not None and len(values) != count:
        raise refusal(f"{option}: expected {count} numbers; got {given!r}.")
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
        raise refusal(f"{option}: expected at least one number.")
    if not math.isfinite(sum(weights.values())):
        raise refusal(f"{option}: the weights are too large to add up.")
    return weights


def interval(option: str, given: object) -> tuple[float, float]:
    """`LOW:HIGH`, or a pair of numbers."""
    ends = _typed(given).split(":") if isinstance(given, str) else names(given)
    if len(ends) != 2:
        raise refusal(f"{option}: expected a range, LOW:HIGH; got {given!r}.")
    low, high = (number(option, end) for end in ends)
    if low > high:
        raise refusal(f"{option}: the low end is above the high end in {given!r}.")
    return low, high


def path_to(option: str, given: object, what: str) -> Path:
    """A path, in which `~` is the home folder."""
    if not isinstance(given, str | os.PathLike) or not str(given) or "\0" in str(given):
        raise refusal(f"{option}: expected the path of {what}; got {given!r}.")
    path = Path(given)
    return path.expanduser() if path.parts[:1] == ("~",) else path


def around_zero(option: str, given: object) -> tuple[float, float]:
    """A device's range."""
    low, high = interval(option, given)
    if not low <= 0 <= high:
        raise refusal(f"{option}: the range must include 0, an idle device; got {given!r}.")
    return low, high


def fraction(option: str, given: object, example: float, *, above: bool = False) -> float:
    """A number from zero, or `above` it, to below one."""
    if (value := number(option, given, 0, above=above)) >= 1:
        hint = f"such as {example:g} for {100 * example:g} %"
        raise refusal(f"{option}: expected a fraction, {hint}; got {value:g}.")
    return value


def gap(option: str, given: object) -> float | str:
    """A share of the gain, or auto."""
    return "auto" if word(given) == "auto" else fraction(option, given, 0.01)


def emergency(option: str, given: object) -> float | str:
    """A factor on the normal ratings, or the letter of others."""
    if (letter := word(given)) in ("b", "c"):
        return letter
    try:
        factor = number(option, given, 0, above=True)
    except ValueError:
        factor = math.inf
    if factor > _MOST_EMERGENCY:
        raise refusal(f"{option}: expected b, c, or a factor such as 1.2 for 120 %; got {given!r}.")
    return factor


def price_curve(option: str, given: object) -> tuple[float, ...]:
    """The a, b and c of a price."""
    terms = numbers(option, given)
    if len(terms) not in (1, 3) or terms[-1] < 0:
        raise refusal("price: expected $/kVA, or a,b,c of a S^2 + b S + c with S in MVA.")
    return (0.0, 0.0, *terms)[-3:]


def steps(option: str, given: object) -> dict[str, float]:
    """The size of the step in each input. A repeat adds to it."""
    if isinstance(given, Mapping):
        return {str(name): number(f"{option} {name}", size) for name, size in given.items()}
    sizes: dict[str, float] = {}
    for text in names(given):
        name, equals, size = (part.strip() for part in text.partition("="))
        if not equals:
            raise refusal(f"{option}: expected INPUT=AMOUNT, as in vref@2=0.05; got {text!r}.")
        sizes[name] = sizes.get(name, 0.0) + number(f"{option} {name}", size)
    return sizes


def settings(option: str, given: object) -> dict[str, str]:
    """The value of each of an algorithm's `Settings`, by name."""
    texts = [f"{k}={v}" for k, v in given.items()] if isinstance(given, Mapping) else given
    values = {}
    for text in names(texts):
        key, equals, value = (part.strip() for part in text.lower().partition("="))
        if not (key and equals):
            raise refusal(f"{option}: expected NAME=VALUE, as in elite=2; got {text!r}.")
        owner, dot, name = key.rpartition(".")
        if (key := owner + dot + name.replace("-", "_")) in values:
            raise refusal(f"{option}: {key} is given twice.")
        values[key] = value
    return values


def workers(option: str, given: object) -> int | None:
    """A number of processes; None for `auto`."""
    if given is None or (text := word(given)) == "auto":
        return None
    if not (isinstance(given, Integral | str) and text.isdecimal() and int(text) > 0):
        raise refusal(f"{option}: expected auto or a whole number of at least 1; got {given!r}.")
    return int(text)


def periods(option: str, given: object) -> int | None:
    """How many; None for all."""
    if word(given) == "all":
        return None
    try:
        return whole_number(option, int(given) if isinstance(given, str) else given, 1)
    except ValueError:
        raise refusal(f"{option}: expected all, or a whole number from 1; got {given!r}.") from None


def address(option: str, given: object) -> str:
    """That of a scheduler."""
    if not (isinstance(given, str) and given.strip()):
        raise refusal(f"{option}: expected an address, such as tcp://HOST:8786; got {given!r}.")
    return given.strip()
