"""Workers on a Dask cluster.

Each thread of a Dask worker drives a process of its own. So a solver that crashes or hangs leaves
the cluster whole, and no two threads share a model. That process is held as a task's result,
which Dask drops when the client leaves, however it leaves.
"""

import pickle
from collections.abc import Callable, Hashable, Sequence
from time import monotonic
from typing import Any

from distributed import Client
from distributed.comm import get_address_host_port

from optplace.algorithms.parallel.executor import Lost, Reply
from optplace.algorithms.parallel.processes import Process
from optplace.algorithms.problem import Candidate

CONNECT_S = 10.0
_POLL_S = 1.0


class Cluster:
    """An executor with a seat for each thread of each Dask worker."""

    def __init__(self, address: str) -> None:
        get_address_host_port(address)  # a Client that fails on its address hangs at exit
        self._address = address
        self.client: Any = Client(address, timeout=CONNECT_S, set_as_default=False)
        self.threads: dict[str, int] = {}  # by the Dask worker's address

    def seats(self) -> list[tuple[str, int]]:
        """Ask the scheduler who is there."""
        try:
            self.threads = self.client.nthreads(callback_timeout=6 * CONNECT_S)
        except Exception as error:
            raise ConnectionError(
                f"The Dask scheduler at {self._address} has stopped answering."
            ) from error
        return [(host, each) for host, count in self.threads.items() for each in range(count)]

    def worker(self, seat: Hashable, evaluator: bytes) -> "_Remote":
        """A new worker."""
        assert isinstance(seat, tuple)
        return _Remote(self, seat[0], evaluator)

    def close(self) -> None:
        """Leave the cluster running."""
        self.client.close()


class _Remote:
    def __init__(self, cluster: Cluster, host: str, evaluator: bytes) -> None:
        self._cluster, self._host, self._evaluator = cluster, host, evaluator
        self._process: Any = None
        self._closed = False

    def start(self, limit_s: float) -> None:
        self._process = self._submit(Process, self._evaluator)
        self._await(self._submit(Process.start, self._process, limit_s), limit_s)

    def evaluate(self, chunk: Sequence[Candidate], limit_s: float) -> Reply:
        task = self._submit(_evaluate, self._process, _Opaque(chunk), limit_s)
        reply: Reply = pickle.loads(self._await(task, limit_s).content)
        return reply

    def close(self) -> None:
        self._closed, self._process = True, None

    def _submit(self, function: Callable[..., Any], *arguments: Any) -> Any:
        try:
            return self._cluster.client.submit(
                function, *arguments, workers=[self._host], pure=False
            )
        except Exception as error:
            raise Lost(str(error)) from error

    def _await(self, task: Any, limit_s: float) -> Any:
        """The far side keeps the limit itself, unless it is the Dask worker that hangs."""
        deadline = monotonic() + limit_s + CONNECT_S
        while not self._closed and self._host in self._cluster.threads and monotonic() < deadline:
            try:
                return task.result(timeout=_POLL_S)
            except TimeoutError:
                continue
            except Exception as error:
                raise Lost(f"{self._host}: {error}") from None
        raise Lost(f"{self._host} does not answer")


class _Opaque:
    """Keeps Dask from searching tuples for tasks and rebuilding them."""

    def __init__(self, content: Any) -> None:
        self.content = content


def _evaluate(process: Process, chunk: _Opaque, limit_s: float) -> _Opaque:
    return _Opaque(process.pickled_reply(chunk.content, limit_s))
