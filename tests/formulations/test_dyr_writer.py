"""A written DYR file, read back, has the modes of its case."""

from dataclasses import replace

import numpy as np
import pytest

import optplace
from optplace.cases.dynamics import Controller, Model
from optplace.cases.loading import with_dynamics
from optplace.cases.psse import dyr
from optplace.formulations.dynamics.dyr_writer import dyr_text
from optplace.formulations.modal.plant import LinearPlant


def controller(name, signal, gain=17 / 3):
    stages = {"t1": 1 / 7, "t2": 0.021, "t3": 0.9, "t4": 1 / 0.7}
    return Controller(input=name, signal=signal, gain=gain, **stages)


@pytest.fixture
def two_area(shared_data):
    folder = shared_data / "two-area"
    return with_dynamics(folder / "two-area.raw", folder / "pss-textbook.dyr")


def saved(text, folder):
    (folder / "tuned.dyr").write_text(text)
    return folder / "tuned.dyr"


@pytest.mark.parametrize("vos", [1, 2])
@pytest.mark.parametrize(
    "signal", ["speed@1", "frequency@1", "frequency@7", "voltage@7", "accelerating@1"]
)
def test_the_file_gives_the_same_roots(two_area, tmp_path, signal, vos):
    models = [
        replace(m, parameters={"vos": vos}) if (m.name, m.site) == ("ESST1A", "1:1") else m
        for m in two_area.models
        if (m.name, m.site) != ("IEEEST", "1:1")
    ]
    case = replace(two_area, models=tuple(models), controllers=(controller("vref@1", signal),))
    text, warnings = dyr_text(case)
    roots = LinearPlant(with_dynamics(two_area, saved(text, tmp_path))).roots
    expected = LinearPlant(case).roots
    assert len(roots) == len(expected)
    assert np.abs(roots[:, None] - expected).min(axis=0).max() < 1e-6
    assert ["VOS = 1" in each for each in warnings] == [True] * (vos == 2)


@pytest.mark.parametrize(("damping", "code"), [(0, 1), (2, 4)])
def test_accelerating_is_written_as_speed_where_the_two_are_equal(tmp_path, damping, code):
    case = optplace.load("two-area")
    models = [
        replace(m, parameters=m.parameters | {"d": damping}) if m.name.startswith("GEN") else m
        for m in case.models
    ]
    case = replace(case, models=tuple(models))
    tuned = replace(case, controllers=(controller("vref@1", "accelerating@1"),))
    text, warnings = dyr_text(tuned)
    (record,) = (m for m in dyr.read(saved(text, tmp_path)) if m.name == "IEEEST")
    assert record.values[0] == code
    assert any("does nothing" in each for each in warnings) == (code == 4)
    roots = LinearPlant(with_dynamics(case, tmp_path / "tuned.dyr")).roots
    assert np.abs(roots[:, None] - LinearPlant(tuned).roots).min(axis=0).max() < 1e-6


def test_models_are_kept_even_if_unknown(two_area, tmp_path):
    stranger = Model(name="MAXEX2", site="2:G1", values=(1e-7, "a b", -3.0))
    case = replace(two_area, models=(*two_area.models, stranger))
    text, warnings = dyr_text(case)
    assert (dyr.read(saved(text, tmp_path)), warnings) == (case.models, [])


def test_a_files_lines_are_kept_unless_their_record_has_changed(tmp_path):
    lines = "@! head\n1 'GENCLS' 1  5.00\n# within\n 0 / one\n\n2 'GENCLS' 1 4.0 0 / two\nQ\nrest\n"
    case = with_dynamics("wscc9", saved(lines, tmp_path))
    assert dyr_text(replace(case, loads=None))[0] == lines
    first, second = case.models
    text, _ = dyr_text(replace(case, models=(first, replace(second, values=(6.5, 0)))))
    assert text == lines.replace("4.0 0 / two", "6.5 0 /")


def test_a_second_stabiliser_is_named(two_area):
    text, warnings = dyr_text(replace(two_area, controllers=(controller("vref@1", "speed@1"),)))
    assert text.count("IEEEST") == 4
    assert "vref@1=speed@1" in warnings[0]


def test_textbook_machines_get_only_their_stabilisers():
    loops = (
        controller("vref@2", "speed@2", 12),
        controller("vref@3", "speed@1"),
        controller("quadrature@7-8", "power@7-8"),
    )
    case = optplace.load("wscc9")
    text, warnings = dyr_text(replace(case, controllers=loops))
    expected = f"2 'IEEEST' 1 1 0 0 0 0 0 0 0 {1 / 7} 0.021 0.9 {1 / 0.7} 10 10 12 0.1 -0.1 0 0 /"
    expected += " added by optplace"
    assert text.split() == expected.split()
    assert "vref@3=speed@1, quadrature@7-8=power@7-8" in warnings[0]
    assert "only the IEEEST records" in warnings[1]
    assert dyr_text(case) == (None, [])
