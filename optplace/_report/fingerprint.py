"""A digest of a user's function: of its code, and of the values and helpers that it uses.

It is the same in every process of one version of Python, wherever the code stands in its file.
"""

import dis
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from hashlib import sha256
from itertools import pairwise
from types import CodeType, FunctionType, ModuleType
from typing import Any

from optplace.algorithms.parallel.parcel import is_users

_ATOMS = (type(None), type(...), bool, int, float, complex, str, bytes)
_DEEPEST = 150  # well inside Python's limit on recursion
# What Python notes in a class by itself.
_BOOKKEEPING = {"__module__", "__doc__", "__firstlineno__", "__slotnames__", "__annotations__"}


def fingerprint(value: object) -> str:
    """Equal for two objects that do the same, as far as that can be seen without running them."""
    return _Walk().digest(value)[:16]


class _Walk:
    def __init__(self) -> None:
        self._seen: dict[int, tuple[object, str]] = {}  # holds each object, so that ids stay unique
        self._logs: set[str] = set()  # attributes that the code appends to
        self._depth = 0

    def digest(self, value: Any) -> str:
        if type(value) in _ATOMS:
            return sha256(value if type(value) is bytes else ascii(value).encode()).hexdigest()
        if self._depth == _DEEPEST:
            return "deep"
        if id(value) not in self._seen:
            self._depth += 1
            self._seen[id(value)] = value, "circle"
            text = " ".join([type(value).__name__, *self._parts(value)])
            self._seen[id(value)] = value, sha256(text.encode()).hexdigest()
            self._depth -= 1
        return self._seen[id(value)][1]

    def _parts(self, value: Any) -> list[str]:
        if type(value) is dict:
            return sorted(map(self.digest, value.items()))
        if isinstance(value, set | frozenset):
            return sorted(map(self.digest, value))
        return [self.digest(part) for part in self._contents(value)]

    def _contents(self, value: Any) -> Iterator[object]:
        if type(value) in (list, tuple):
            yield from value
        elif isinstance(value, FunctionType):
            yield from self._of_function(value)
        elif isinstance(value, CodeType):
            yield value.co_code, value.co_consts, value.co_names, value.co_exceptiontable
        elif isinstance(value, ModuleType):
            yield value.__name__
        elif isinstance(value, type) and is_users(value.__module__):
            yield value.__bases__, {k: v for k, v in vars(value).items() if k not in _BOOKKEEPING}
        elif isinstance(value, type):
            yield value.__module__, value.__qualname__
        elif isinstance(value, property):
            yield value.fget
        elif isinstance(value, cached_property):
            yield value.func
        else:
            yield type(value)  # first, for its methods tell which attributes are logs
            with suppress(Exception):
                yield value.__wrapped__
            with suppress(Exception):  # an open file or a lock has no state to compare
                yield self._state(value)

    def _of_function(self, function: FunctionType) -> Iterator[object]:
        code, space = function.__code__, function.__globals__
        yield code, function.__defaults__, function.__kwdefaults__
        used = {}
        for name, cell in zip(code.co_freevars, function.__closure__ or (), strict=True):
            with suppress(ValueError):  # not yet assigned
                used[name] = cell.cell_contents
        steps = list(_steps(code)) if is_users(space.get("__name__")) else []
        read = [step.argval for step in steps if step.opname in ("LOAD_GLOBAL", "LOAD_NAME")]
        used |= {name: space[name] for name in read if name in space}
        attributes = [step.argval for step in steps if step.opname in ("LOAD_ATTR", "LOAD_METHOD")]
        for module in [each for each in used.values() if isinstance(each, ModuleType)]:
            used |= _reached(module, attributes, set())
        # A list that the code appends to is its output, and would differ after every run.
        grown = [a for a, b in pairwise(steps) if b.argval in ("append", "extend")]
        self._logs |= {step.argval for step in grown if step.opname == "LOAD_ATTR"}
        logs = {step.argval for step in grown if step.opname in ("LOAD_GLOBAL", "LOAD_DEREF")}
        yield {name: value for name, value in used.items() if name not in logs}

    def _state(self, value: Any) -> object:
        """What a pickle would hold, less what merely using the object adds."""
        if isinstance(reduced := value.__reduce_ex__(4), str):
            return reduced
        parts = [list(part) if isinstance(part, Iterator) else part for part in reduced]
        if len(parts) > 2 and type(parts[2]) is dict:
            cached = (k for k in parts[2] if type(getattr(type(value), k, 0)) is cached_property)
            skipped = {*cached, *self._logs}
            parts[2] = {key: item for key, item in parts[2].items() if key not in skipped}
        return parts


def _steps(code: CodeType) -> Iterator[dis.Instruction]:
    yield from dis.get_instructions(code)
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from _steps(inner)


def _reached(module: ModuleType, attributes: list[str], seen: set[str]) -> dict[str, object]:
    """What code with these attribute names can reach in a module of the user's."""
    found: dict[str, object] = {}
    if is_users(name := module.__name__) and name not in seen:
        for key in vars(module).keys() & set(attributes):
            found[f"{name}.{key}"] = item = vars(module)[key]
            if isinstance(item, ModuleType):
                found |= _reached(item, attributes, seen | {name})
    return dict(sorted(found.items()))
