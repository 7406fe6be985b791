"""Time optplace beside its peers in one run, and print the table as Markdown.

Usage: python benchmarks/table.py [large] [steady] [flow] [dynamic] [year] [modes] [large_tuning]
"""

import os
import sys
from importlib import import_module

# Both sides get one thread, which must be set before NumPy loads.
os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", MKL_NUM_THREADS="1")


def print_table(groups: list[str]) -> bool:
    print("| Work | Beside | Ours (s) | Peer (s) | Peer / ours | Goal | Met | Note |")
    print("|---|---|---|---|---|---|---|---|")
    all_met = True
    for group in groups:
        for measure in import_module(f"rows_{group}").ROWS:
            row = measure()
            peer = f"{row.peer_s:.3g} | {row.peer_s / row.ours_s:.3g}" if row.peer_s else " | "
            verdict = f"{row.reach} | {'yes' if row.met else 'no'} | {row.note}"
            print(
                f"| {row.work} | {row.beside} | {row.ours_s:.3g} | {peer} | {verdict} |", flush=True
            )
            all_met &= row.met
    return all_met


if __name__ == "__main__":
    sys.exit(not print_table(sys.argv[1:] or ["large", "steady", "flow", "dynamic"]))
