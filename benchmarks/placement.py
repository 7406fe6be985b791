"""Time `optplace place ieee118`, start to exit, beside one PYPOWER OPF for each of its sites."""

import json
import math
import resource
import subprocess
import sys
from pathlib import Path
from timeit import repeat

import optplace

sys.path.insert(0, str(Path(__file__).parents[1] / "tests" / "support"))
import pypower_peer


def place() -> dict:
    command = [sys.executable, "-m", "optplace", "place", "ieee118", "--json"]
    return json.loads(subprocess.run(command, capture_output=True, check=True).stdout)


answer, data = place(), pypower_peer.tables(optplace.load("ieee118"))
peak_mb = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024
assert math.isclose(pypower_peer.optimal_cost(data), answer["baseline"], rel_tol=1e-6)
ours_s = min(repeat(place, number=1, repeat=3))
peer_s = min(repeat(lambda: pypower_peer.optimal_cost(data), number=1, repeat=3))
print(f"optplace: {ours_s:.2f} s, {peak_mb:.0f} MB. One PYPOWER OPF: {peer_s:.2f} s.")
print(f"{answer['placements'] * peer_s / ours_s:.0f} times faster than one for each site.")
