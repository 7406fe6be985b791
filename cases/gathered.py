"""The warnings of a study so far, which a failure takes with it."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_listeners: ContextVar[tuple[Callable[[str], object], ...]] = ContextVar("listeners", default=())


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
