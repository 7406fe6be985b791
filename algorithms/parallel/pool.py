"""Keeps a worker in each seat of an executor, feeds them, and replaces those that are lost."""

from collections import deque
from collections.abc import Collection, Hashable, Iterator, Sequence
from dataclasses import dataclass, field
from math import inf
from threading import Condition, Thread
from time import monotonic

from optplace.algorithms.parallel.executor import Executor, Lost, Reply, Worker
from optplace.algorithms.parallel.pace import Pace
from optplace.algorithms.parallel.parcel import outward
from optplace.algorithms.problem import Candidate, Evaluator, Outcome

ATTEMPTS = 3  # at an evaluation, and at starting a worker
ABANDONED = "abandoned"  # the detail of an outcome that cost so many workers
_START_LIMIT_S = 120.0
_POLL_S = 0.5


class NoWorkers(OSError):
    """No seat has a worker that starts."""


@dataclass
class _Batch:
    candidates: Sequence[Candidate]
    taken: int = 0
    retries: deque[tuple[int, int]] = field(default_factory=deque)  # (index, losses)
    replies: dict[int, Reply] = field(default_factory=dict)  # by the index of their first


class Pool:
    """An evaluator for one batch at a time. A thread tends each seat."""

    def __init__(self, executor: Executor, evaluate: Evaluator, pace: Pace) -> None:
        self._executor, self._local, self._pace = executor, evaluate, pace
        try:
            self._pickled = outward(evaluate)
        except MemoryError:
            raise
        except Exception as error:
            raise NoWorkers(
                f"The problem cannot be sent to workers: {error}. Use one worker, or keep that "
                "object out of your function."
            ) from error
        self._change = Condition()  # guards all below
        self._batch = _Batch(())
        self._seats: Collection[Hashable] = ()
        self._workers: dict[Hashable, Worker | None] = {}  # of the seats that are tended
        self._unusable: dict[Hashable, str] = {}
        self._closed, self._polled = False, -inf
        self._starved = False  # whether a thread ran out of memory, perhaps with a chunk in hand
        self.has_started = False  # whether any worker has
        self._poll()

    def __call__(self, candidates: Sequence[Candidate]) -> Iterator[Outcome]:
        """The outcomes in order, each as soon as those before it are known."""
        batch, done = _Batch(candidates), 0
        with self._change:
            self._batch = batch
            self._change.notify_all()
        while done < len(candidates):
            reply = self._await(batch, done)
            yield from reply.outcomes
            done += len(reply.outcomes)
            if reply.error is not None:
                if not isinstance(reply.error, MemoryError):
                    # If it fails here too, the error has its own frames, which no pickle keeps.
                    list(self._local(candidates[done : done + 1]))
                raise reply.error

    def close(self) -> None:
        """Stop every worker, busy or not."""
        with self._change:
            self._closed = True
            workers = list(filter(None, self._workers.values()))
            self._change.notify_all()
        for worker in workers:
            worker.close()

    def _await(self, batch: _Batch, index: int) -> Reply:
        while True:
            self._poll()
            with self._change:
                if index in batch.replies:
                    return batch.replies.pop(index)
                if self._starved:
                    raise MemoryError
                if self._seats and all(seat in self._unusable for seat in self._seats):
                    raise NoWorkers(f"No worker starts: {self._unusable[next(iter(self._seats))]}")
                if self._seats or not (job := self._take(batch)):
                    self._change.wait(_POLL_S)
                    continue
            start, size, _ = job  # a cluster that has no workers for now
            outcomes = list(self._local(batch.candidates[start : start + size]))
            batch.replies[start] = Reply(outcomes, 0.0)

    def _poll(self) -> None:
        """Find the seats that have come and gone."""
        if monotonic() - self._polled < _POLL_S:
            return
        seats, self._polled = self._executor.seats(), monotonic()
        with self._change:
            self._seats = set(seats)
            for seat in self._seats - self._workers.keys() - self._unusable.keys():
                self._workers[seat] = None
                Thread(target=self._tend, args=(seat,), daemon=True).start()
            self._change.notify_all()

    def _tend(self, seat: Hashable) -> None:
        false_starts = 0
        while worker := self._hire(seat):
            try:
                worker.start(_START_LIMIT_S)
                self.has_started, false_starts = True, 0
                self._feed(seat, worker)
            except MemoryError:
                self._starved = True
                return
            except Exception as error:  # a thread that died of it would leave the search waiting
                if (false_starts := false_starts + 1) == ATTEMPTS:
                    with self._change:
                        self._unusable[seat] = str(error)
            finally:
                worker.close()

    def _hire(self, seat: Hashable) -> Worker | None:
        with self._change:
            if self._wanted(seat):
                self._workers[seat] = self._executor.worker(seat, self._pickled)
            else:
                del self._workers[seat]
            return self._workers.get(seat)

    def _wanted(self, seat: Hashable) -> bool:
        return not self._closed and seat in self._seats and seat not in self._unusable

    def _feed(self, seat: Hashable, worker: Worker) -> None:
        """Until the worker is lost or no longer wanted."""
        cold = True
        while True:
            with self._change:
                while self._wanted(seat) and not (job := self._take(batch := self._batch)):
                    self._change.wait()
                if not self._wanted(seat) or not job:
                    return
            start, size, losses = job
            try:
                chunk = batch.candidates[start : start + size]
                reply = worker.evaluate(chunk, self._pace.limit_s(losses))
            except Lost:
                self._retry(batch, range(start, start + size), losses + 1)
                return
            except Exception as error:
                reply = Reply([], 0.0, error)
            with self._change:
                self._pace.observe(size, reply.seconds, cold)
                batch.replies[start], cold = reply, False
                self._change.notify_all()

    def _take(self, batch: _Batch) -> tuple[int, int, int] | None:
        """The next chunk's first index, its size, and the workers that it has cost."""
        if batch.retries:
            index, losses = batch.retries.popleft()
            return index, 1, losses
        if not (left := len(batch.candidates) - batch.taken):
            return None
        size = self._pace.chunk(left, len(self._seats) or 1)
        batch.taken += size
        return batch.taken - size, size, 0

    def _retry(self, batch: _Batch, indices: range, losses: int) -> None:
        """One by one, so that only the candidate that is to blame can fail."""
        with self._change:
            for index in indices:
                if losses < ATTEMPTS:
                    batch.retries.append((index, losses))
                else:
                    batch.replies[index] = Reply([Outcome(None, detail=ABANDONED)], 0.0)
            self._change.notify_all()
