from dataclasses import replace

import pytest

import optplace
from optplace.cases import Hvdc, Pst, Sssc, Statcom, Svc, Tcsc, Upfc
from optplace.formulations.devices import DEVICE_MODELS
from optplace.formulations.network import Network
from optplace.formulations.opf.candidates import CandidateDevices, NewDevice
from optplace.formulations.opf.model import OpfSettings
from optplace.formulations.opf.objectives import OBJECTIVES
from optplace.formulations.opf.problem import Opf


@pytest.mark.parametrize(
    ("objective", "currents"), [("cost", False), ("loadability", False), ("congestion", True)]
)
@pytest.mark.parametrize(
    "record",
    [
        Upfc(site="", series_max_pu=1e-4, shunt_max_pu=0),
        Upfc(site="", series_max_pu=0, shunt_max_pu=1e-3),
        Tcsc(site="", compensation_min=-1e-3, compensation_max=1e-3),
        Svc(site="", susceptance_min_pu=-1e-3, susceptance_max_pu=1e-3),
        Statcom(site="", shunt_max_pu=1e-3),
        Sssc(site="", series_max_pu=1e-4),
        Pst(site="", shift_max_deg=0.01),
        Hvdc(site="", rating_mva=0.2, loss_percent=(0.3, 0.3, 0.4)),
    ],
)
def test_worth_is_what_a_small_device_gains(objective, currents, record):
    case = optplace.load("ieee30")
    branches = [replace(branch, rating_is_current=currents) for branch in case.branches]
    network = Network(replace(case, branches=branches))
    sites = tuple(
        NewDevice.at(site, record)
        for site in DEVICE_MODELS[record.kind].candidates(network.sites)[:8]
    )
    aim = OBJECTIVES[objective]
    problem = Opf(network, OpfSettings(aim), CandidateDevices(sites, 1))
    baseline = problem.solve()
    gains = [aim.sign * (baseline.value - problem.solve([site]).value) for site in sites]
    assert baseline.estimated_benefit == pytest.approx(gains, abs=0.03 * max(gains))
