"""The inside of a worker process: pickles in on standard input, and out on standard output."""

import ctypes
import os
import pickle
import signal
import sys
import traceback
from collections.abc import Sequence
from queue import Empty, SimpleQueue
from threading import Thread
from time import perf_counter
from typing import IO, Any

from optplace.algorithms.parallel.executor import Reply
from optplace.algorithms.parallel.parcel import homeward
from optplace.algorithms.problem import Candidate, Evaluator

_PR_SET_PDEATHSIG = 1
_IDLE_S = 600.0  # a Dask worker may be slow to drop the process of a client that was killed


def send(message: object, pipe: IO[bytes]) -> None:
    """Write one message."""
    pipe.write(pickle.dumps(message))
    pipe.flush()


def serve() -> None:
    """Take an evaluator, then answer chunks until the parent has gone."""
    if sys.platform == "linux":  # works even while compiled code holds the interpreter's lock
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    for descriptor in (0, 1):
        os.dup2(os.open(os.devnull, os.O_RDWR), descriptor)
    try:
        evaluate = pickle.loads(pickle.load(requests))
    except Exception as error:
        send(f"{type(error).__name__}: {error}", replies)
        return
    chunks: SimpleQueue[Sequence[Candidate]] = SimpleQueue()
    Thread(target=_listen, args=(requests, chunks), daemon=True).start()
    send(None, replies)
    while True:
        try:
            send(homeward(_reply(evaluate, chunks.get(timeout=_IDLE_S))), replies)
        except Empty:
            os._exit(0)


def _listen(requests: IO[bytes], chunks: SimpleQueue[Any]) -> None:
    """The pipe closes however the parent ends, and that ends an evaluation under way too."""
    try:
        while True:
            chunks.put(pickle.load(requests))
    finally:
        os._exit(0)


def _reply(evaluate: Evaluator, chunk: Sequence[Candidate]) -> Reply:
    outcomes: list[Any] = []
    start = perf_counter()
    try:
        outcomes.extend(evaluate(chunk))
    except Exception as error:
        return Reply(outcomes, perf_counter() - start, _portable(error))
    return Reply(outcomes, perf_counter() - start)


def _portable(error: Exception) -> Exception:
    """The error in a form that survives the journey, with its traceback as a note."""
    try:
        copy: Exception = pickle.loads(homeward(error))
    except Exception:
        copy = RuntimeError(f"{type(error).__name__}: {error}")
    copy.add_note("In a worker:\n" + "".join(traceback.format_tb(error.__traceback__)))
    return copy
