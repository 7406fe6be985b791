"""What every study function does besides its own work."""

import os
from collections.abc import Callable
from functools import wraps
from typing import Any, ParamSpec, TypeVar

from optplace._results.result import Result
from optplace._studies.watch import Interrupted

_P = ParamSpec("_P")
_R = TypeVar("_R", bound=Result)

Folder = str | os.PathLike[str] | None


def study(function: Callable[_P, _R]) -> Callable[_P, _R]:
    """Save the result in the folder `out`, also the best so far of an interrupted search."""

    @wraps(function)
    def run(*arguments: _P.args, **options: _P.kwargs) -> _R:
        out: Any = options.get("out")
        try:
            result = function(*arguments, **options)
        except Interrupted as interruption:
            if out is not None:
                interruption.result.save(out)
            raise
        if out is not None:
            result.save(out)
        return result

    return run
