"""Under a limit on memory, runs the command in a child, and reports it if that dies.

Compiled libraries abort, crash or exit when an allocation fails, which Python cannot catch.
"""

import ctypes
import json
import os
import signal
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import NoReturn, TextIO

from optplace._cli.run import FAULT, report_failure, run
from optplace._memory import OutOfMemory, frugal

_PR_SET_PDEATHSIG = 1
_NOTES = "optplace-warnings"  # a JSON text on each line, and null once the command has ended


def run_guarded(words: list[str], out: TextIO) -> int:
    """As `run`. For Linux."""
    awaited = {signal.SIGINT, signal.SIGCHLD}
    with os.fdopen(os.memfd_create(_NOTES), "w+", buffering=1, encoding="ascii") as notes:
        signal.signal(signal.SIGCHLD, signal.SIG_DFL)
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, awaited)
        if not (child := os.fork()):
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)
            _work(words, out, lambda note: notes.write(json.dumps(note) + "\n"))
        while not (ended := os.waitpid(child, os.WNOHANG))[0]:
            received = signal.sigwaitinfo(awaited)
            if received.si_signo == signal.SIGINT and received.si_pid:  # a terminal tells both
                os.kill(child, signal.SIGINT)
        notes.seek(0)
        kept = [json.loads(line) for line in notes if line.endswith("\n")]
    status = os.waitstatus_to_exitcode(ended[1])
    if None in kept:
        return status
    if -status in (signal.SIGTERM, signal.SIGHUP, signal.SIGXCPU, signal.SIGQUIT):
        return 128 - status
    how = f"signal {-status}" if status < 0 else f"status {status}"
    message = f"{OutOfMemory()} (That is the likely cause: the study ended with {how}.)"
    report_failure(words, out, message, list(dict.fromkeys(kept)))
    return FAULT


def _work(words: list[str], out: TextIO, note: Callable[[str | None], object]) -> NoReturn:
    status = FAULT
    try:
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
        with frugal():
            status = run(words, out, note)
        note(None)
        with suppress(OSError):
            sys.stderr.flush()
        ctypes.CDLL(None).fflush(None)
    finally:
        os._exit(status)
