"""Electromechanical modes against ANDES, on the cases that it ships."""

import re
from copy import copy
from dataclasses import asdict
from pathlib import Path

import numpy as np
import pytest
from scipy.sparse import csc_array
from scipy.sparse.linalg import splu

import optplace
from optplace.formulations.dynamics import binding
from optplace.formulations.dynamics.exciters.commutator import Esdc2a, Exdc2
from optplace.formulations.dynamics.exciters.static import Esst3a

andes = pytest.importorskip("andes")
pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore:::andes")]

MACHINES = {"kundur": 4, "npcc": 48, "wecc": 29}


def andes_roots(raw, dyr):
    """The roots of ANDES's Jacobians.

    Its own eigenvalue routine goes wrong on wecc_full's states with zero time constants, so the
    roots come from the whole pencil, shifted and inverted.
    """
    system = andes.load(str(raw), addfile=str(dyr), no_output=True, default_config=True)
    assert system.PFlow.run()
    system.TDS.init()
    system.j_update(system.exist.pflow_tds)
    dae = system.dae
    blocks = (dae.fx, dae.fy), (dae.gx, dae.gy)
    j = np.block([[np.array(andes.shared.matrix(block)) for block in row] for row in blocks])
    times = np.r_[dae.Tf, np.zeros(dae.m)]
    states, shift = times != 0, 1.0
    pencil = splu(csc_array(j - shift * np.diag(times)))
    inverted = np.linalg.eigvals(pencil.solve(np.diag(times)[:, states])[states])
    return shift + 1 / inverted[inverted != 0]


def differences(name, folder):
    """From our electromechanical modes to ANDES's nearest roots: in 1/s, and relative."""
    raw = Path(andes.get_case(f"{name}/{name}.raw"))
    dyr = folder / "case.dyr"
    # Toggle is ANDES's own record for an event.
    dyr.write_text(re.sub(r".*'Toggle'.*", "", raw.with_name(f"{name}_full.dyr").read_text()))
    modes = optplace.modes(raw, dyr=dyr, loads="impedance").modes
    ours = np.array([mode.eigenvalue for mode in modes if mode.kind != "control"])
    assert len(ours) >= MACHINES[name] - 1
    gaps = np.abs(ours[:, None] - andes_roots(raw, dyr)).min(axis=1)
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
