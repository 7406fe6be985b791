"""Expected values: Sauer and Pai, the IEEE task force, ANDES, and a separate implementation."""

import cmath
import math
from dataclasses import replace

import numpy as np
import pytest
import scipy.signal

import optplace
from andes_models import undivided
from figures import quoted
from optplace.cases import Controller, Model

BOOK = [
    -0.7209 + 12.7486j, -0.1908 + 8.3672j, -5.4875 + 7.9487j, -5.3236 + 7.9220j,
    -5.2218 + 7.8161j, -0.4445 + 1.2104j, -0.4394 + 0.7392j, -0.4260 + 0.4960j,
    -5.1761, -3.3995, -3.2258,
]  # fmt: skip


def roots(case, **options):
    return np.array([mode.eigenvalue for mode in optplace.modes(case, **options).modes])


def assert_among(found, expected, tolerance):
    """Gives the root that is nearest to each."""
    nearest = [found[np.argmin(abs(found - root))] for root in expected]
    assert nearest == pytest.approx(expected, abs=tolerance)
    return nearest


def split(*roots):
    """Into real and imaginary parts."""
    return np.array(roots, complex).view(float)


def with_controller(case, **fields):
    return replace(optplace.load(case), controllers=[Controller(**fields)])


def with_machines(case, **figures):
    models = [
        replace(model, parameters=model.parameters | figures) if "h" in model.parameters else model
        for model in case.models
    ]
    return replace(case, models=models)


def test_wscc9_has_the_books_eigenvalues_and_no_zero_roots():
    answer = optplace.modes("wscc9").to_dict()
    assert (answer["states"], answer["stable"], len(answer["modes"])) == (21, True, len(BOOK))
    ours = assert_among(roots("wscc9"), BOOK, 0.004)
    quoted("slower swing | Sauer and Pai | {} ± j{} | {} ± j{} |", *split(BOOK[1], ours[1]))
    quoted("faster swing | Sauer and Pai | {} ± j{} | {} ± j{} |", *split(BOOK[0], ours[0]))
    quoted("of `wscc9` agree within {<}", np.abs(np.subtract(ours, BOOK))[2:].max())


@pytest.mark.parametrize(
    ("index", "parts", "shape"),
    [
        (0, [0.129, 0.309, 0.049], [-0.33, 1, 0.585]),
        (1, [0.005, 0.086, 0.382], [-0.039, -0.325, 1]),
    ],
)
def test_participation_and_shape(index, parts, shape):
    mode = optplace.modes("wscc9").to_dict()["modes"][index]
    speeds = ["speed@1", "speed@2", "speed@3"]
    assert [mode["participation"][name] for name in speeds] == pytest.approx(parts, abs=1e-3)
    swings = [mode["shape"][name] for name in speeds]
    along = [each["magnitude"] * math.cos(math.radians(each["angle_deg"])) for each in swings]
    assert along == pytest.approx(shape, abs=2e-3)
    assert sum(mode["participation"].values()) == pytest.approx(1)


@pytest.mark.parametrize(
    ("loop", "figures", "expected"),
    [
        ("vref@2=speed@2", (10, 0.36, 0.02, 0.36, 0.02), [-0.4445 + 8.7824j, -0.7162 + 13.0180j]),
        (
            "quadrature@9-6=power@9-6",
            (-5, 0.04, 0.7, 0.02, 0.2),
            [-1.6425 + 8.2005j, -1.2813 + 12.8159j],
        ),
    ],
)
def test_closed_loops_on_wscc9(loop, figures, expected):
    keys = ("input", "signal", "gain", "t1", "t2", "t3", "t4")
    case = with_controller("wscc9", **dict(zip(keys, (*loop.split("="), *figures), strict=True)))
    assert_among(roots(case), expected, 1e-4)
    assert abs(roots(case)).min() > 1e-3


def test_smib():
    separate = [0.1748 + 8.4807j, -15.7464, -5.0739, -0.0483]
    swing, *_ = assert_among(roots("smib"), separate, 1e-4)
    quoted("the swing mode | Separate | {} ± j{} | {} ± j{} |", *split(separate[0], swing))
    assert not optplace.modes("smib").stable
    ranking = optplace.rank("smib", index="singular-value").ranking
    found = {entry.name.partition("@")[0]: entry.value for entry in ranking}
    indices = {"angle-shunt": 0.1460, "m-series": 0.0179, "m-shunt": 0.0122, "angle-series": 0.0008}
    assert found == pytest.approx(indices, abs=1e-4)
    quoted("`angle-shunt` | Separate | {} | {} |", indices["angle-shunt"], found["angle-shunt"])


def test_two_area_has_the_task_forces_modes():
    published = {
        "inter-area | Task force | {} ± j{} | {} ± j{} |": 0.022 + 3.82j,
        "slower local | Task force | {} ± j{} | {} ± j{} |": -0.639 + 7.08j,
        "faster local | Task force | {} ± j{} | {} ± j{} |": -0.639 + 7.28j,
    }
    with undivided():
        found = roots("two-area")
    for row, root in published.items():
        quoted(row, *split(root, *assert_among(found, [root], 0.02)))
    first = optplace.modes("two-area").modes[0]
    assert first.kind == "inter-area"
    assert [bus for bus in (1, 2, 3, 4) if first.shape[f"speed@{bus}"].real > 0] == [3, 4]


