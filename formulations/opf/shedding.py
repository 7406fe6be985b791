"""Load that is shed, at a price, where the grid cannot serve it all."""

from typing import Any

import pyomo.core as pyo

from optplace.formulations.opf.grid import GridModel
from optplace.formulations.opf.part import Part
from optplace.formulations.physics.branch import load_draw

_NOISE = 1e-8  # of a load; an interior point never quite reaches zero


def allow_shedding(model: GridModel) -> None:
    """Any positive load may go, at constant power factor. `model.shed_mw` is the total."""
    levels, part, terms = model.levels, Part(model), []
    for bus in levels.present.any(axis=0).nonzero()[0].tolist():
        parts = levels.scaled_parts[..., bus] + levels.unscaled_parts[..., bus]
        nominal = sum(parts[:, 0])
        if not model.varying and nominal <= 0:
            continue
        # At most 1 where the load is positive, and else 0. A bound can hold no condition.
        share = part.variable(0, (nominal + abs(nominal)) / (2 * abs(nominal) + 1e-300))
        model.served[bus] = 1 - share
        vm = model.vm[bus] if levels.present[1:, bus].any() else 1.0
        terms.append(share * load_draw(parts.tolist(), vm).p)
    model.shed_mw = model.network.base_mva * sum(terms)


def shed_shares(model: GridModel) -> dict[int, float]:
    """By bus, in the solution that the model holds."""
    shares = {bus: 1 - float(pyo.value(kept)) for bus, kept in model.served.items()}
    return {bus: min(share, 1.0) for bus, share in shares.items() if share > _NOISE}


def shed_mw(model: GridModel) -> float:
    """In the solution that the model holds."""
    total: Any = getattr(model, "shed_mw", 0.0)
    return float(pyo.value(total))
