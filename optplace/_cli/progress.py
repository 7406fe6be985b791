"""A long study's stage and progress, on standard error."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from threading import Event, Lock, Thread
from time import monotonic
from typing import TextIO

from optplace._memory import is_limited
from optplace._report.plain import plain
from optplace._studies.shared.watch import watching

_TICK_S = 0.25
_FIRST_DRAWN_S, _FIRST_LOGGED_S = 1.0, 3.0  # a study that ends sooner shows nothing
_LOGGED_EVERY_S, _LOGGED_SHARE = 10.0, 0.1  # or that share of the time so far, if it is longer
_NEW_STAGE_S = 2.0  # between two lines of a log
_BAR = 20


@contextmanager
def progress_bar(wanted: bool) -> Iterator[None]:
    """Show the progress of the studies run inside: in place on a terminal, else line by line."""
    if not wanted:
        yield
        return
    display, ended = _Display(sys.stderr), Event()  # as it is now, since a solver may redirect it

    def tick() -> None:
        while not ended.wait(_TICK_S):
            display.refresh()

    if not is_limited():  # a thread reserves tens of megabytes
        with suppress(RuntimeError):
            Thread(target=tick, daemon=True).start()
    try:
        with watching(display.report):
            yield
    finally:
        ended.set()
        display.close()


class _Display:
    def __init__(self, stream: TextIO) -> None:
        self._stream, self._lock, self._closed = stream, Lock(), False
        self._in_place = stream.isatty()
        self._step: tuple[str, int, int | None] = "Starting", 0, None
        self._start = monotonic()
        self._shown_task, self._shown_s, self._width = "", 0.0, 0

    def report(self, task: str, done: int, most: int | None) -> None:
        self._step = task, done, most
        self.refresh()

    def refresh(self) -> None:
        # A log that is full or closed must not end the study.
        with self._lock, suppress(OSError, ValueError):
            seconds, (task, done, most) = monotonic() - self._start, self._step
            if self._closed or seconds < self._due_s(task):
                return
            self._shown_task, self._shown_s = task, seconds
            count = f" {done}/{most}" if most else f" {done}" * bool(done)
            clock = f" ({int(seconds // 60)}:{int(seconds % 60):02})"
            if self._in_place:
                filled = "#" * min(_BAR * done // (most or 1), _BAR)
                self._draw(plain(task), f" [{filled:-<{_BAR}}]" * bool(most) + count + clock)
            else:
                self._write(f"optplace: {plain(task)}{count}{clock}\n")

    def close(self) -> None:
        with self._lock, suppress(OSError, ValueError):
            self._closed = True
            if self._width:
                self._write(f"\r{' ' * self._width}\r")

    def _due_s(self, task: str) -> float:
        if not self._shown_task:
            return _FIRST_DRAWN_S if self._in_place else _FIRST_LOGGED_S
        if self._in_place:
            return self._shown_s + _TICK_S / 2
        if task != self._shown_task:
            return self._shown_s + _NEW_STAGE_S
        return self._shown_s + max(_LOGGED_EVERY_S, _LOGGED_SHARE * self._shown_s)

    def _draw(self, task: str, figures: str) -> None:
        room = 79  # a line that wraps could not be drawn over
        with suppress(OSError):
            room = (os.get_terminal_size(self._stream.fileno()).columns or 80) - 1
        line = (task[: max(room - len(figures), _BAR)] + figures).ljust(self._width)[:room]
        self._width = len(line)
        self._write(f"\r{line}")

    def _write(self, text: str) -> None:
        self._stream.write(text)
        self._stream.flush()
