"""Pickles between a process and its workers, which may hold a user's functions and classes.

Those go out by value: a worker may lack their module, or import it without the changes made since.
They come back by reference, for a copy of a class would overwrite the original's methods.
"""

import io
import sys
from contextlib import ExitStack, suppress
from types import FunctionType, ModuleType
from typing import Any
from weakref import WeakValueDictionary

import cloudpickle

_originals: WeakValueDictionary[int, Any] = WeakValueDictionary()  # by their id where they began
_received: dict[int, tuple[int, Any]] = {}  # in a worker, by their id there: that id, and the copy


def is_users(module_name: str | None) -> bool:
    """Whether a module is a script, a notebook or a file beside them, and no installed library."""
    module = sys.modules.get(module_name or "")
    if module is None or module_name == "__main__":
        return True
    package, file = module.__name__.partition(".")[0], str(getattr(module, "__file__", ""))
    installed = "site-packages" in file or "dist-packages" in file
    known = package == __name__.partition(".")[0] or package in sys.stdlib_module_names
    return file.endswith(".py") and not (installed or known)


def outward(content: object) -> bytes:
    """For a worker's `pickle.loads`."""
    with suppress(Exception):  # a module that cannot be copied may still be imported
        return _Outward(copies_modules=True).packed(content)
    return _Outward(copies_modules=False).packed(content)


def homeward(content: object) -> bytes:
    """For `pickle.loads` in the process that sent the evaluator."""
    file = io.BytesIO()
    _Homeward(file).dump(content)
    return file.getvalue()


class _Outward(cloudpickle.Pickler):  # type: ignore[misc]
    def __init__(self, copies_modules: bool) -> None:
        self._file, self._stack = io.BytesIO(), ExitStack()
        self._copies_modules = copies_modules
        self._copied: dict[int, Any] = {}
        self._parcel, self._manifest = object(), object()
        super().__init__(self._file)

    def packed(self, content: object) -> bytes:
        self._content = content
        with self._stack:
            self.dump(self._parcel)
        _originals.update(self._copied)
        return self._file.getvalue()

    def reducer_override(self, item: Any) -> Any:
        if item is self._parcel:
            return _unpacked, (self._content, self._manifest)
        if item is self._manifest:  # reached after the content, so the list is whole
            return dict, (list(self._copied.items()),)
        if isinstance(item, ModuleType):
            self._copy(item.__name__)
        if not isinstance(item, type | FunctionType):
            return NotImplemented
        self._copy(item.__module__)
        if (reduced := super().reducer_override(item)) is not NotImplemented:
            self._copied[id(item)] = item
        return reduced

    def _copy(self, name: str) -> None:
        due = self._copies_modules and name in sys.modules and is_users(name)
        if due and name not in cloudpickle.list_registry_pickle_by_value():
            cloudpickle.register_pickle_by_value(sys.modules[name])
            self._stack.callback(cloudpickle.unregister_pickle_by_value, sys.modules[name])


class _Homeward(cloudpickle.Pickler):  # type: ignore[misc]
    def reducer_override(self, item: Any) -> Any:
        if id(item) in _received:
            return _original, (_received[id(item)][0],)
        return super().reducer_override(item)


def _unpacked(content: object, copies: dict[int, Any]) -> object:
    _originals.update(copies)
    _received.update({id(copy): (key, copy) for key, copy in copies.items()})
    return content


def _original(key: int) -> Any:
    return _originals[key]
