import pytest

import optplace
from optplace.cases import Upfc
from optplace.formulations.network import Network
from optplace.formulations.opf.model import Room
from optplace.formulations.opf.objectives import OBJECTIVES
from optplace.formulations.opf.problem import Opf, Settings


@pytest.mark.parametrize("objective", ["cost", "loadability"])
@pytest.mark.parametrize("record", [Upfc(site="", series_max_pu=1e-4, shunt_max_pu=0)])
def test_worth_is_what_a_small_device_gains(objective, record):
    network = Network(optplace.load("ieee30"))
    sites = tuple(network.sites.line_ends()[:8])
    aim = OBJECTIVES[objective]
    problem = Opf(network, Settings(aim), Room(record, sites, 1))
    baseline = problem.solve()
    gains = [aim.sign * (baseline.value - problem.solve([site]).value) for site in sites]
    assert baseline.worth == pytest.approx(gains, abs=0.03 * max(gains))
