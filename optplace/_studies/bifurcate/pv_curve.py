"""The power flow's P-V curve, for a case without machine data."""

from collections.abc import Collection

import numpy as np

from optplace._studies.bifurcate.pv_trace import PvTrace
from optplace._studies.bifurcate.result import BifurcateResult
from optplace.cases import Case
from optplace.formulations.errors import NoSolution
from optplace.formulations.flow import solve_flow
from optplace.formulations.flow.growth import GrowingFlow
from optplace.formulations.network import Floats, Network
from optplace.formulations.point import with_voltages_and_output


def pv_curve(
    case: Case, buses: Collection[int] | None, lowest_voltage: float, save_at: float | None
) -> BifurcateResult:
    """Grow the loads at `buses`, or all, to the nose and a little way down the lower branch."""
    flow = GrowingFlow(Network(case), buses)
    trace = PvTrace(flow, lowest_voltage)
    with np.errstate(all="ignore"):  # a step that is too long overflows
        stop = trace.run()
    nose = trace.nose
    return BifurcateResult(
        warnings=[*case.warnings, *flow.warnings],
        model="power-flow",
        curve=trace.curve,
        points=[nose] if nose else [],
        limits=trace.limits,
        nose=nose,
        stop=stop,
        _case=case,
        _saved=None if save_at is None else _equilibrium(flow, trace.upper, save_at),
        _stop_cause=trace.obstacle,
    )


def _equilibrium(flow: GrowingFlow, upper: list[Floats], scale: float) -> Case:
    if scale > upper[-1][-1]:
        raise NoSolution(
            f"{flow.network.case.name}: there is no equilibrium to save at scale {scale:g}; "
            f"the curve reaches {upper[-1][-1]:.6f}."
        )
    below = [z for z in upper if z[-1] < scale] or upper[:1]
    network = Network(flow.case_at(scale, below[-1]))
    return with_voltages_and_output(network, solve_flow(network))
