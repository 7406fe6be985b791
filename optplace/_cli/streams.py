"""Keeps what libraries print out of the answer, and writes it to whoever still reads."""

import io
import os
import signal
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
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


@contextmanager
def hushed_after_ctrl_c() -> Iterator[None]:
    """Drop remarks and logs from Ctrl-C on, since CasADi and Pyomo report it as a fault."""
    import logging

    with ExitStack() as stack:
        stack.callback(setattr, sys, "stderr", sys.stderr)  # Ctrl-C may come during a redirection

        def interrupt(*_: object) -> None:
            stack.callback(logging.disable, logging.NOTSET)
            logging.disable()
            sys.stderr = io.StringIO()
            raise KeyboardInterrupt

        if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
            stack.callback(signal.signal, signal.SIGINT, signal.signal(signal.SIGINT, interrupt))
        yield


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
