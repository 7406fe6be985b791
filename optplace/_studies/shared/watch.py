"""How a caller watches a study without passing anything through it."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from optplace._report.result import Result

# (what is being done, steps done, most steps or None)
Progress = Callable[[str, int, int | None], None]

_progress: ContextVar[Progress | None] = ContextVar("progress", default=None)


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during a search. `result` is the best so far."""

    def __init__(self, result: Result) -> None:
        super().__init__()
        self.result = result


@contextmanager
def watching(progress: Progress) -> Iterator[None]:
    """Send the progress of the studies run inside to `progress`."""
    token = _progress.set(progress)
    try:
        yield
    finally:
        _progress.reset(token)


def report_stage(task: str) -> None:
    """Tell the watcher of work that has no steps to count."""
    report_progress(task, 0, None)


def report_progress(task: str, done: int, most: int | None) -> None:
    """Tell the watcher, if there is one."""
    if progress := _progress.get():
        progress(task, done, most)
