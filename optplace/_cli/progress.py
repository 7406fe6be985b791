"""The progress bar."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

from optplace._studies.shared.watch import watching


@contextmanager
def progress_bar(wanted: bool) -> Iterator[None]:
    """Show the progress of the studies run inside, if standard error is a terminal."""
    if not (wanted and sys.stderr.isatty()):
        yield
        return

    from rich import progress
    from rich.console import Console

    bar = progress.Progress(
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TimeElapsedColumn(),
        console=Console(file=sys.stderr),  # as it is now, since a solver may redirect it
        transient=True,
    )

    def show(task: str, done: int, most: int | None) -> None:
        if bar.tasks and (bar.tasks[0].description, bar.tasks[0].total) != (task, most):
            bar.remove_task(bar.task_ids[0])
        if not bar.tasks:
            bar.add_task(task, total=most)
        bar.update(bar.task_ids[0], completed=done)

    with bar, watching(show):
        yield
