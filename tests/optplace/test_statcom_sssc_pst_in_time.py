"""The STATCOM, the SSSC and the phase shifter in dynamic studies."""

from dataclasses import replace

import pytest

import optplace
from optplace.cases import Pst, Sssc, Statcom, Svc


def holding(*devices):
    return replace(optplace.load("wscc9"), devices=devices)


def settled(case, step, signal):
    answer = optplace.simulate(case, step=step, signals=signal, start=0.1, until=2).to_dict()
    return answer["signals"][signal]


@pytest.mark.parametrize(
    "device",
    [
        Statcom(site="8", shunt_pu=0.2),
        Statcom(site="8", voltage=1.03),
        Sssc(site="7-8", series_pu=0.05),
        Sssc(site="8-7", series_pu=-0.02),
        Pst(site="8-7", shift_deg=5),
    ],
    ids=["statcom", "regulating", "sssc", "sssc against the flow", "pst"],
)
def test_it_rests_at_the_power_flow(device):
    case = holding(device)
    expected = next(b["vm"] for b in optplace.flow(case).to_dict()["buses"] if b["bus"] == 8)
    trace = settled(case, "vref@2=1e-9", "voltage@8")
    assert trace == pytest.approx([expected] * len(trace), abs=1e-6)


@pytest.mark.parametrize("kind", [Statcom, Svc])
def test_a_regulator_restores_its_voltage(kind):
    fixed, held = (
        settled(holding(kind(site="8", voltage=order)), "vref@2=0.02", "voltage@8")
        for order in (None, 1.02)
    )
    assert abs(held[-1] - 1.02) < 0.1 * abs(fixed[-1] - fixed[0])


def test_a_phase_shifter_has_the_modes_of_a_shifted_branch():
    case = optplace.load("wscc9")
    line = case.branches[row := next(i for i, b in enumerate(case.branches) if b.r)]
    branches = [*case.branches[:row], replace(line, shift_deg=6), *case.branches[row + 1 :]]
    shifter = Pst(site=f"{line.from_bus}-{line.to_bus}", shift_deg=6)
    found, expected = (
        [complex(mode["real"], mode["imag"]) for mode in optplace.modes(each).to_dict()["modes"]]
        for each in (holding(shifter), replace(case, branches=branches))
    )
    assert found == pytest.approx(expected, abs=1e-6)


def test_a_phase_shifter_is_refused_for_damping():
    with pytest.raises(optplace.InputError, match="phase shifter"):
        optplace.place("wscc9", device="pst", objective="damping")
    with pytest.raises(optplace.InputError, match="no input that could damp"):
        optplace.rank("wscc9", device="pst", index="residue")


@pytest.mark.parametrize("idle", [Statcom(site="8"), Sssc(site="7-8")], ids=["statcom", "sssc"])
def test_a_probe_equals_an_idle_device(idle):
    options = {"index": "residue", "device": idle.kind, "candidates": idle.site}
    probe, real = (
        optplace.rank(case, **options).to_dict()["ranking"][0]
        for case in (holding(), holding(idle))
    )
    assert probe["name"] == real["name"]
    assert probe["value"] == pytest.approx(real["value"], rel=1e-6)


@pytest.mark.parametrize(
    ("name", "kind"), [("shunt@8", "statcom"), ("shunt@8-7", "upfc"), ("series@7-8", "sssc")]
)
def test_a_loop_adds_the_device_that_its_input_names(name, kind):
    result = optplace.tune("wscc9", loop=f"{name}=speed@2", budget=40)
    assert [device.kind for device in result.case.devices] == [kind]
    least = optplace.modes(result.case).to_dict()["modes"][0]["damping"]
    assert least == pytest.approx(result.best.value, abs=1e-6)
    assert least > result.to_dict()["baseline"]


@pytest.mark.slow
def test_a_case_saved_from_the_curve_has_the_regulators_setting():
    case = holding(Statcom(site="8", voltage=1.02))
    result = optplace.bifurcate(case, save_at=1.2, lowest_voltage=0.9)
    answer = optplace.flow(result.case).to_dict()
    assert next(b["vm"] for b in answer["buses"] if b["bus"] == 8) == pytest.approx(1.02, abs=1e-6)
    assert answer["devices"][0]["shunt_pu"] > optplace.flow(case).devices[0].shunt_pu + 0.05
