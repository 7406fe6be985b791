"""Margins, against the eigenvalues at each margin and a Pade delay."""

from dataclasses import replace

import numpy as np
import pytest

import optplace
from optplace.cases.dynamics import Controller
from optplace.formulations.dynamics.names import with_idle_devices
from optplace.formulations.modal.margins import Margins, margins_of, tightest
from optplace.formulations.modal.plant import LinearPlant


def pss(site, gain):
    stages = {"t1": 0.3, "t2": 0.04, "t3": 0.25, "t4": 0.05}
    return Controller(input=f"vref@{site}", signal=f"speed@{site}", gain=gain, **stages)


DESIGNS = {
    "unstable without it": ("smib", [pss(1, 5)]),
    "barely damped": ("smib", [pss(1, 0.36)]),
    "two loops": ("wscc9", [pss(2, 12), pss(3, 2)]),
    "a device": ("wscc9", [Controller(input="quadrature@7-8", signal="power@7-8", gain=-0.05)]),
    "fed through": ("wscc9", [Controller(input="torque@2", signal="frequency@7", gain=-20)]),
}


def plant_of(name, loops, opened=None):
    inputs, signals = [c.input for c in loops], [c.signal for c in loops]
    closed = tuple(c for c in loops if c is not opened)
    case = with_idle_devices(replace(optplace.load(name), controllers=closed), inputs)
    return LinearPlant(case, False, inputs, signals)


def is_stable_with(name, loops, index, factor):
    changed = [replace(c, gain=c.gain * factor) if i == index else c for i, c in enumerate(loops)]
    return plant_of(name, changed).roots.real.max() < 0


@pytest.mark.parametrize(("name", "loops"), DESIGNS.values(), ids=DESIGNS)
def test_a_root_crosses_at_each_gain_margin_and_not_before(name, loops):
    for index, (down, up, _) in enumerate(margins_of(plant_of(name, loops), loops)):
        for factor in np.geomspace((down or 1e-3) * 1.0001, (up or 1e3) * 0.9999, 5):
            assert is_stable_with(name, loops, index, factor)
        assert down is None or not is_stable_with(name, loops, index, down * 0.9999)
        assert up is None or not is_stable_with(name, loops, index, up * 1.0001)


@pytest.mark.parametrize(("name", "loops"), DESIGNS.values(), ids=DESIGNS)
def test_a_pade_delay_destabilises_at_the_delay_margin(name, loops):
    control = pytest.importorskip("control")
    s = control.tf("s")
    for loop, margins in zip(loops, margins_of(plant_of(name, loops), loops), strict=True):
        grid = control.ss(
            *plant_of(name, loops, loop).linear.state_space([loop.input], [loop.signal])
        )
        shaped = loop.gain * s * loop.washout / (1 + s * loop.washout)
        shaped *= (1 + s * loop.t1) / (1 + s * loop.t2) * (1 + s * loop.t3) / (1 + s * loop.t4)

        def growth(delay_s, grid=grid, shaped=shaped):
            delayed = control.ss(shaped) * control.ss(control.tf(*control.pade(delay_s, 6)))
            poles = control.feedback(grid, delayed, sign=1).poles()
            return poles[np.abs(poles) > 1e-3].real.max()  # no delay moves a root at the origin

        for share in (0.1, 0.5, 0.99):
            assert growth(share * (margins.delay_s or 0.5)) < 0
        assert margins.delay_s is None or growth(1.01 * margins.delay_s) > 0


def test_an_unstable_design_has_no_margins():
    loops = [pss(1, 0.1)]
    assert margins_of(plant_of("smib", loops), loops) == [Margins(None, None, None)]


def test_the_tightest_margins_hold_everywhere():
    found = [Margins(0.2, None, 0.3), Margins(0.4, 5.0, None), Margins(None, 3.0, 0.1)]
    assert tightest(found) == Margins(0.4, 3.0, 0.1)
