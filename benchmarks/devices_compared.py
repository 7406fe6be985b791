"""The table of docs/tuning.md: the inter-area damping that one placed device gives.

Usage: python benchmarks/devices_compared.py [CASE ...]
"""

import sys

import optplace

print("| Case | None | UPFC | TCSC | SVC |\n|---|---|---|---|---|")
for case in sys.argv[1:] or ["ne39", "nets68"]:
    results = [
        optplace.place(case, device=device, objective="damping", band="0.2:0.8", rules="none")
        for device in ("upfc", "tcsc", "svc")
    ]
    cells = " | ".join(f"{each.best.value:.2g} at {each.case.devices[0].site}" for each in results)
    print(f"| `{case}` | {results[0].baseline:.2g} | {cells} |", flush=True)
