"""The rows of the OPF on large grids, and beside release 0.1.0. All are CPU time.

OPTPLACE_RELEASED names the Python of an installation of that release (commit f4835a7).
"""

import json
import math
import os
import subprocess
import sys
from collections.abc import Callable
from functools import cache, partial

from row import Finished, Row, run_command

PUBLISHED_COST = {1354: 1.2588e6, 9241: 6.2431e6}  # by PGLib-OPF
WHOLE_GAIN = 15_730  # of three UPFCs on 1,354 buses with --gap 0, in $/h

ONE_OPF = """
import json, optplace, time
case = optplace.load("pglib:case1354_pegase")
optplace.opf("pjm5")
start = time.process_time()
print(json.dumps([optplace.opf(case).value, time.process_time() - start]))
"""
BUILDING = """
import json, optplace, resource, sys, time
from optplace.formulations.network import Network
from optplace.formulations.opf.candidates import CandidateDevices
from optplace.formulations.opf.model import OpfSettings
from optplace.formulations.opf.objectives import OBJECTIVES
from optplace.formulations.opf.problem import Opf
def resident_mb():
    return int(open("/proc/self/statm").read().split()[1]) * resource.getpagesize() / 2**20
optplace.opf("pjm5")
network = Network(optplace.load(sys.argv[1]))
start, before = time.process_time(), resident_mb()
problem = Opf(network, OpfSettings(OBJECTIVES["cost"]), CandidateDevices((), 0))
seconds, peak = time.process_time() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
print(json.dumps([seconds, peak / 1024 - before]))
"""


def script(text: str, *words: str, python: str = sys.executable) -> list[float]:
    return json.loads(subprocess.check_output([python, "-P", "-c", text, *words]))


@cache
def plain_opf(buses: int) -> Finished:
    run = run_command("opf", f"pglib:case{buses}_pegase")
    assert math.isclose(run.answer["value"], PUBLISHED_COST[buses], rel_tol=1e-4)
    return run


def placing(buses: int, count: int, times: int) -> Row:
    opf = plain_opf(buses)
    run = run_command("place", f"pglib:case{buses}_pegase", f"--count={count}", "--workers=1")
    answer, gain = run.answer, run.answer["best"]["gain"]
    assert math.isclose(answer["baseline"], opf.answer["value"], rel_tol=1e-6)
    met = run.cpu_s <= times * opf.cpu_s and run.peak_mb < 2000
    if (buses, count) == (1354, 3):
        met &= gain >= 0.99 * WHOLE_GAIN and answer["stop"] == "gap"
    note = (
        f"{answer['evaluations']} solves, stop {answer['stop']}, gain {gain:.0f} $/h and at most "
        f"{answer['untried_gain']:.0f} more, {run.peak_mb:.0f} MB"
    )
    work = f"`place --count {count}` on {buses} buses, start to exit"
    reach = f"at most {times} times as long, under 2 GB"
    return Row(work, "One `opf`", run.cpu_s, opf.cpu_s, reach, met, note)


def beside_release(work: str, measure: Callable[[str], list[float]], rounds: int) -> Row:
    """`measure` gives a value and its seconds, in a Python. The round of median ratio counts."""
    beside, reach = "Release 0.1.0", "1.3 times faster"
    if not (released := os.environ.get("OPTPLACE_RELEASED")):
        ours_s = measure(sys.executable)[1]
        return Row(work, beside, ours_s, None, reach, False, "OPTPLACE_RELEASED is not set")
    pairs = [(measure(sys.executable), measure(released)) for _ in range(rounds)]
    pairs.sort(key=lambda pair: pair[0][1] / pair[1][1])
    (ours, ours_s), (theirs, peer_s) = pairs[rounds // 2]
    assert math.isclose(ours, theirs, rel_tol=1e-7), (ours, theirs)
    return Row(work, beside, ours_s, peer_s, reach, peer_s >= 1.3 * ours_s)


def one_opf() -> Row:
    work = "One OPF with its set-up, 1354 buses"
    return beside_release(work, lambda python: script(ONE_OPF, python=python), 3)


def small_placement() -> Row:
    def measure(python: str) -> list[float]:
        run = run_command("place", "ieee118", python=python)
        return [run.answer["best"]["value"], run.cpu_s]

    return beside_release("`place ieee118`, start to exit", measure, 7)


def growth_of_building() -> Row:
    small, large = (script(BUILDING, f"pglib:case{buses}_pegase") for buses in (1354, 13659))
    time, memory = (math.log(b / a, 13659 / 1354) for a, b in zip(small, large, strict=True))
    note = f"powers {time:.2f} and {memory:.2f}; {large[1]:.0f} and {small[1]:.0f} MB"
    work, reach = "Building the OPF of 13659 buses", "time and memory grow as size^1.3 at most"
    return Row(work, "That of 1354", large[0], small[0], reach, max(time, memory) <= 1.3, note)


ROWS = [
    *(partial(placing, *each) for each in [(1354, 3, 12), (9241, 1, 4), (9241, 3, 15)]),
    one_opf,
    small_placement,
    growth_of_building,
]