def test_ne39_has_the_modes_of_andes():
    with undivided():
        found = [(mode.frequency_hz, mode.damping) for mode in optplace.modes("ne39").modes[:3]]
    expected = {
        "weakest | ANDES | {} Hz, {} | {} Hz, {} |": (0.622, -0.0204),
        "second | ANDES | {} Hz, {} | {} Hz, {} |": (0.957, -0.0103),
        "third | ANDES | {} Hz, {} | {} Hz, {} |": (0.996, 0.0249),
    }
    for (row, theirs), ours in zip(expected.items(), found, strict=True):
        assert ours == pytest.approx(theirs, abs=1e-3)
        quoted(row, *theirs, *ours)


@pytest.mark.parametrize(
    ("case", "expected", "row"),
    [
        ("two-area", [0.0013], "the lowest damping | Separate | {} | {} |"),
        ("ne39", [-0.0129, -0.0009, 0.0323], "three | Separate | {}, {}, {} | {}, {}, {} |"),
    ],
)
def test_the_division_by_speed_gives_the_separate_dampings(case, expected, row):
    found = [mode.damping for mode in optplace.modes(case).modes[: len(expected)]]
    assert found == pytest.approx(expected, abs=1e-4)
    quoted(row, *expected, *found)


def test_nets68_has_four_inter_area_modes():
    case = optplace.load("nets68")
    machines = replace(case, models=[model for model in case.models if model.name == "GENROU"])
    for grid, tolerance in ((machines, 1e-3), (case, 0.05)):
        found = [m.frequency_hz for m in optplace.modes(grid).modes if m.kind == "inter-area"]
        assert sorted(found) == pytest.approx([0.395, 0.520, 0.602, 0.778], abs=tolerance)


@pytest.mark.parametrize(
    ("index", "mode", "expected"),
    [
        ("controllability", None, {"7-5": 1, "5-4": 0.950, "9-6": 0.708, "7-8": 0.390}),
        ("controllability", 2.03, {"7-8": 1, "8-9": 0.992, "9-6": 0.568, "7-5": 0.099}),
        ("residue", 1.33, {"7-5": 3.567, "9-6": 1.819, "7-8": 0.489}),
        ("residue", 2.03, {"7-8": 5.447, "9-6": 1.776, "7-5": 0.045}),
    ],
)
def test_ranking_of_upfc_sites(index, mode, expected):
    ranking = optplace.rank("wscc9", index=index, input="quadrature", mode=mode).ranking
    values = {entry.name.partition("@")[2]: entry.value for entry in ranking}
    assert {site: values[site] for site in expected} == pytest.approx(expected, abs=1e-3)


def test_observability_of_speeds_is_the_shape():
    ranking = optplace.rank("wscc9", index="observability", device="pss").ranking
    assert [entry.name for entry in ranking] == ["speed@2", "speed@3", "speed@1"]
    assert [entry.value for entry in ranking] == pytest.approx([1, 0.585, 0.33], abs=5e-3)


def shift_by_small_gain(case, mode, name, signal, residue):
    """How far a plain gain moves the mode, and how far the residue says that it should."""
    gain = 1e-4 / abs(residue)
    moved = roots(with_controller(case, input=name, signal=signal, gain=gain))
    washout = 10 * mode / (1 + 10 * mode)
    return moved[np.argmin(abs(moved - mode))] - mode, residue * gain * washout


@pytest.mark.parametrize(
    ("case", "device", "site", "signal"),
    [
        ("wscc9", "pss", "2", "speed"),
        ("wscc9", "pss", "3", "accelerating"),
        ("wscc9", "pss", "2", "frequency"),
        ("wscc9", "upfc", "9-6", "power"),
        ("wscc9", "tcsc", "5-7", "current"),
        ("wscc9", "svc", "8", "voltage"),
        ("wscc9", "hvdc", "4-7", "frequency"),
        ("smib", "upfc", "2-3", "power"),
    ],
)
def test_residues_predict_the_move_under_a_small_gain(case, device, site, signal):
    ranking = optplace.rank(case, index="residue", device=device, candidates=site, signal=signal)
    for entry in ranking.ranking:
        residue = cmath.rect(entry.value, math.radians(entry.angle_deg))
        moved, predicted = shift_by_small_gain(
            case, roots(case)[0], entry.name, entry.signal, residue
        )
        assert moved == pytest.approx(predicted, rel=0.01), entry.name


