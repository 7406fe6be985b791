"""ANDES on the cases that it ships."""

import re
from pathlib import Path
from typing import NamedTuple

import andes
import numpy as np
from scipy.sparse import csc_array
from scipy.sparse.linalg import splu

import optplace


def files(name, folder):
    """A case's RAW file, and a copy of its DYR file without ANDES's own records for events."""
    raw, dyr = Path(andes.get_case(f"{name}/{name}.raw")), Path(folder) / "case.dyr"
    dyr.write_text(re.sub(r".*'Toggle'.*", "", raw.with_name(f"{name}_full.dyr").read_text()))
    return raw, dyr


def started(raw, dyr, fault=None):
    """ANDES's system at rest, with the fields of a fault to come."""
    system = andes.load(
        str(raw), addfile=str(dyr), setup=False, no_output=True, default_config=True
    )
    if fault:
        system.add("Fault", fault)
    system.setup()
    assert system.PFlow.run()
    system.TDS.config.no_tqdm = 1
    system.TDS.init()
    return system


def roots(system):
    """The roots of ANDES's Jacobians.

    Its own eigenvalue routine goes wrong on wecc_full's states with zero time constants, so the
    roots come from the whole pencil, shifted and inverted.
    """
    system.j_update(system.exist.pflow_tds)
    dae = system.dae
    blocks = (dae.fx, dae.fy), (dae.gx, dae.gy)
    j = np.block([[np.array(andes.shared.matrix(block)) for block in row] for row in blocks])
    times = np.r_[dae.Tf, np.zeros(dae.m)]
    states, shift = times != 0, 1.0
    pencil = splu(csc_array(j - shift * np.diag(times)))
    inverted = np.linalg.eigvals(pencil.solve(np.diag(times)[:, states])[states])
    return shift + 1 / inverted[inverted != 0]


class Fault(NamedTuple):
    """A fault from 1 s to 1.05 s, which both programs simulate from the files."""

    raw: Path
    dyr: Path
    bus: int
    until_s: float
    reactance: float = 0.001

    def by_andes(self, step_s=None):
        system = started(
            self.raw, self.dyr, {"bus": self.bus, "tf": 1.0, "tc": 1.05, "xf": self.reactance}
        )
        system.TDS.config.tf = self.until_s
        system.TDS.config.tstep = step_s or system.TDS.config.tstep
        assert system.TDS.run()
        return system

    def by_optplace(self):
        event = {"fault": self.bus, "start": 1.0, "clear": 1.05, "fault_reactance": self.reactance}
        return optplace.simulate(
            self.raw, dyr=self.dyr, loads="impedance", until=self.until_s, **event
        )


def speed_gap(system, result):
    """The largest difference between two runs' speeds, as a share of the largest swing."""
    series, machines = system.dae.ts, system.GENROU
    expected = series.x[:, machines.omega.a].T - 1
    ours = [np.interp(series.t, result.time, result.signals[f"speed@{b}"]) for b in machines.bus.v]
    return np.abs(ours - expected).max() / np.abs(expected).max()
