"""Lets one study at a time write to a folder."""

import errno
import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from optplace.cases.errors import InputError

_LOCK = ".optplace-lock"
_held: dict[Path, object] = {}  # the system's lock does not tell a process's threads apart


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Hold the folder. The system lets go if the process dies, and workers inherit nothing."""
    path, me = folder.resolve() / _LOCK, object()
    busy = InputError(f"{folder} is in use by a running study. Wait, or choose another folder.")
    if _held.setdefault(path, me) is not me:
        raise busy
    with ExitStack() as stack:
        stack.callback(_held.pop, path)
        file = stack.enter_context(path.open("ab"))
        if not _lock(file.fileno(), path):
            raise busy
        try:
            yield
        finally:
            if sys.platform == "win32":  # an open file cannot be removed there
                file.close()
            with suppress(OSError):
                path.unlink()


def _lock(descriptor: int, path: Path) -> bool:
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.lockf(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        # The holder before may have removed the file since it was opened.
        return os.path.samestat(os.fstat(descriptor), path.stat())
    except OSError as error:  # some network drives have no locks, and are still of use
        return error.errno not in (errno.EACCES, errno.EAGAIN, errno.ENOENT)
