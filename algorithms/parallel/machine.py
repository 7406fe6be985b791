"""The cores that this process may use, and the threads of its linear algebra."""

import math
import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from threading import Lock

from threadpoolctl import OpenBLASController, ThreadpoolController, register

ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)


class _CasadiBlas(OpenBLASController):  # type: ignore[misc]
    """CasADi's wheel carries an OpenBLAS under a name of its own."""

    filename_prefixes = ("libcasadi-tp-openblas",)


register(_CasadiBlas)


class _OneThread:
    """The limit is the whole process's, so the last of its holders restores the old one."""

    def __init__(self) -> None:
        self._lock, self._holders, self._limit = Lock(), 0, ExitStack()

    @contextmanager
    def __call__(self) -> Iterator[None]:
        with self._lock:
            for library in ThreadpoolController().lib_controllers:
                if (threads := library.num_threads or 1) > 1:
                    self._limit.callback(library.set_num_threads, threads)
                    library.set_num_threads(1)
            self._holders += 1
        try:
            yield
        finally:
            with self._lock:
                self._holders -= 1
                if not self._holders:
                    self._limit.close()


# Inside `with one_thread():`, sums round as they do in a worker. Only a BLAS that is already
# loaded can be limited.
one_thread = _OneThread()


def usable_cores() -> int:
    """The cores that the affinity mask and the control groups leave to this process."""
    affinity = getattr(os, "sched_getaffinity", None)
    cores = len(affinity(0)) if affinity else os.cpu_count() or 1
    return max(1, round(min(cores, quota_cores(Path("/")))))


def quota_cores(root: Path) -> float:
    """The tightest CPU quota of this process's control groups and their parents, v1 or v2."""
    quotas = [math.inf]
    with suppress(OSError, ValueError):
        for line in (root / "proc/self/cgroup").read_text().splitlines():
            _, controllers, name = line.split(":", 2)
            if controllers and "cpu" not in controllers.split(","):
                continue
            files = ("cpu.cfs_quota_us", "cpu.cfs_period_us") if controllers else ("cpu.max",)
            group = Path(name.lstrip("/"))
            for each in (group, *group.parents):
                folder = root / "sys/fs/cgroup" / controllers / each
                with suppress(OSError, ValueError):  # no such file, or a quota of "max"
                    quota, period = " ".join((folder / f).read_text() for f in files).split()
                    quotas.append(int(quota) / int(period))
    return min(quota for quota in quotas if quota > 0)
