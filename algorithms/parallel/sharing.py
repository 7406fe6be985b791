"""Decides which evaluations leave this process, and when workers are worth starting."""

from collections.abc import Iterator, Sequence

from optplace.algorithms.bench import Meter
from optplace.algorithms.parallel.executor import Executor
from optplace.algorithms.parallel.pace import Pace
from optplace.algorithms.parallel.pool import NoWorkers, Pool
from optplace.algorithms.parallel.processes import Processes
from optplace.algorithms.problem import Candidate, Evaluator, Outcome

START_S = 2.0  # of an interpreter and its imports
_BUILD_EVALUATIONS = 10  # about what building a model costs
_EVIDENCE_S = 0.25


class Shared:
    """Sends every batch of more than one to the workers, which start with the first."""

    def __init__(self, evaluate: Evaluator, executor: Executor) -> None:
        self._local, self._executor = evaluate, executor
        self._pool: Pool | None = None

    def __call__(self, batch: Sequence[Candidate]) -> Iterator[Outcome]:
        """Evaluate a search's candidates."""
        if len(batch) < 2:
            return iter(self._local(batch))
        self._pool = self._pool or Pool(self._executor, self._local, Pace())
        return self._pool(batch)

    def close(self) -> None:
        """Stop the workers."""
        if self._pool:
            self._pool.close()


class SharedIfWorthIt:
    """Evaluates here, and goes on doing so while workers start for a job that will repay them."""

    def __init__(self, evaluate: Evaluator, cores: int, most: int | None) -> None:
        self._local, self._cores, self._most = evaluate, cores, most
        self._pace = Pace()
        self._pool: Pool | None = None
        self._asked = self._divisible = 0  # evaluations: all, and in batches worth sending
        self._cold = True

    def __call__(self, batch: Sequence[Candidate]) -> Iterator[Outcome]:
        """Evaluate a search's candidates."""
        self._asked += len(batch)
        if len(batch) < 2:
            yield from self._local(batch)
            return
        if not self._pace.each_s or self._pace.worth_sending(len(batch)):
            self._divisible += len(batch)
        done = 0
        while left := len(batch) - done:
            if self._pool is None:
                self._consider(len(batch), left)
            if self._pool and self._pool.has_started and self._pace.worth_sending(left):
                outcomes = self._pool(batch[done:])
            else:
                outcomes = self._timed(batch[done : done + self._pace.chunk(left, 1)])
            try:
                for outcome in outcomes:
                    done += 1
                    yield outcome
            except NoWorkers:  # nobody asked for them, so the search goes on without
                self.close()
                self._pool, self._cores = None, 1

    def close(self) -> None:
        """Stop the workers."""
        if self._pool:
            self._pool.close()

    def _timed(self, chunk: Sequence[Candidate]) -> Iterator[Outcome]:
        meter = Meter(self._local)
        yield from meter(chunk)
        self._pace.observe(len(chunk), meter.seconds, self._cold)
        self._cold = False

    def _consider(self, size: int, left: int) -> None:
        """Start as many workers as will each work for longer than they take to start."""
        if self._pace.total_s < _EVIDENCE_S or not self._pace.worth_sending(size):
            return
        later = max(0, (self._most or 0) - self._asked) * self._divisible / self._asked
        each_s = self._pace.each_s
        start_s = START_S + _BUILD_EVALUATIONS * each_s
        count = min(self._cores, size, int((left + later) * each_s / start_s) - 1)
        if count > 1:
            try:
                self._pool = Pool(Processes(count), self._local, self._pace)
            except NoWorkers:
                self._cores = 1
