from dataclasses import replace

import numpy as np
import pytest

import optplace
from figures import quoted
from optplace import InputError, NoSolution, bifurcate
from optplace.cases.devices import Hvdc, Regulators, Svc, Tcsc, Upfc
from optplace.cases.dynamics import Controller, Model


def with_parameters(case, model, **figures):
    models = (
        replace(each, parameters=each.parameters | figures) if each.name == model else each
        for each in case.models
    )
    return replace(case, models=tuple(models))


def governed(case, name, values, sites="123"):
    return replace(
        case, models=case.models + tuple(Model(name=name, site=s, values=values) for s in sites)
    )


def test_two_bus_has_the_three_points_of_amjady_and_ansari():
    result = bifurcate("two-bus")
    assert [p.kind for p in result.points] == ["hopf", "saddle-node", "singularity-induced"]
    found = [(p.load_mw / 100, p.voltage) for p in result.points]
    expected = [(0.681977, 0.631353), (0.686778, 0.589949), (0.648491, 0.466380)]
    assert np.array(found) == pytest.approx(np.array(expected), abs=1e-5)
    paper = {
        "| Hopf | {} to {} | {} | {} |": (0.680, 0.682),
        "| Saddle-node | {} | {} | {} |": (0.6866,),
        "| Singularity-induced | {} to {} | {} | {} |": (0.64845, 0.64847),
    }
    for (row, loads), (separate, _), (ours, _) in zip(paper.items(), expected, found, strict=True):
        assert ours == pytest.approx(loads[-1], abs=2e-4)
        quoted(row, *loads, separate, ours)
    hopf = result.points[0]
    assert 2 * np.pi * hopf.frequency_hz == pytest.approx(0.38339, abs=1e-5)
    assert result.margin_mw == pytest.approx(18.1977, abs=1e-3)
    assert hopf.participation == pytest.approx(
        {"eq1@1": 0.5, "exciter.efd@1": 0.5, "angle@1": 0, "speed@1": 0}, abs=1e-6
    )
    assert (result.stop, result.curve[-1].voltage) == ("floor", pytest.approx(0.3))


def test_two_bus_saved_at_68_mw_has_the_papers_roots():
    (mode,) = optplace.modes(bifurcate("two-bus", save_at=1.36).case).modes
    assert mode.eigenvalue == pytest.approx(-0.0276 + 0.4075j, abs=1e-4)


def test_a_low_gain_leaves_no_hopf_point():
    result = bifurcate(with_parameters(optplace.load("two-bus"), "static", ka=1))
    assert [p.kind for p in result.points] == ["saddle-node", "singularity-induced"]


def test_the_parts_at_a_saddle_node_are_those_of_the_root_alone():
    point = next(p for p in bifurcate("wscc9").points if p.kind == "saddle-node")
    speeds = [point.participation[f"speed@{bus}"] for bus in (1, 2, 3)]
    assert speeds == pytest.approx([0, 0, 0], abs=1e-6)  # at a root of zero, no rotor slips
    assert sum(point.participation.values()) == pytest.approx(1)


def test_an_impedance_load_gives_no_bifurcation():
    result = bifurcate("two-bus", loads="impedance")
    assert (result.points, result.margin_mw, result.stop) == ([], None, "floor")
    assert all(step.stable for step in result.curve)


def test_unreduced_roots_are_the_reduced_ones_and_fast_stable_ones():
    point = bifurcate("wscc9", xi=1e-8, lowest_voltage=0.85).points[0]
    roots = np.array(point.unreduced_eigenvalues)
    fast = roots[np.abs(roots) > 1e5]
    assert len(fast) == 2 * 9
    assert (fast.real < 0).all()
    for root in point.eigenvalues:
        assert np.abs(roots - root).min() < 1e-3


def swings_grow(case, until):
    """Whether the voltage moves more at the end of a run than after the step that starts it."""
    run = optplace.simulate(case, step={"vref@2": 1e-4}, start=0, until=until, signals="voltage@2")
    first, *_, last = np.array_split(run.signals["voltage@2"], 4)
    return run.time[-1] < until - 1 or np.ptp(last) > np.ptp(first)


def check_either_side(case, until, offset=0.02, **options):
    first = bifurcate(case, lowest_voltage=0.8, **options).points[0]
    for factor, stable in ((1 - offset, True), (1 + offset, False)):
        saved = bifurcate(case, lowest_voltage=0.8, save_at=factor * first.scale, **options).case
        assert optplace.modes(saved).stable == stable
        assert swings_grow(saved, until) != stable


def test_wscc9_is_stable_just_below_its_first_point_and_not_past_it():
    check_either_side("wscc9", 40)


@pytest.mark.slow
def test_so_is_two_area_with_stabilisers(shared_data):
    # Its first point is a 10 Hz Hopf; 2 % past that, the voltages collapse from rounding alone.
    check_either_side("two-area", 3, 0.002, dyr=shared_data / "two-area" / "pss-retuned.dyr")


def test_only_the_chosen_loads_grow_and_generation_keeps_in_step(tmp_path):
    bifurcate("wscc9", buses=5, save_at=1.4, lowest_voltage=0.9, out=tmp_path)
    saved = optplace.load(tmp_path / "case.toml")
    loads = {bus.number: (bus.load_mw, bus.load_mvar) for bus in saved.buses}
    assert [*loads[5], *loads[6]] == pytest.approx([175, 70, 90, 30])
    assert [unit.p_mw for unit in saved.generators[1:]] == pytest.approx(
        [163 * 365 / 315, 85 * 365 / 315]
    )
    assert saved.generators[1].voltage < 1.025  # its reference stays, so its terminal sags


