"""Writes a file whole or not at all."""

import os
import shutil
from contextlib import suppress
from pathlib import Path

from optplace.cases.errors import InputError


class WriteError(InputError):
    """A file that could not be written: a full disk, or a folder that is read-only."""


def write_atomically(path: str | os.PathLike[str], text: str) -> None:
    """Write UTF-8 text, making its folder. A failure leaves any earlier file as it was."""
    target = Path(os.path.realpath(path))  # write through a link, not over it
    draft = target.parent / f".optplace-{os.urandom(8).hex()}.tmp"
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        with draft.open("xb") as file:
            file.write(text.encode(errors="replace"))
            file.flush()
            os.fsync(file.fileno())
        if target.is_file():
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        raise WriteError(f"{path}: cannot be written: {error.strerror}.") from None
    finally:
        with suppress(OSError):
            draft.unlink()
