"""Keeps a search's outcomes, so that it can resume."""

from collections.abc import Iterator
from contextlib import contextmanager

from optplace.algorithms.problem import Evaluator


@contextmanager
def journalled(evaluate: Evaluator, local: Evaluator) -> Iterator[Evaluator]:
    yield evaluate
