"""The error of bad input, the warnings that a failure takes with it, and shared phrases."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from difflib import get_close_matches

_listeners: ContextVar[tuple[Callable[[str], object], ...]] = ContextVar("listeners", default=())


class InputError(ValueError):
    """A file, name or option that cannot be used. The message names the cause."""

    warnings: Sequence[str] = ()  # those that the study had gathered


@contextmanager
def located(place: object) -> Iterator[None]:
    """Put a file, line or row before the message of an InputError from inside."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def unknown(what: str, name: str, valid: Iterable[str]) -> InputError:
    """The error for a name that is not among the valid ones, with the nearest that is."""
    names = list(valid)
    nearest = get_close_matches(name, names, 1, 0.5) or get_close_matches(
        name.lower(), names, 1, 0.5
    )
    hint = f" Did you mean {nearest[0]!r}?" if nearest else ""
    choices = f" Choose from {', '.join(names)}." if 0 < len(names) <= 16 else ""
    return InputError(f"Unknown {what} {name!r}.{hint}{choices}")


def nearest_number(number: int, valid: Iterable[int]) -> str:
    """The sentence that follows a missing bus's number."""
    nearest = min(valid, key=lambda other: abs(other - number), default=None)
    return "There is none at all." if nearest is None else f"The nearest number is {nearest}."


def first_few(names: Sequence[str], most: int) -> str:
    """`a, b`, or `a, b and 3 more`."""
    return ", ".join(names[:most]) + f" and {len(names) - most} more" * (len(names) > most)


class RecordError(InputError):
    """A record that does not fit its case. A reader adds where in its file the record stands."""

    def __init__(self, table: str, index: int, cause: str) -> None:
        super().__init__(table, index, cause)
        self.table, self.index, self.cause = table, index, cause  # `table` is a field of Case

    def __str__(self) -> str:
        return f"{self.table}, row {self.index + 1}: {self.cause}"


def keep_warnings(warnings: Iterable[str]) -> None:
    """Have these reported if the study fails. A result lists its own, and is not changed."""
    for warning in warnings:
        for listener in _listeners.get():
            listener(warning)


@contextmanager
def listening(listener: Callable[[str], object]) -> Iterator[None]:
    """Tell `listener` of each warning that is kept inside."""
    token = _listeners.set((*_listeners.get(), listener))
    try:
        yield
    finally:
        _listeners.reset(token)


@contextmanager
def gathering() -> Iterator[None]:
    """Give any exception from inside the `warnings` so far, as notes for its traceback too."""
    kept: dict[str, None] = {}
    try:
        with listening(kept.setdefault):
            yield
    except BaseException as error:
        noted = getattr(error, "warnings", ())
        vars(error)["warnings"] = list(dict.fromkeys([*kept, *noted]))
        for warning in kept:
            if warning not in noted:
                error.add_note(f"Warning: {warning}")
        raise