def variants():
    case = optplace.load("wscc9")
    smib = optplace.load("smib")
    loaded = replace(smib.buses[1], load_mw=40, load_mvar=10)
    idle = replace(smib.devices[0], p_mw=None, q_mvar=None, voltage=None)
    stepped_up = replace(case.generators[1], step_up_x=0.02, qmax_mvar=10)
    return {
        "TGOV1": governed(case, "TGOV1", (0.05, 0.5, 9, 0, 2, 7, 0)),
        "GAST": governed(case, "GAST", (0.05, 0.4, 0.1, 3, 9, 2, 9, 0, 0)),
        "HYGOV": governed(case, "HYGOV", (0.05, 0.5, 6, 0.05, 0.5, 0.2, 9, 0, 1, 1.2, 0.2, 0.08)),
        "IEEEG1": governed(
            case, "IEEEG1", (0, 0, 20, 0.1, 0, 0.2, 1, -1, 9, 0, 0.3, 0.3, 0, 7, 0.7, *[0] * 7)
        ),
        "devices": replace(
            case,
            devices=(
                Upfc(site="9-6", p_mw=65),
                Svc(site="8", susceptance_pu=0.1),
                Tcsc(site="5-7", compensation=-0.2),
                Hvdc(site="4-7", p_mw=10),
            ),
            controllers=(Controller(input="vref@2", signal="speed@2", gain=5.0),),
        ),
        "infinite bus": replace(
            smib, buses=(smib.buses[0], loaded, smib.buses[2]), devices=(idle,)
        ),
        "step-up": replace(case, generators=(case.generators[0], stepped_up, case.generators[2])),
        "no machine": replace(case, models=case.models[:4]),
    }


@pytest.mark.parametrize("name", variants())
def test_the_saved_case_has_the_roots_of_the_curve(name):
    options = {"lowest_voltage": 0.96, "loads": "power,current"}
    step = bifurcate(variants()[name], **options).curve[5]
    result = bifurcate(variants()[name], save_at=step.scale, **options)
    roots = [mode.eigenvalue for mode in optplace.modes(result.case).modes]
    expected = [root for root in step.roots if root.imag >= 0]
    assert step.scale > 1.02
    assert np.sort_complex(roots) == pytest.approx(np.sort_complex(expected), abs=1e-5)


def test_a_regulated_upfc_holds_its_order_along_the_curve():
    upfc = Upfc(site="9-6", p_mw=65, regulators=Regulators())
    case = replace(optplace.load("wscc9"), devices=(upfc,))
    saved = bifurcate(case, save_at=1.1, lowest_voltage=0.95).case
    for bus in saved.buses[3:]:  # the power flow, which holds the order, finds the same voltages
        name = f"voltage@{bus.number}"
        run = optplace.simulate(saved, until=0.02, start=0.01, signals=name)
        assert run.signals[name][0] == pytest.approx(bus.vm, abs=1e-7)


def test_a_regulators_limit_is_met_where_its_output_reaches_it():
    case = optplace.load("two-bus")
    exciter = Model(name="SEXS", site="1", values=(1, 1, 2.5, 1.5, 0, 1.45))
    result = bifurcate(replace(case, models=(case.models[0], exciter)))
    (limit,) = result.limits
    assert (limit.name, result.points[0].limit) == ("exciter.efd@1",) * 2
    assert result.stop == "floor"
    saved = bifurcate(case, save_at=limit.scale).case
    assert saved.generators[0].voltage == pytest.approx(1.4 - 1.45 / 2.5, abs=1e-5)


def test_a_case_that_is_already_unstable_has_no_margin():
    result = bifurcate(bifurcate("two-bus", save_at=1.37).case)
    assert (result.unstable_at_start, result.margin_mw) == (True, 0)
    assert "already unstable" in repr(result)
    assert result.points[0].load_mw == pytest.approx(68.6778, abs=1e-3)


def test_a_curve_that_ends_early_says_why_and_keeps_what_was_found():
    case = governed(optplace.load("two-bus"), "TGOV1", (0.05, 0.5, 0.685, 0, 2, 7, 0), "1")
    result = bifurcate(case)
    assert (result.stop, [p.kind for p in result.points]) == ("stuck", ["hopf"])
    assert result.curve[-1].load_mw == pytest.approx(68.5, abs=1e-3)
    assert "governor.valve@1" in repr(result)


def test_a_lighter_load_is_saved_from_the_upper_branch():
    saved = bifurcate("two-bus", save_at=0.8).case
    assert saved.buses[1].load_mw == pytest.approx(40)
    assert saved.generators[0].voltage > 0.861


@pytest.mark.parametrize(
    ("case", "options", "error", "text"),
    [
        ("two-bus", {"save_at": 1.5}, NoSolution, "reaches 1.3735"),
        ("two-bus", {"buses": "1"}, InputError, "no load in service at bus 1"),
        ("two-bus", {"xi": 0}, InputError, "xi"),
        ("smib", {}, InputError, "no load"),
    ],
)
def test_what_cannot_be_done_is_refused(case, options, error, text):
    with pytest.raises(error, match=text):
        bifurcate(case, **options)
