"""The rows on the weak modes of large grids, in CPU time. The grids are in ../shared/data/grids."""

import resource
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from time import process_time

import numpy as np
from row import Row

import optplace
from optplace.formulations.modal.sparse.region import Region

GRIDS = Path(__file__).parents[2] / "shared" / "data" / "grids"


def weak_roots(name, method):
    """From the files to the modes: the weak roots and the states, the seconds, and the peak MB."""
    start = process_time()
    result = optplace.modes(GRIDS / f"{name}.raw", method=method, skip_unknown=name == "texas7k")
    seconds, peak_mb = process_time() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    assert result.complete
    roots = np.array([mode.eigenvalue for mode in result.modes])
    return (roots[Region().holds(roots)], len(result.modes[0].states)), seconds, peak_mb / 1024


def alone(name, method):
    """The same, in a process of its own."""
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(weak_roots, name, method).result()


def two_thousand_buses(name="activsg2000"):
    (ours, states), ours_s, peak_mb = alone(name, "sparse")
    (dense, _), dense_s, dense_mb = alone(name, "dense")
    gaps = np.abs(ours[:, None] - dense)
    gap = max(gaps.min(axis=0).max(), gaps.min(axis=1).max())
    assert len(ours) == len(dense)
    assert gap < 1e-6, gap
    return Row(
        f"`modes` of {name}, {states:,} states",
        "`--method dense`",
        ours_s,
        dense_s,
        "5 times faster, under 1 GB",
        dense_s >= 5 * ours_s and peak_mb < 1024,
        f"{len(ours)} modes agree within {gap:.0e}; {peak_mb:.0f} MB beside {dense_mb:,.0f} MB",
    )


def seven_thousand_buses():
    (roots, states), seconds, peak_mb = alone("texas7k", "sparse")
    work, note = f"`modes` of texas7k, {states:,} states", f"{len(roots)} modes; {peak_mb:.0f} MB"
    return Row(work, "", seconds, None, "finishes under 4 GB", peak_mb < 4096, note)


ROWS = [two_thousand_buses, seven_thousand_buses]