def test_the_state_space_gives_the_residue_of_a_torque():
    model = optplace.modes("wscc9").state_space(["torque@2"], ["angle@3"])
    mode = roots("wscc9")[0]
    near = mode + 1e-7
    residue = 1e-7 * (model.C @ np.linalg.solve(near * np.eye(21) - model.A, model.B)).item()
    moved, predicted = shift_by_small_gain("wscc9", mode, "torque@2", "angle@3", residue)
    assert moved == pytest.approx(predicted, rel=0.01)


def test_other_packages_accept_the_state_space():
    control = pytest.importorskip("control")
    model = optplace.modes("wscc9").state_space()
    assert (model.outputs[0], "vref@2" in model.inputs) == ("speed@1", True)
    named = control.ss(*model, inputs=model.inputs, outputs=model.outputs)
    assert_among(named.poles(), BOOK, 0.004)
    assert scipy.signal.StateSpace(*model).B.shape == (21, 6)


@pytest.mark.parametrize("damping", [1e-5, -1e-5])
def test_a_slow_root_is_not_taken_for_a_free_motion(damping):
    result = optplace.modes(with_machines(optplace.load("wscc9"), d=damping))
    slowest = min(result.modes, key=lambda mode: abs(mode.eigenvalue))
    assert abs(slowest.eigenvalue) < 1e-5
    assert result.stable == (slowest.eigenvalue.real < 0) == (damping > 0)


def test_a_lone_machine_turns_freely_whatever_the_power_flow_leaves():
    # Its speed feels nothing under a load of constant power, so only the exciter's mode is left.
    for scale in np.linspace(0.9, 1.35, 10):
        (mode,) = optplace.modes("two-bus", scale=scale).modes
        assert mode.frequency_hz > 0.01
    assert optplace.modes("two-bus").stable


def test_undamped_classical_machines_are_marginal():
    figures = {"1": (23.64, 0.0608), "2": (6.4, 0.1198), "3": (3.01, 0.1813)}
    models = [
        Model(name="classical", site=s, parameters={"h": h, "xd1": x})
        for s, (h, x) in figures.items()
    ]
    result = optplace.modes(replace(optplace.load("wscc9"), models=models), loads="impedance")
    # The well-known swing frequencies of this grid's classical model, in rad/s.
    assert sorted(m.eigenvalue.imag for m in result.modes) == pytest.approx([8.69, 13.36], abs=0.01)
    assert not result.stable
    assert "marginal" in str(result)


def test_a_band_hides_modes_but_not_instability():
    result = optplace.modes("ne39", band="1:2")
    assert all(1 <= mode.frequency_hz <= 2 and mode.damping > 0 for mode in result.modes)
    assert not result.stable


def test_scenarios_take_the_worst():
    answer = optplace.modes("wscc9", scale="1,1.2", outage="5-7").to_dict()
    assert answer["value"] == min(each["value"] for each in answer["scenarios"]) < 0.0228


def test_an_unknown_model_is_refused_unless_waived():
    case = optplace.load("wscc9")
    case = replace(case, models=[*case.models, *(Model(name="WEHGOV", site=s) for s in "12")])
    with pytest.raises(optplace.InputError, match=r"WEHGOV \(2, at 1, 2\)"):
        optplace.modes(case)
    assert "WEHGOV" in optplace.modes(case, skip_unknown=True).warnings[0]


def test_a_case_without_machines_says_so():
    with pytest.raises(optplace.InputError, match="no machine models"):
        optplace.modes("ieee14")


def test_a_generators_own_step_up_transformer_equals_one_in_the_network():
    case = optplace.load("wscc9")
    flow = optplace.flow(case).to_dict()
    step_up = flow["branches"][2]
    unit = replace(
        case.generators[2],
        bus=9,
        voltage=flow["buses"][8]["vm"],
        p_mw=-step_up["p_to_mw"],
        step_up_x=case.branches[2].x,
    )
    merged = replace(
        case,
        buses=[replace(b, kind="pv") if b.number == 9 else b for b in case.buses if b.number != 3],
        generators=[*case.generators[:2], unit],
        branches=[*case.branches[:2], *case.branches[3:]],
        models=[replace(model, site=model.site.replace("3", "9")) for model in case.models],
    )
    assert roots(merged) == pytest.approx(roots(case), abs=1e-6)


@pytest.mark.parametrize(("gain", "lag_s", "scale"), [(10, 0.04, 1.05), (50, 0.015, 1)])
def test_high_gains_do_not_hide_the_free_frequency(gain, lag_s, scale):
    stages = {"t1": 0.3, "t2": lag_s, "t3": 0.3, "t4": lag_s}
    controllers = [
        Controller(input=f"vref@{bus}", signal=f"speed@{bus}", gain=gain, **stages)
        for bus in range(30, 39)
    ]
    case = replace(optplace.load("ne39"), controllers=controllers)
    assert abs(roots(case, scale=scale)).min() > 1e-4


def test_an_infinite_bus_alone_has_no_modes():
    source = Model(name="classical", site="1", parameters={"h": 0, "xd1": 0.1})
    result = optplace.modes(replace(optplace.load("two-bus"), models=(source,)))
    assert (result.modes, result.stable, result.to_dict()["states"]) == ([], True, 0)
