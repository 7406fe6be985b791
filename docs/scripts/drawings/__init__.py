"""The manual's circuits and block diagrams. `python -m docs.scripts.drawings` draws them all."""

from pathlib import Path

from . import devices, exciters, governors, inverters, machines, regulators, stabilisers

FIGURES = Path(__file__).resolve().parents[2] / "figures"
DRAWINGS = {
    name: drawing
    for module in (devices, exciters, governors, inverters, machines, regulators, stabilisers)
    for name, drawing in module.DRAWINGS.items()
}
