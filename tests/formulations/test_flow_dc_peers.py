"""MATPOWER files with DC equipment, against MatACDC's and pandapower's flows."""

import numpy as np
import pytest

from figures import quoted
from optplace.cases import load
from optplace.formulations.flow import solve_flow
from optplace.formulations.network import Network
from optplace.formulations.physics.branch import Power
from optplace.formulations.physics.converter import converter_draw

# The solution of Stagg's five buses with three terminals in MatACDC 1.0 (J. Beerten, KU Leuven).
DC_MW, DC_VM = (-58.6274, 21.9013, 36.1856), (1.0079, 1.0, 0.9978)
DROOPS = (0.005, 0.007, 0.005)  # pu/MW


def solved(path):
    case = load(path)
    return case, solve_flow(Network(case), q_limits=False)


def stagg(controls, offset):
    loads = [(0, 0), (20, 10), (45, 15), (40, 5), (60, 10)]
    lines = [(1, 2, 2, 6), (1, 3, 8, 5), (2, 3, 6, 4), (2, 4, 6, 4), (2, 5, 4, 3)]
    lines += [(3, 4, 1, 2), (4, 5, 8, 5)]
    station = [1, 0.0015, 0.1121, 0.0887, 0.0001, 0.16428, 345, 1.1, 0.85, 1.2, 1, 1.103, 0.887]
    orders = [(1, -60, -40), (2, 0, 0), (1, 35, 5)]
    ohms = (4.371, 2.885, 2.885)  # those that apply in each one's direction
    tables = {
        "bus": [
            [n + 1, (3, 2, 1, 1, 1)[n], *mva, 0, 0, 1, 1, 0, 345, 1, 1.1, 0.9]
            for n, mva in enumerate(loads)
        ],
        "gen": [[n, 40, 0, 500, -500, vm, 100, 1, 300, 0] for n, vm in ((1, 1.06), (2, 1))],
        "branch": [[i, j, r / 100, 3 * r / 100, b / 100, *[0] * 5, 1] for i, j, r, b in lines],
        "busdc": [[n + 1, bus, 1, 0, 1, 345, 1.1, 0.9] for n, bus in enumerate((2, 3, 5))],
        "branchdc": [
            [*cable, 0, 0, 100, 100, 100, 1]
            for cable in ((1, 2, 0.052), (2, 3, 0.052), (1, 3, 0.073))
        ],
        "convdc": [
            [n + 1, control, *order, *station, c, c, k, mw + offset / k, vm + offset, 0]
            for n, (control, order, c, k, mw, vm) in enumerate(
                zip(controls, orders, ohms, DROOPS, DC_MW, DC_VM, strict=True)
            )
        ],
    }
    return {"baseMVA": 100.0} | {name: np.array(rows, float) for name, rows in tables.items()}


@pytest.mark.parametrize(
    ("controls", "offset", "within_mw"),
    [((1, 2, 1), 0, 1e-4), ((3, 3, 3), 0, 0.01), ((3, 3, 3), 0.02, 0.01)],
)
def test_a_dc_grid_gives_matacdcs_flow(saved, controls, offset, within_mw):
    """An offset moves each set-point along its own droop, and so changes nothing."""
    case, point = solved(saved(stagg(controls, offset)))
    drawn = [
        100 * converter_draw(station, point.vm[station.bus - 1], Power(p, q))
        for station, p, q in zip(case.converters, *point.converter_supply, strict=True)
    ]
    assert drawn == pytest.approx(DC_MW, abs=within_mw)
    assert point.dc_vm == pytest.approx(DC_VM, abs=5e-5)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:::pandapower")
def test_a_dc_line_gives_pandapowers_flow(saved, nine):
    pandapower = pytest.importorskip("pandapower")
    from pandapower.converter.pypower import from_ppc

    net = from_ppc(nine, f_hz=60)
    pandapower.create_dcline(net, 5, 9, 30, 4, 1.5, 1.01, 0.98)
    pandapower.runpp(net, numba=False, tolerance_mva=1e-9)
    nine["dcline"] = np.array([[5, 9, 1, 30, 0, 0, 0, 1.01, 0.98, 0, 50, -9, 9, -9, 9, 1.5, 0.04]])
    _, point = solved(saved(nine))
    within = 1e-8
    assert point.vm == pytest.approx(net.res_bus.vm_pu.to_numpy(), abs=within)
    quoted("`dcline` agrees with pandapower within {} pu", within)
    assert np.degrees(point.va) == pytest.approx(net.res_bus.va_degree.to_numpy(), abs=1e-6)
