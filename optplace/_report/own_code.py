"""Options that are a user's code, of which stored files keep only a name."""

from collections.abc import Iterable
from dataclasses import fields, is_dataclass
from functools import partial

MARK = "python:"  # before the name, so that it is never taken for a built-in's


def is_code(value: object) -> bool:
    """Whether this is a function, or a record that holds one, as an Objective does."""
    held = fields(value) if is_dataclass(value) else ()
    return callable(value) or any(callable(getattr(value, each.name)) for each in held)


def code_in(value: object) -> list[object]:
    """The code that an option is, or lists."""
    if is_code(value) or isinstance(value, str) or not isinstance(value, Iterable):
        return [value] if is_code(value) else []
    return list(filter(is_code, value))


def name_of(code: object) -> str:
    """Its `name`, or the one that Python gives it."""
    for attribute in ("name", "__name__"):
        if isinstance(name := getattr(code, attribute, None), str) and name:
            return name
    return name_of(code.func) if isinstance(code, partial) else type(code).__name__
