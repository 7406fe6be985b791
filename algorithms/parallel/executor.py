"""What a source of workers offers, and what a worker answers."""

from collections.abc import Collection, Hashable, Sequence
from typing import NamedTuple, Protocol

from optplace.algorithms.problem import Candidate, Outcome


class Lost(Exception):
    """A worker died, hung or did not start. It is of no further use."""


class Reply(NamedTuple):
    """The outcomes of a chunk, up to the evaluation that raised `error` if one did."""

    outcomes: list[Outcome]
    seconds: float
    error: Exception | None = None


class Worker(Protocol):
    """Holds one evaluator. Its calls block, and raise `Lost` after `limit_s` at the latest."""

    def start(self, limit_s: float) -> None:
        """Get ready to evaluate."""

    def evaluate(self, chunk: Sequence[Candidate], limit_s: float) -> Reply:
        """Evaluate some candidates."""

    def close(self) -> None:
        """Stop for good, from any thread."""


class Executor(Protocol):
    """Seats, each with room for one worker at a time."""

    def seats(self) -> Collection[Hashable]:
        """Those that exist now."""

    def worker(self, seat: Hashable, evaluator: bytes) -> Worker:
        """A new worker for a pickled evaluator, not yet started."""
