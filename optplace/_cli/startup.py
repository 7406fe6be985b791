"""Shortens a command's start. The settings are process-wide, so no library call makes them."""

import gc
import os
import sys
from collections.abc import Sequence
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import LazyLoader

# Pyomo and SciPy import these tools for developers, and no study calls them.
_UNUSED = ("numpy.testing", "numpy.f2py")


class _OnFirstUse:
    """Finds those modules as usual, but runs each only when something reads from it."""

    @staticmethod
    def find_spec(
        name: str, path: Sequence[str] | None = None, target: object = None
    ) -> ModuleSpec | None:
        spec = PathFinder.find_spec(name, path) if name in _UNUSED else None
        if spec and spec.loader:
            spec.loader = LazyLoader(spec.loader)
        return spec


def hasten_imports() -> None:
    """Leave out work that the libraries would do as they load."""
    gc.set_threshold(500_000)  # imports make many objects and little garbage
    # Or pydantic would read the entry points of every installed package.
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "__all__")
    sys.meta_path.insert(0, _OnFirstUse)
