"""Time and memory of reading ever larger grids, for each bus, in each format."""

import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

sys.path.insert(0, str(Path(__file__).parents[1] / "tests" / "support"))
from chains import CHAINS

MEASURE = """
import resource, sys, time
from optplace.cases import load
before, start = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss, time.process_time()
buses = len(load(sys.argv[1]).buses)
kilobytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before
print(f"{1e6 * (time.process_time() - start) / buses:.0f} us and {kilobytes / buses:.1f} kB a bus")
"""

with TemporaryDirectory() as folder:
    for extension, chain in CHAINS.items():
        for buses in (20_000, 70_000, 200_000):
            path = Path(folder) / f"chain{extension}"
            with path.open("w") as file:
                file.writelines(chain(buses))
            print(f"{extension:6}{buses:8,} buses: ", end="", flush=True)
            subprocess.run([sys.executable, "-c", MEASURE, path], check=True)
