"""A case as PYPOWER's tables, and PYPOWER's solvers without their printing."""

import numpy as np
from pypower.api import ppoption, runopf, runpf

_KINDS = {"pq": 1, "pv": 2, "slack": 3, "isolated": 4}
_NO_LIMIT = 1e5


def tables(case):
    # fmt: off
    bus = [
        [b.number, _KINDS[b.kind], b.load_mw, b.load_mvar, b.shunt_mw, b.shunt_mvar, b.area,
         b.vm, b.va_deg, b.base_kv, 1, b.vmax, b.vmin]
        for b in case.buses
    ]
    gen = [
        [g.bus, g.p_mw, g.q_mvar, g.qmax_mvar, g.qmin_mvar, g.voltage, case.base_mva,
         g.in_service, g.pmax_mw, g.pmin_mw, *[0] * 11]
        for g in case.generators
    ]
    branch = [
        [b.from_bus, b.to_bus, b.r, b.x, b.b, b.rating_mva or _NO_LIMIT, 0, 0, b.tap, b.shift_deg,
         b.in_service, max(b.angle_min_deg, -360), min(b.angle_max_deg, 360)]
        for b in case.branches
    ]
    # fmt: on
    costs = [(0, 0, 0, *(g.cost.polynomial if g.cost else ()))[-3:] for g in case.generators]
    return {
        "version": "2",
        "baseMVA": case.base_mva,
        "bus": np.array(bus, float),
        "gen": np.array(gen, float),
        "branch": np.array(branch, float),
        "gencost": np.array([[2, 0, 0, 3, *cost] for cost in costs], float),
    }


def optimal_cost(data):
    result = runopf(data, ppoption(VERBOSE=0, OUT_ALL=0))
    assert result["success"]
    return result["f"]


def power_flow(data, tolerance=1e-10):
    """Complex bus voltages."""
    result, success = runpf(data, ppoption(VERBOSE=0, OUT_ALL=0, PF_TOL=tolerance, PF_MAX_IT=30))
    assert success
    return result["bus"][:, 7] * np.exp(1j * np.radians(result["bus"][:, 8]))
