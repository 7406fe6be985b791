"""Shares a search's evaluations out among processes."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from functools import partial
from typing import TYPE_CHECKING

from optplace._memory import OutOfMemory, claim_blas_buffers, is_limited
from optplace.algorithms.parallel.machine import one_thread, usable_cores
from optplace.algorithms.parallel.pool import ABANDONED
from optplace.algorithms.parallel.processes import Processes
from optplace.algorithms.parallel.sharing import Shared, SharedIfWorthIt
from optplace.algorithms.problem import Candidate, Evaluator, Outcome
from optplace.cases import InputError

if TYPE_CHECKING:
    from optplace.algorithms.parallel.cluster import Cluster

_MOST_WORKERS_PER_CORE = 8  # more is a slip of the finger, and would exhaust the memory


@contextmanager
def shared_out(
    evaluate: Evaluator, workers: int | None, scheduler: str | None, most: int | None
) -> Iterator[Evaluator]:
    """An evaluator with the outcomes of `evaluate`, for a search of at most `most` evaluations."""
    if scheduler or not is_limited():
        with _spread(evaluate, workers, scheduler, most) as spread:
            yield spread
    else:
        with _spread(partial(_claiming, evaluate), workers, None, most) as spread:
            yield partial(_none_abandoned, spread)


def _claiming(evaluate: Evaluator, batch: Sequence[Candidate]) -> Iterable[Outcome]:
    """Evaluate so that BLAS cannot hang in a worker, which inherits the limit on memory."""
    claim_blas_buffers()
    return evaluate(batch)


def _none_abandoned(evaluate: Evaluator, batch: Sequence[Candidate]) -> Iterator[Outcome]:
    """Under a limit, workers that die are no fault of their candidate's, which must not fail."""
    for outcome in evaluate(batch):
        if outcome.detail is ABANDONED:
            raise OutOfMemory
        yield outcome


@contextmanager
def _spread(
    evaluate: Evaluator, workers: int | None, scheduler: str | None, most: int | None
) -> Iterator[Evaluator]:
    with one_thread(), ExitStack() as stack:
        cores = usable_cores()
        if scheduler:
            cluster = stack.enter_context(closing(_connect(scheduler)))
            yield stack.enter_context(closing(Shared(evaluate, cluster)))
        elif (workers or cores) == 1:
            yield evaluate
        elif workers:
            count = min(workers, most or workers, _MOST_WORKERS_PER_CORE * cores)
            yield stack.enter_context(closing(Shared(evaluate, Processes(count))))
        else:
            yield stack.enter_context(closing(SharedIfWorthIt(evaluate, cores, most)))


def _connect(address: str) -> "Cluster":
    try:
        from optplace.algorithms.parallel.cluster import Cluster
    except ImportError as error:
        raise InputError(
            'scheduler: Dask is not installed. Add it with pip install "optplace[dask]".'
        ) from error
    try:
        return Cluster(address)
    except OSError as error:
        raise InputError(f"scheduler: no Dask scheduler answers at {address}.") from error
    except (ValueError, TypeError, RuntimeError) as error:
        raise InputError(
            f"scheduler: cannot use {address!r} ({error}). An address reads tcp://HOST:8786."
        ) from error
