"""Methods that know nothing of grids. Only the names in `__all__` are public."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from optplace.algorithms.continuation import Equations, trace

__all__ = ["Equations", "trace"]


def __getattr__(name: str) -> Any:
    # On first use, so that a search imports no CasADi.
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from optplace.algorithms import continuation

    return getattr(continuation, name)
