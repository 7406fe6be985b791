"""What is the best dispatch, with these devices?"""

from optplace._results.opf import OpfResult
from optplace._studies.options import Names, choice
from optplace._studies.room import named_sites, new_device, require_apart
from optplace.cases import load
from optplace.cases.loading import CaseLike
from optplace.formulations.errors import NoSolution
from optplace.formulations.network import Network
from optplace.formulations.opf.model import Room
from optplace.formulations.opf.objectives import OBJECTIVES
from optplace.formulations.opf.problem import Opf, Settings


def opf(
    case: CaseLike,
    *,
    objective: str = "cost",
    device: str = "upfc",
    at: Names = (),
    series_max: float = 0.1,
    shunt_max: float = 0.2,
    solver: str = "casadi",
    verbose: bool = False,
) -> OpfResult:
    """Solve the AC optimal power flow, with the case's devices and new ones `at` some sites.

    >>> round(opf("ieee30", at="3-1").value, 2)  # $/h
    7071.7
    """
    network = Network(load(case))
    aim = OBJECTIVES[choice("objective", objective, OBJECTIVES)]
    record = new_device(device, series_max, shunt_max)
    sites = named_sites(network, record.kind, at)
    require_apart(sites)
    room = Room(record, tuple(sites), len(sites)) if sites else None
    problem = Opf(network, Settings(aim, str(solver), verbose), room)
    optimum = problem.solve(sites)
    if optimum is None:
        raise NoSolution(f"{network.case.name}: no OPF solution. {problem.why_unsolved(sites)}")
    return OpfResult(
        warnings=list(network.case.warnings), objective=aim.name, _network=network, _optimum=optimum
    )
