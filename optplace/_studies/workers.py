"""Shares a search's evaluations out among processes."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from optplace.algorithms.problem import Evaluator


def worker_options(workers: Any, scheduler: Any) -> tuple[int | None, str | None]:
    return None, scheduler


@contextmanager
def shared_out(
    evaluate: Evaluator, workers: int | None, scheduler: str | None, most: int | None
) -> Iterator[Evaluator]:
    yield evaluate
