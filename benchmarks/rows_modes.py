"""The rows on the weak modes of large grids, in CPU time. The grids are in ../shared/data/grids."""

import resource
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from time import process_time

import numpy as np
import scipy.linalg
from row import Row

import optplace
from optplace._studies.shared.inputs.dynamic_case import dynamic_case
from optplace.formulations.modal.free_motion import FreeMotions
from optplace.formulations.modal.plant import LinearPlant
from optplace.formulations.modal.sparse.region import Region

GRIDS = Path(__file__).parents[2] / "shared" / "data" / "grids"


def sparse_roots(name):
    """From the files to the weak modes, with their vectors and their count."""
    result = optplace.modes(GRIDS / f"{name}.raw", method="sparse", skip_unknown=name == "texas7k")
    assert result.complete
    roots = np.array([mode.eigenvalue for mode in result.modes])
    return np.append(roots, roots[roots.imag > 0].conj()), len(result.modes[0].states)


def dense_roots(name):
    """From the files to the eigenvalues alone: less than `--method dense` does."""
    plant = LinearPlant(dynamic_case(GRIDS / f"{name}.raw", None, None))
    free = FreeMotions.of(plant.linear.implicit_a, plant.rotors)
    roots = scipy.linalg.eigvals(free.reduce(plant.linear.a), overwrite_a=True)
    return roots[Region().holds(roots)]


def measured(work, name):
    start = process_time()
    answer = work(name)
    return answer, process_time() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def alone(work, name):
    """The answer, the seconds and the peak MB, in a process of its own."""
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(measured, work, name).result()


def two_thousand_buses():
    (ours, states), ours_s, peak_mb = alone(sparse_roots, "activsg2000")
    dense, dense_s, dense_mb = alone(dense_roots, "activsg2000")
    gaps = np.abs(ours[:, None] - dense)
    gap = max(gaps.min(axis=0).max(), gaps.min(axis=1).max())
    assert len(ours) == len(dense)
    assert gap < 1e-6, gap
    return Row(
        f"`modes` of activsg2000, {states:,} states",
        "the dense eigenvalues alone",
        ours_s,
        dense_s,
        "5 times faster, under 1 GB",
        dense_s >= 5 * ours_s and peak_mb < 1024,
        f"{len(ours)} roots agree within {gap:.0e}; {peak_mb:.0f} MB beside {dense_mb:,.0f} MB",
    )


def seven_thousand_buses():
    (roots, states), seconds, peak_mb = alone(sparse_roots, "texas7k")
    work, note = f"`modes` of texas7k, {states:,} states", f"{len(roots)} roots; {peak_mb:.0f} MB"
    return Row(work, "", seconds, None, "finishes under 4 GB", peak_mb < 4096, note)


ROWS = [two_thousand_buses, seven_thousand_buses]
