"""Keeps a search's outcomes, so that it can resume.

A search is deterministic given its outcomes, so it resumes by running again on the recorded ones.
"""

import json
import os
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import partial
from hashlib import sha256
from importlib.metadata import version
from pathlib import Path
from typing import Any, BinaryIO

from optplace._reports.study_file import JOURNAL
from optplace._studies.running.journal_line import Entry, decode, encode, key_of
from optplace.algorithms.problem import Candidate, Evaluator, Outcome
from optplace.cases.atomic import WriteError, write_atomically

_FORMAT = 1
_SYNC_EVERY_S = 5.0  # the most that a power cut loses; a killed process loses nothing


class Journal:
    """The outcomes of one study, in order. `begin` is called before the first is written."""

    def __init__(self, folder: Path, identity: dict[str, Any], begin: Callable[[], None]) -> None:
        self.path = folder / JOURNAL
        self.grew = False
        self._identity, self._begin = identity, begin
        self._unread: Iterator[tuple[Entry, int]] = self._entries()
        self._end = 0  # of the lines that this run has used
        self._file: BinaryIO | None = None
        self._synced = time.monotonic()
        self._has_slopes = False

    def outcomes(
        self, evaluate: Evaluator, local: Evaluator, batch: Sequence[Candidate]
    ) -> Iterator[Outcome]:
        """The recorded outcomes while they match the candidates, then new ones."""
        # Searches read `worth` only of a candidate that they submit alone.
        alone, done = len(batch) == 1, 0
        for candidate, (entry, end) in zip(batch, self._unread, strict=False):
            if entry.key != key_of(candidate):
                self._unread = iter(())
                break
            self._end, done, outcome = end, done + 1, entry.outcome
            if not entry.whole and (alone or candidate.sloped):
                (outcome,) = local([candidate])
            self._has_slopes |= entry.outcome.slopes is not None
            yield outcome
        if rest := batch[done:]:
            for candidate, outcome in zip(rest, evaluate(rest), strict=True):
                whole = alone or candidate.sloped or outcome.worth is None
                self._append(encode(Entry(key_of(candidate), outcome, whole)))
                self._has_slopes |= outcome.slopes is not None
                yield outcome

    def close(self) -> None:
        """Let go of the file."""
        self._unread = iter(())
        if self._file:
            with suppress(OSError), self._file:
                os.fsync(self._file.fileno())

    def shrink(self) -> None:
        """Drop the slopes of a finished study, which are most of its bytes."""
        if self._has_slopes:
            lines = (
                encode(entry._replace(whole=entry.whole and entry.outcome.slopes is None))
                for entry, _ in self._entries()
            )
            with suppress(WriteError):  # the longer journal serves as well
                write_atomically(self.path, b"".join([self._header(), *lines]).decode())

    def _header(self) -> bytes:
        digest = sha256(json.dumps(self._identity).encode()).hexdigest()
        return f"optplace journal {_FORMAT} {version('optplace')} {digest}\n".encode()

    def _entries(self) -> Iterator[tuple[Entry, int]]:
        """Each sound entry and where it ends, if the journal is this study's."""
        with suppress(FileNotFoundError), self.path.open("rb") as file:
            if file.readline().rstrip(b"\r\n") + b"\n" == self._header():
                while entry := decode(file.readline()):
                    yield entry, file.tell()

    def _append(self, line: bytes) -> None:
        try:
            if self._file is None:
                self._begin()
                self._file = self.path.open("ab", buffering=0)
                self._file.truncate(self._end)
                line = line if self._end else self._header() + line
            while line:  # a disk that is nearly full takes a part
                line = line[self._file.write(line) :]
            if time.monotonic() - self._synced > _SYNC_EVERY_S:
                os.fsync(self._file.fileno())
                self._synced = time.monotonic()
        except OSError as error:
            raise WriteError(f"{self.path}: cannot be written: {error.strerror}.") from None
        self.grew = True


_journal: ContextVar[Journal | None] = ContextVar("journal", default=None)


@contextmanager
def keeping(journal: Journal | None) -> Iterator[None]:
    """Give the searches run inside this journal, or none."""
    token = _journal.set(journal)
    try:
        yield
    finally:
        _journal.reset(token)
        if journal:
            journal.close()


def journalled(evaluate: Evaluator, local: Evaluator) -> Evaluator:
    """`evaluate` behind the study's journal, if it has one. Recorded outcomes have no `detail`.

    `local` works out again the arrays that the journal omits.
    """
    journal = _journal.get()
    return partial(journal.outcomes, evaluate, local) if journal else evaluate
