"""Electromechanical modes against ANDES, on the cases that it ships."""

from copy import copy
from dataclasses import asdict

import numpy as np
import pytest

import optplace
from optplace.formulations.dynamics import binding
from optplace.formulations.dynamics.exciters.commutator import Esdc2a, Exdc2
from optplace.formulations.dynamics.exciters.static import Esst3a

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


class Exdc2BySpeed(Exdc2):
    """As in ANDES, the field voltage is multiplied by the speed."""

    def declare(self, blocks, unit):
        return super().declare(blocks, unit) * (1 + unit.speed)


class Esdc2aAsWritten(Esdc2a):
    """As in ANDES, the transducer is bypassed, and ke = 0 is not a request to compute it."""

    def declare(self, blocks, unit):
        figures = asdict(self) | {"tr": 0.0, "ke": self.ke or 1e-12}
        return Esdc2a(**figures).declare(blocks, unit)


class Esst3aHeldSource(Esst3a):
    """As in ANDES's Jacobian, the source is constant, and its current is on the case's base."""

    def declare(self, blocks, unit):
        held = copy(unit)
        held.vd, held.vq = map(blocks.value, (unit.vd, unit.vq))
        held.id, held.iq = (blocks.value(i) * unit.to_case_base for i in (unit.id, unit.iq))
        return super().declare(blocks, held)


@pytest.mark.parametrize(("name", "tolerance"), [("kundur", 1e-3), ("npcc", 1e-3), ("wecc", 1e-2)])
def test_modes_agree(name, tolerance, tmp_path):
    _, relative = differences(name, tmp_path)
    assert relative < tolerance


@pytest.mark.parametrize("name", MACHINES)
def test_three_of_its_exciters_explain_what_differs(name, tmp_path, monkeypatch):
    variants = {"exdc2": Exdc2BySpeed, "esdc2a": Esdc2aAsWritten, "esst3a": Esst3aHeldSource}
    for model, variant in variants.items():
        monkeypatch.setitem(binding._BY_LOWER_NAME, model, variant)
    absolute, _ = differences(name, tmp_path)
    assert absolute < 1e-4
