"""Modes and trajectories against ANDES, on the cases that it ships."""

import numpy as np
import pytest

import optplace
from andes_models import imitating, undivided
from figures import quoted

andes_peer = pytest.importorskip("andes_peer")
pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore:::andes")]

MACHINES = {"kundur": 4, "npcc": 48, "wecc": 29}


def distances(raw, dyr, theirs):
    """From our electromechanical modes to ANDES's nearest roots: in 1/s, and relative."""
    modes = optplace.modes(raw, dyr=dyr, loads="impedance").modes
    ours = np.array([mode.eigenvalue for mode in modes if mode.kind != "control"])
    gaps = np.abs(ours[:, None] - theirs).min(axis=1)
    return gaps, gaps / np.abs(ours)


@pytest.mark.parametrize(
    ("name", "tolerance", "row"),
    [
        ("kundur", 1e-3, "| `kundur_full` | {} | {} | {} | {} |"),
        ("npcc", 1e-3, "| `npcc` | {} | {} | {} | {} |"),
        ("wecc", 1e-2, "| `wecc_full` | {} | {} | {} | {} |"),
    ],
)
def test_modes_agree_and_three_of_its_exciters_explain_the_rest(name, tolerance, row, tmp_path):
    files = andes_peer.files(name, tmp_path)
    theirs = andes_peer.roots(andes_peer.started(*files))
    with undivided():
        absolute, relative = distances(*files, theirs)
    with imitating(jacobian=True):
        imitated, _ = distances(*files, theirs)
    assert min(len(absolute), len(imitated)) >= MACHINES[name] - 1
    assert relative.max() < tolerance
    assert imitated.max() < 1e-4
    quoted(row, len(absolute), absolute.max(), relative.max(), imitated.max())


def test_its_own_eigenvalue_routine_is_no_reference_on_the_wecc_case(tmp_path):
    system = andes_peer.started(*andes_peer.files("wecc", tmp_path))
    of_jacobians = andes_peer.roots(system)
    system.EIG.run()
    near = -0.08 + 8.3j  # the least damped swing
    pair = [each[np.abs(each - near).argmin()] for each in (system.EIG.mu, of_jacobians)]
    quoted("it gives {} + j{} where they give {} + j{}", *np.array(pair).view(float))


@pytest.mark.parametrize(("name", "bus"), [("kundur", 8), ("wecc", 79)])
def test_a_fault_that_reaches_limits_agrees_once_the_models_do(name, bus, tmp_path):
    fault = andes_peer.Fault(*andes_peer.files(name, tmp_path), bus, until_s=4)
    with imitating():
        ours = fault.by_optplace()
    assert ours.to_dict()["limits"]
    within = 0.01
    assert andes_peer.speed_gap(fault.by_andes(step_s=1 / 240), ours) < within
    quoted("holds the severe ones to {}% for {} s", within, fault.until_s)
