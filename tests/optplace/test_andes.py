"""Modes and trajectories against ANDES, on the cases that it ships."""

import numpy as np
import pytest

import optplace
from andes_models import imitating, undivided

andes_peer = pytest.importorskip("andes_peer")
pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore:::andes")]

MACHINES = {"kundur": 4, "npcc": 48, "wecc": 29}


def differences(name, folder):
    """From our electromechanical modes to ANDES's nearest roots: in 1/s, and relative."""
    raw, dyr = andes_peer.files(name, folder)
    modes = optplace.modes(raw, dyr=dyr, loads="impedance").modes
    ours = np.array([mode.eigenvalue for mode in modes if mode.kind != "control"])
    assert len(ours) >= MACHINES[name] - 1
    gaps = np.abs(ours[:, None] - andes_peer.roots(andes_peer.started(raw, dyr))).min(axis=1)
    return gaps.max(), (gaps / np.abs(ours)).max()


@pytest.mark.parametrize(("name", "tolerance"), [("kundur", 1e-3), ("npcc", 1e-3), ("wecc", 1e-2)])
def test_modes_agree(name, tolerance, tmp_path):
    with undivided():
        _, relative = differences(name, tmp_path)
    assert relative < tolerance


@pytest.mark.parametrize("name", MACHINES)
def test_three_of_its_exciters_explain_what_differs(name, tmp_path):
    with imitating(jacobian=True):
        absolute, _ = differences(name, tmp_path)
    assert absolute < 1e-4


@pytest.mark.parametrize(("name", "bus"), [("kundur", 8), ("wecc", 79)])
def test_a_fault_that_reaches_limits_agrees_once_the_models_do(name, bus, tmp_path):
    fault = andes_peer.Fault(*andes_peer.files(name, tmp_path), bus, until_s=4)
    with imitating():
        ours = fault.by_optplace()
    assert ours.to_dict()["limits"]
    assert andes_peer.speed_gap(fault.by_andes(step_s=1 / 240), ours) < 0.01
