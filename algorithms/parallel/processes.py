"""Workers as fresh interpreters on this machine.

Unlike those of `multiprocessing`, they neither inherit the caller's threads nor run its script
again, and one can be killed without harm to the others.
"""

import os
import pickle
import subprocess
import sys
import weakref
from collections.abc import Hashable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from threading import TIMEOUT_MAX, Lock, Timer
from typing import Any

from optplace.algorithms.parallel import serving
from optplace.algorithms.parallel.executor import Lost, Reply
from optplace.algorithms.parallel.machine import ONE_THREAD
from optplace.algorithms.problem import Candidate

_PROGRAM = f"import sys; sys.path[:] = sys.argv[1:]; from {serving.__name__} import serve; serve()"


@dataclass(frozen=True)
class Processes:
    """An executor with `count` seats."""

    count: int

    def seats(self) -> range:
        """They never change."""
        return range(self.count)

    def worker(self, seat: Hashable, evaluator: bytes) -> "Process":
        """A new worker."""
        return Process(evaluator)


class Process:
    """A worker. Its process ends when it is closed or dropped, or when this process ends."""

    def __init__(self, evaluator: bytes) -> None:
        self._evaluator = evaluator
        self._child: subprocess.Popen[bytes] | None = None
        self._closed, self._lock = False, Lock()

    def __reduce__(self) -> tuple[Any, ...]:
        return Process, (self._evaluator,)  # Dask may move it to disk, and it then starts anew

    def start(self, limit_s: float) -> None:
        """Launch the interpreter and hand it the evaluator."""
        with self._lock:
            if self._closed:
                raise Lost("it was closed")
            try:
                self._child = _launch()
            except OSError as error:
                raise Lost(str(error)) from error
            weakref.finalize(self, _bury, self._child)
        if complaint := self._ask(self._evaluator, limit_s):
            raise Lost(complaint)

    def evaluate(self, chunk: Sequence[Candidate], limit_s: float) -> Reply:
        """Evaluate some candidates."""
        reply: Reply = pickle.loads(self.pickled_reply(chunk, limit_s))
        return reply

    def pickled_reply(self, chunk: Sequence[Candidate], limit_s: float) -> bytes:
        """The same, unopened: only the evaluator's sender knows the user's objects in it."""
        if self._child is None or self._child.poll() is not None:  # no fault of this chunk
            self.start(limit_s)
        reply: bytes = self._ask(chunk, limit_s)
        return reply

    def close(self) -> None:
        """Kill the process, which has nothing to save."""
        with self._lock:
            self._closed = True
        if self._child:
            self._child.kill()
            self._child.wait()

    def _ask(self, message: object, limit_s: float) -> Any:
        child = self._child
        assert child
        assert child.stdin
        assert child.stdout
        alarm = Timer(min(limit_s, TIMEOUT_MAX), child.kill)
        alarm.daemon = True
        alarm.start()
        try:
            serving.send(message, child.stdin)
            return pickle.load(child.stdout)
        except (OSError, EOFError, pickle.UnpicklingError):
            self.close()
            raise Lost(f"its process ended with status {child.returncode}") from None
        finally:
            alarm.cancel()


def _launch() -> "subprocess.Popen[bytes]":
    return subprocess.Popen(
        [sys.executable, "-c", _PROGRAM, *map(str, sys.path)],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env=os.environ | ONE_THREAD,
        # Away from the terminal, on POSIX and on Windows, so that Ctrl-C reaches the parent alone.
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    )


def _bury(child: "subprocess.Popen[bytes]") -> None:
    child.kill()
    child.wait()
    for pipe in filter(None, (child.stdin, child.stdout)):
        with suppress(OSError):
            pipe.close()
