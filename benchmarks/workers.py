"""Time two workers against one on an exhaustive search, and watch memory over a long one.

python benchmarks/workers.py [EVALUATIONS]
"""

import sys
from time import perf_counter

import psutil

import optplace
from optplace._studies.shared.watch import watching

EVALUATIONS = int(sys.argv[1]) if sys.argv[1:] else 10_000
SAMPLED = [EVALUATIONS * fifths // 5 for fifths in range(1, 6)]


def search(workers: int) -> tuple[float, list[float | None]]:
    """The seconds taken, start-up included, and the history."""
    memory_mb = []

    def sample(task: str, done: int, most: int | None) -> None:
        if task.startswith("Searching") and done in SAMPLED:
            family = [psutil.Process(), *psutil.Process().children()]
            memory_mb.append(sum(each.memory_info().rss for each in family) / 2**20)

    start = perf_counter()
    with watching(sample):
        result = optplace.place(
            "ieee30", count=3, algorithm="exhaustive", budget=EVALUATIONS, workers=workers
        )
    seconds = perf_counter() - start
    sizes = ", ".join(f"{size:.1f}" for size in memory_mb)
    print(f"workers={workers}: {seconds:.1f} s. MB in all processes after each fifth: {sizes}.")
    print(f"  The last is {memory_mb[-1] / memory_mb[0]:.3f} times the first.", flush=True)
    return seconds, result.history


optplace.place("pjm5")  # so that neither run pays for this process's imports
(one_s, one), (two_s, two) = search(1), search(2)
assert one == two
print(f"Two workers are {one_s / two_s:.2f} times as fast as one over {len(one)} evaluations.")
