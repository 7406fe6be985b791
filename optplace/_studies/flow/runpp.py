"""Why a pandapower net's power flow may not be the one that pandapower gives."""

import numpy as np

from optplace._studies.flow.kept import Flow
from optplace.cases.errors import first_few

LIMITS_DIFFER = (
    "pandapower's runpp ignores reactive limits unless enforce_q_lims is set; so does "
    "q_limits=False, or --no-q-limits."
)
_NOTICEABLE_PU = 1e-7
_MOST_NAMED = 8


def limit_warnings(flow: Flow) -> list[str]:
    """Name the buses whose generators have given up their voltage."""
    network, point = flow
    error = np.abs(point.vm[: len(network.buses)] - network.set_points)
    buses = [str(network.buses[bus].number) for bus in np.flatnonzero(error > _NOTICEABLE_PU)]
    limited = f"Generators are at their reactive limits at bus {first_few(buses, _MOST_NAMED)}."
    return [f"{limited} {LIMITS_DIFFER}"] if buses else []
