"""Life under a limit on memory, such as `ulimit -v` sets. Without one, little here has effect.

Libraries meet such a limit badly. OpenBLAS tries for ever to get a buffer for each thread, and
sparse solvers report a matrix that did not fit as one that is singular.
"""

import ctypes
import errno
import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from math import inf
from pathlib import Path

MB = 2**20
_NEAR = 24 * MB  # a failure this close to the limit is put down to it
_M_ARENA_MAX = -8
_SIGNS = re.compile(
    r"bad_alloc|failed to map segment|cannot map zero-fill|cannot allocate memory|out of memory"
    r"|not enough memory|malloc fail|MemoryError|can't start new thread",
    re.IGNORECASE,
)
_claimed: set[str] = set()


class OutOfMemory(MemoryError):
    """Its message is for the user."""

    def __init__(self, message: str = "") -> None:
        least = min(_limits().values(), default=None)
        limit = f": this process is limited to {least / MB:.0f} MB" if least else ""
        advice = "Allow more memory, or use fewer workers or scenarios."
        super().__init__(message or f"Out of memory{limit}. {advice}")


def is_limited() -> bool:
    """Whether this process has a limit on its address space or its data."""
    return bool(_limits())


def require_room(size: int) -> None:
    """Raise unless so many more bytes fit under the limit."""
    if _room() < size:
        raise OutOfMemory


def is_exhaustion(error: BaseException, quotes_user: bool = False) -> bool:
    """Whether a lack of memory is behind an error. A user's text in a message is no evidence."""
    cause: BaseException | None = error
    while cause:
        if isinstance(cause, MemoryError) or getattr(cause, "errno", None) == errno.ENOMEM:
            return True
        if not (quotes_user and cause is error) and names_exhaustion(str(cause)):
            return True
        cause = cause.__cause__ or (None if quotes_user else cause.__context__)
    return not quotes_user and _room(at_peak=True) < _NEAR


def names_exhaustion(text: str) -> bool:
    """Whether a library's message tells of a lack of memory."""
    return bool(_SIGNS.search(text))


@contextmanager
def frugal() -> Iterator[None]:
    """Under a limit, have each BLAS that loads inside start no threads."""
    if not is_limited():
        yield
        return
    with suppress(AttributeError):  # glibc would reserve 64 MB for each thread
        ctypes.CDLL(None).mallopt(_M_ARENA_MAX, 1)
    before = {name: os.environ.get(name) for name in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS")}
    os.environ.update(dict.fromkeys(before, "1"))
    try:
        yield
    finally:
        for name, value in before.items():
            del os.environ[name]
            os.environ.update({name: value} if value else {})


def claim_blas_buffers() -> None:
    """Under a limit, have each OpenBLAS take the buffer that it keeps, or raise if it cannot."""
    if not is_limited():
        return
    for module in ("numpy", "scipy.linalg"):  # each has a BLAS that takes a buffer as it loads
        if module not in sys.modules:
            require_room(100 * MB)
            import_module(module)
    mapped = re.findall(r"/.*openblas[^/\n]*$", _proc("maps"), re.MULTILINE)
    for path in sorted(set(mapped) - _claimed):
        require_room((36 if "scipy_openblas" in path else 132) * MB)
        with suppress(OSError, AttributeError):
            blas = ctypes.CDLL(path)
            blas.blas_memory_alloc.restype = ctypes.c_void_p
            blas.blas_memory_free(ctypes.c_void_p(blas.blas_memory_alloc(0)))
        _claimed.add(path)


def _limits() -> dict[str, int]:
    """In bytes, by the figure in /proc/self/status that each one bounds."""
    limits = {}
    if sys.platform == "linux":
        import resource

        for key, kind in (("VmSize", resource.RLIMIT_AS), ("VmData", resource.RLIMIT_DATA)):
            if (limit := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
                limits[key] = limit
    return limits


def _room(at_peak: bool = False) -> float:
    room = inf
    for key, limit in _limits().items():
        figure = "VmPeak" if at_peak and key == "VmSize" else key
        if used := re.search(rf"{figure}:\s*(\d+) kB", _proc("status")):
            room = min(room, limit - 1024 * int(used[1]))
    return room


def _proc(name: str) -> str:
    with suppress(OSError):
        return os.fsdecode(Path("/proc/self", name).read_bytes())
    return ""
