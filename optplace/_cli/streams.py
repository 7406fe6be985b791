"""Standard output carries the answer alone, whatever a library prints and whoever reads it."""

import os
import sys
from contextlib import suppress
from typing import TextIO


def reserve_standard_output() -> TextIO:
    """Return the only stream that still reaches standard output.

    All else goes to standard error until the process ends, since the C and Fortran buffers of
    solvers may flush that late.
    """
    encoding = sys.stdout.encoding if sys.stdout else None
    # A standard descriptor that the caller closed would be handed to the next file opened.
    while (spare := os.open(os.devnull, os.O_RDWR)) <= 2:
        os.set_inheritable(spare, True)
    os.close(spare)
    answer = os.fdopen(os.dup(1), "w", encoding=encoding, errors="backslashreplace")
    os.dup2(2, 1)
    sys.stdout = sys.stderr = sys.stderr or os.fdopen(2, "w", errors="backslashreplace")
    return answer


def send(text: str, stream: TextIO) -> None:
    """Write and flush. A reader that has left, as `head` does, is no error."""
    with suppress(BrokenPipeError):
        try:
            stream.write(text)
            stream.flush()
        except OSError:
            # What is left in the buffer would fail again when Python exits.
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
            raise
