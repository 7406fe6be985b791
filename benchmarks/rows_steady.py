"""The rows of the OPF, placement and the command line."""

import math
import statistics
import subprocess
import sys
from functools import cache, partial
from time import perf_counter, process_time
from unittest import mock

from row import Row, best_time, run_command  # isort: skip

import pypower_peer  # isort: skip

import optplace
from optplace.algorithms.evaluations import Evaluations
from optplace.algorithms.guided.search import Guided
from optplace.cases import Upfc
from optplace.formulations.network import Network
from optplace.formulations.nlp.in_process import InProcess
from optplace.formulations.opf.candidates import CandidateDevices, NewDevice
from optplace.formulations.opf.model import OpfSettings
from optplace.formulations.opf.objectives import OBJECTIVES
from optplace.formulations.opf.problem import Opf

LARGE = "pglib:case1354_pegase"


@cache
def pypower_opf(name: str) -> tuple[float, float]:
    """The cost, and the seconds that one OPF takes."""
    tables, costs = pypower_peer.tables(optplace.load(name)), []
    runs = 3 if len(tables["bus"]) < 1000 else 1
    seconds = best_time(lambda: costs.append(pypower_peer.optimal_cost(tables)), runs)
    return costs[0], seconds


def peer_seconds(name: str, our_cost: float) -> float:
    cost, seconds = pypower_opf(name)
    assert math.isclose(cost, our_cost, rel_tol=1e-6), (cost, our_cost)
    return seconds


def faster(
    work: str, beside: str, ours_s: float, peer_s: float, times: float, note: str = ""
) -> Row:
    return Row(
        work,
        beside,
        ours_s,
        peer_s,
        f"{times:g} times faster" if times > 1 else "faster",
        peer_s >= times * ours_s,
        note,
    )


def placement_from_start_to_exit() -> Row:
    run = min((run_command("place", "ieee118") for _ in range(3)), key=lambda each: each.seconds)
    peer_s = run.answer["placements"] * peer_seconds("ieee118", run.answer["baseline"])
    beside = "One PYPOWER OPF for each of 350 sites"
    return faster(
        "`place ieee118`, start to exit", beside, run.seconds, peer_s, 100, f"{run.peak_mb:.0f} MB"
    )


def moving_a_upfc(name: str) -> Row:
    network = Network(optplace.load(name))
    sites = tuple(NewDevice.at(site, Upfc(site="")) for site in network.sites.line_ends())
    problem = Opf(network, OpfSettings(OBJECTIVES["cost"]), CandidateDevices(sites, 1))
    peer_s = peer_seconds(name, problem.solve().value)
    sample = sites[:: len(sites) // 30]
    ours_s = statistics.fmean(best_time(partial(problem.solve, [site]), 2) for site in sample)
    work = f"Re-solving with a moved UPFC, {len(network.buses)} buses"
    return faster(
        work, "One PYPOWER OPF without it", ours_s, peer_s, 15, f"mean of {len(sample)} sites"
    )


def placement_on_a_large_grid() -> Row:
    run = run_command("place", LARGE)
    peer_s = peer_seconds(LARGE, run.answer["baseline"])
    note = f"{run.answer['evaluations']} solves, {run.peak_mb:.0f} MB"
    met = run.seconds <= 5 * peer_s and run.peak_mb < 2000
    work, reach = "One UPFC on 1354 buses, start to exit", "at most 5 times as long, under 2 GB"
    return Row(work, "One PYPOWER OPF", run.seconds, peer_s, reach, met, note)


def placement_on_a_larger_grid() -> Row:
    run = run_command("place", "pglib:case2869_pegase")
    assert math.isclose(run.answer["baseline"], 2.4628e6, rel_tol=1e-4)  # PGLib's published cost
    note = f"{run.answer['evaluations']} solves, {run.peak_mb:.0f} MB"
    return Row(
        "One UPFC on 2869 buses, start to exit", "", run.seconds, None, "finishes", True, note
    )


def choosing_placements(name: str) -> Row:
    spent = {"search": 0.0, "evaluation": 0.0, "ipopt": 0.0}

    def timed(function, account):
        def run(*arguments, **options):
            start = perf_counter()
            try:
                return function(*arguments, **options)
            finally:
                spent[account] += perf_counter() - start

        return run

    with (
        mock.patch.object(Guided, "run", timed(Guided.run, "search")),
        mock.patch.object(Evaluations, "submit_one", timed(Evaluations.submit_one, "evaluation")),
        mock.patch.object(InProcess, "solve", timed(InProcess.solve, "ipopt")),
    ):
        result = optplace.place(name, count=3, workers=1)
    peer_seconds(name, result.baseline)
    assert spent["search"] > spent["evaluation"] > 0
    choosing_s, note = spent["search"] - spent["evaluation"], f"{result.evaluations} solves"
    return faster(
        f"Choosing three UPFCs' sites on {name}",
        "The time in Ipopt",
        choosing_s,
        spent["ipopt"],
        1,
        note,
    )


def one_opf() -> Row:
    case, costs = optplace.load(LARGE), []
    ours_s = best_time(lambda: costs.append(optplace.opf(case).value), 2)
    return faster(
        "One OPF with its set-up, 1354 buses", "PYPOWER", ours_s, peer_seconds(LARGE, costs[0]), 4
    )


def secure_opf() -> Row:
    def timed() -> tuple[float, float]:
        start = process_time()
        return optplace.opf(
            "ieee118", secure=True, emergency=1.5, workers=1
        ).value, process_time() - start

    optplace.opf("pjm5", secure=True)  # neither side pays for the imports
    ours, ours_s = timed()
    with mock.patch("optplace.formulations.opf.secure.problem._ALL_AT_ONCE", True):
        whole, whole_s = timed()
    assert math.isclose(ours, whole, rel_tol=1e-4), (ours, whole)
    work, note = "`opf ieee118 --secure --emergency 1.5`", f"{ours:.2f} and {whole:.2f} $/h"
    return faster(work, "Its 177 outages in one model", ours_s, whole_s, 3, note)


def help_page() -> Row:
    ours_s, peer_s = (
        best_time(
            partial(subprocess.run, [sys.executable, *words], capture_output=True, check=True), 5
        )
        for words in (["-m", "optplace", "--help"], ["-c", ""])
    )
    return Row(
        "`optplace --help`",
        "Starting Python",
        ours_s,
        peer_s,
        "at most 0.3 s more",
        ours_s - peer_s <= 0.3,
    )


# Commands come first: a child's peak memory counts its parent's at the time of the fork.
ROWS = [
    placement_from_start_to_exit,
    placement_on_a_large_grid,
    placement_on_a_larger_grid,
    *(partial(moving_a_upfc, name) for name in ("ieee118", "pglib:case300_ieee")),
    *(partial(choosing_placements, name) for name in ("ieee30", "ieee118")),
    one_opf,
    secure_opf,
    help_page,
]
