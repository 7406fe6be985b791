"""A row of the benchmark table, and the ways of timing one."""

import json
import os
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path
from time import perf_counter
from timeit import repeat, timeit
from typing import Any, NamedTuple

# The tests' own bridges to the peers.
sys.path.insert(0, str(Path(__file__).parents[1] / "tests" / "support"))


class Row(NamedTuple):
    """Our time beside a peer's, taken in the same run. `peer_s` is None where there is no peer."""

    work: str
    beside: str
    ours_s: float
    peer_s: float | None
    reach: str
    met: bool
    note: str = ""


class Finished(NamedTuple):
    """A command's JSON, its time from start to exit, its peak memory, and its CPU time."""

    answer: dict[str, Any]
    seconds: float
    peak_mb: float
    cpu_s: float


def best_time(work: Callable[[], object], runs: int = 3) -> float:
    """The shortest of a few runs, in seconds."""
    return min(repeat(work, number=1, repeat=runs))


def in_turns(
    ours: Callable[[], object],
    peer: Callable[[], object],
    rounds: int,
    timer: Callable[[], float] = perf_counter,
) -> tuple[float, float]:
    """Both sides' seconds in the round with the median ratio.

    Each side's own best would come from different moments of a machine whose speed drifts.
    """
    times = [
        (timeit(ours, timer=timer, number=1), timeit(peer, timer=timer, number=1))
        for _ in range(rounds)
    ]
    return sorted(times, key=lambda pair: pair[0] / pair[1])[rounds // 2]


def run_command(*words: str, python: str = sys.executable) -> Finished:
    """Run optplace in a process of its own."""
    start, command = perf_counter(), [python, "-P", "-m", "optplace", *words, "--json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    assert status == 0, output
    seconds, cpu_s = perf_counter() - start, usage.ru_utime + usage.ru_stime
    return Finished(json.loads(output), seconds, usage.ru_maxrss / 1024, cpu_s)
