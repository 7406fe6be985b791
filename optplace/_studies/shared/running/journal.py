"""Keeps a search's outcomes, so that it can resume.

A search is deterministic given its outcomes, so it resumes by running again on the recorded ones.
"""

import json
import os
import re
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import replace
from functools import partial
from hashlib import sha256
from importlib.metadata import version
from math import isclose
from pathlib import Path
from typing import Any, BinaryIO

from optplace._options import names, numbers, word
from optplace._report.study_file import JOURNAL
from optplace._report.study_record import Study
from optplace._studies.shared.running.journal_line import Entry, decode, encode, key_of
from optplace.algorithms.problem import Candidate, Evaluator, Outcome
from optplace.cases import Case, InputError
from optplace.cases.errors import keep_warnings
from optplace.cases.paths import WriteError, write_atomically

_FORMAT = 1
_SYNC_EVERY_S = 5.0  # the most that a power cut loses; a killed process loses nothing
_ANEW = (
    "The journal in this folder was written by another version of optplace, whose values may "
    "differ for this study. It was not used: the search was solved anew."
)
# Raise it with any change to the outcome of an evaluation: older journals are then solved anew.
# Release 0.1.0 wrote no number, and counts as 1.
REVISION = 5

# No correction touched these machines, which have no limits, nor the models of these cases.
_SAME_MODELS = {"classical", "one-axis", "two-axis"}
_SAME_CASES = ("two-bus", "smib", "wscc9")


class Journal:
    """The outcomes of one study, in order. `begin` is called before the first is written.

    `first_holds` says that outcomes of revision 1 are still right for this study.
    """

    def __init__(
        self,
        folder: Path,
        identity: dict[str, Any],
        begin: Callable[[], None],
        first_holds: bool = False,
    ) -> None:
        self.path = folder / JOURNAL
        self.grew = False
        self.warnings: list[str] = []
        self._digest = sha256(json.dumps(identity).encode()).hexdigest()
        self._begin, self._first_holds = begin, first_holds
        self._foreign = False  # whether another version wrote the file as it stands
        self._confirmed = False  # whether one of its values has been found again
        self._unread: Iterator[tuple[Entry, int]] = self._entries()
        self._end = 0  # of the lines that this run has used
        self._file: BinaryIO | None = None
        self._synced = time.monotonic()
        self._has_slopes = False

    def outcomes(
        self, evaluate: Evaluator, local: Evaluator, batch: Sequence[Candidate]
    ) -> Iterator[Outcome]:
        """The recorded outcomes while they match the candidates, then new ones."""
        # Searches read `estimated_benefit` only of a candidate that they submit alone.
        alone, done = len(batch) == 1, 0
        for candidate, (entry, end) in zip(batch, self._unread, strict=False):
            if entry.key != key_of(candidate) or not self._agrees(entry, candidate, local):
                if self._foreign and not self._end:  # another version's rounding moves a start
                    self._start_anew()
                self._unread = iter(())
                break
            self._end, done, outcome = end, done + 1, entry.outcome
            if not entry.whole and (alone or candidate.sloped):
                (outcome,) = local([candidate])
            self._has_slopes |= entry.outcome.slopes is not None
            yield outcome
        if rest := batch[done:]:
            for candidate, outcome in zip(rest, evaluate(rest), strict=True):
                whole = alone or candidate.sloped or outcome.estimated_benefit is None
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
        """Release 0.1.0 replays only under its own header, which has no revision."""
        release = version("optplace")
        return f"optplace journal {_FORMAT} {release} r{REVISION} {self._digest}\n".encode()

    def _revision(self, header: bytes) -> int | None:
        """That of the outcomes under a header, if they are this study's and still hold."""
        found = re.fullmatch(rb"optplace journal (\d+) \S+ (?:r(\d+) )?(\w+)\s*", header)
        if not found or found[3].decode() != self._digest:
            return None
        revision = int(found[2] or 1)
        if int(found[1]) == _FORMAT and (
            revision == REVISION or (revision == 1 and self._first_holds)
        ):
            return revision
        self._start_anew()
        return None

    def _agrees(self, entry: Entry, candidate: Candidate, local: Evaluator) -> bool:
        """Another version's outcomes are worked out again, until a value has confirmed them."""
        if self._confirmed or not self._foreign:
            return True
        (now,), then = local([candidate]), entry.outcome
        pairs = zip(now.rank, then.rank, strict=True)
        if all(isclose(new, old, rel_tol=1e-7, abs_tol=1e-9) for new, old in pairs):
            self._confirmed = then.value is not None
            return True
        self._start_anew()
        return False

    def _start_anew(self) -> None:
        self.warnings[:] = [_ANEW]
        keep_warnings(self.warnings)

    def _adopt(self) -> None:
        """Put the lines used so far under this version's header, since it will add its own."""
        used = [encode(entry) for entry, end in self._entries() if end <= self._end]
        text = b"".join([self._header(), *used])
        write_atomically(self.path, text.decode())
        self._end, self._foreign = len(text), False

    def _entries(self) -> Iterator[tuple[Entry, int]]:
        """Each sound entry and where it ends, if the journal is this study's."""
        with suppress(FileNotFoundError), self.path.open("rb") as file:
            if revision := self._revision(header := file.readline()):
                self._foreign = header.split() != self._header().split()
                while entry := decode(file.readline()):
                    if revision == 1 and entry.outcome.estimated_benefit is not None:
                        outcome = replace(entry.outcome, estimated_benefit=None)
                        entry = Entry(entry.key, outcome, whole=False)  # it was estimated otherwise
                    yield entry, file.tell()

    def _append(self, line: bytes) -> None:
        try:
            if self._file is None:
                self._begin()
                if self._foreign and self._end:
                    self._adopt()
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


def first_revision_holds(study: Study) -> bool:
    """Whether none of the corrections since revision 1 can reach this study. In doubt, no."""
    options, case = study.options, study.case
    if case is None or options.get("fixed_dispatch") or _has_weights(options.get("scale")):
        return False
    several = len(names(options.get("scale"))) > 1 or names(options.get("outage"))
    if _flow_differs(case) or (several and word(options.get("objective")) == "total-cost"):
        return False
    by_damping = word(options.get("objective")) == "damping" or word(options.get("device")) in (
        "pss",
        "inverter",
    )
    if by_damping or study.command.endswith("tune"):
        return study.builtin in _SAME_CASES or {m.name for m in case.models} <= _SAME_MODELS
    # Guided search recorded the estimates that steer it. `auto` is guided but for a b2b.
    searches = {word(name) for name in names(options.get("algorithms", options.get("algorithm")))}
    return "guided" not in searches and (
        "auto" not in searches or word(options.get("device")) == "b2b"
    )


def _has_weights(scale: object) -> bool:
    try:
        factors = numbers("scale", scale)
    except InputError:
        return True
    return isinstance(scale, dict) or len(set(factors)) < len(factors)


def _flow_differs(case: Case) -> bool:
    """Whether a phase shift changes the start, or a generator no longer holds its voltage."""
    return any(branch.shift_deg for branch in case.branches) or any(
        unit.qmin_mvar >= unit.qmax_mvar for unit in case.generators
    )
