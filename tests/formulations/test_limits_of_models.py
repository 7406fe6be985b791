"""Limits that leave no room freeze their block in every study, and swapped ones are put back."""

import re
from dataclasses import replace

import casadi
import numpy as np
import pytest

import optplace
from one_machine import MODELS, distance, figures, roots_at_rest, system
from optplace.cases import Controller, Model
from optplace.cases.devices import Hvdc, Svc, Tcsc, Upfc

# Listed here from the field names, by a rule other than the code's own.
PAIRS = [
    (name, re.sub("max$", "min", high).replace("uo", "uc").replace("vcu", "vcl"), high)
    for name in MODELS
    if name != "CSVGN1"  # it has no machine
    for high in figures(name)
    if re.search("max$|^uo$|^vcu$", high) and high not in ("vbmax", "vgmax", "vhmax")
]
# Their supplies or rectifiers still feel the machine when the regulator is frozen.
FED_BY_THE_MACHINE = ("SCRX", "ESST3A", "ESST4B", "EXPIC1", "EXAC1", "EXAC2", "ESAC1A", "ESAC6A")
PSS = {"ics": 1, "t1": 0.3, "t2": 0.04, "t3": 0.3, "t4": 0.04, "t5": 10, "t6": 10, "ks": 1}


def roots(case):
    return np.sort_complex([mode.eigenvalue for mode in optplace.modes(case).modes])


def with_pss(case, site, **limits):
    given = dict.fromkeys(figures("IEEEST"), 0.0) | PSS | limits
    return replace(case, models=(*case.models, Model(name="IEEEST", site=site, parameters=given)))


@pytest.mark.parametrize(("name", "low", "high"), PAIRS)
def test_swapped_limits_are_swapped_back(name, low, high):
    given = figures(name)
    swapped = system(name, **{low: given[high], high: given[low]})
    (warning,) = swapped.warnings
    assert re.search(f"{name} at 1 has {low} = .* above {high} = .*swapped back", warning)
    ours, right = swapped.finish(), system(name).finish()
    assert str(ours.f) + str(ours.g) == str(right.f) + str(right.g)


@pytest.mark.parametrize(("name", "low", "high"), PAIRS)
def test_equal_limits_leave_the_roots_of_a_machine_without_the_model(name, low, high):
    # These would still act, by paths that pass no limit.
    bypasses = {"TGOV1": {"dt": 0}, "GAST": {"dturb": 0}, "HYGOV": {"dturb": 0}}
    bypasses["ESST1A"] = {"klr": 0}
    bypasses["PSS2B"] = {"vs1min": {"ics2": 0}, "vs2min": {"ics1": 0}}.get(low, {})
    built = system(name, **bypasses.get(name, {}) | {low: 1.0, high: 1.0})
    assert any("is frozen" in warning for warning in built.warnings)
    found = roots_at_rest(built)
    assert np.abs(found).min() > 1e-3
    if name in FED_BY_THE_MACHINE:
        built = system(name, **{low: 1.0, high: 1.0})
        dae = built.finish()
        assert not casadi.depends_on(
            casadi.vertcat(dae.f, dae.g), built.builder.parameter("vref@1")
        )
        return
    bare = roots_at_rest(system("SEXS" if MODELS[name].role == "stabiliser" else "GENROU"))
    assert distance(bare, found) < 1e-7
    assert distance(found, bare) < 1e-7


@pytest.mark.parametrize("tf", [0.06, 0])
def test_a_gate_that_cannot_move_is_frozen(tf):
    built = system("HYGOV", velm=0, dturb=0, tf=tf)
    assert "gate_rate@1 is frozen" in built.warnings[0]
    assert distance(roots_at_rest(built), roots_at_rest(system("GENROU"))) < 1e-7


@pytest.mark.parametrize(
    ("name", "zeros"), [("IEEEST", "vcu"), ("IEEEST", "vcu vcl"), ("IEEET1", "vrmax vrmin")]
)
def test_a_zero_that_means_no_limit_freezes_and_swaps_nothing(name, zeros):
    built = system(name, **dict.fromkeys(zeros.split(), 0.0), **{"e2": 9} if "vr" in zeros else {})
    assert built.warnings == []


def test_a_start_on_a_limit_is_named():
    (warning,) = system("IEEEST", lsmax=0).warnings
    assert "stabiliser.output@1 starts on a limit" in warning


@pytest.mark.slow
def test_every_study_sees_a_stabiliser_without_room_as_absent():
    bare = optplace.load("smib")
    assert optplace.modes(with_pss(bare, "1", lsmax=0.1, lsmin=-0.1)).stable
    case = with_pss(bare, "1")
    assert roots(case) == pytest.approx(roots(bare))
    run = optplace.simulate(case, step={"vref@1": 1e-3})
    assert not run.stable
    wscc9 = optplace.load("wscc9")
    for study, options, figure in (
        (optplace.modes, {}, lambda r: r.modes[0].damping),
        (optplace.rank, {"index": "residue", "device": "pss"}, lambda r: r.ranking[0].value),
        (optplace.tune, {"pss": 3, "budget": 20, "workers": 1}, lambda r: r.baseline),
        (optplace.bifurcate, {"lowest_voltage": 0.85}, lambda r: r.points[0].scale),
    ):
        frozen = study(with_pss(wscc9, "2"), **options)
        assert figure(frozen) == pytest.approx(figure(study(wscc9, **options)))
        assert any("stabiliser.output@2 is frozen" in each for each in frozen.warnings)
    assert any("stabiliser.output@1 is frozen" in each for each in run.warnings)


@pytest.mark.parametrize(
    ("device", "name"),
    [
        (Upfc(site="9-6", series_max_pu=0), "quadrature@9-6"),
        (Upfc(site="9-6", shunt_max_pu=0), "shunt@9-6"),
        (Tcsc(site="9-6", compensation_min=0, compensation_max=0), "reactance@9-6"),
        (Svc(site="9", susceptance_min_pu=0, susceptance_max_pu=0), "susceptance@9"),
        (Hvdc(site="5-9", rating_mva=1e-4), "order@5-9"),
    ],
)
def test_a_device_without_a_rating_damps_nothing(device, name):
    case = replace(optplace.load("wscc9"), devices=(device,))
    loop = Controller(input=name, signal="speed@2", gain=20)
    closed = optplace.modes(replace(case, controllers=(loop,)))
    assert closed.modes[0].eigenvalue == pytest.approx(-0.1908 + 8.3672j, abs=0.004)
    assert any("is frozen" in each for each in closed.warnings)


def test_no_input_leads_where_none_reaches_the_mode():
    case = optplace.load("wscc9")
    stuck = {"vr_min": 0, "vr_max": 0}
    models = [
        replace(m, parameters=m.parameters | stuck) if m.name == "ieee-type-1" else m
        for m in case.models
    ]
    ranked = optplace.rank(replace(case, models=models), index="residue", device="pss")
    assert "none reaches" in str(ranked)


def test_many_records_with_one_fault_give_one_short_warning():
    case = optplace.load("nets68")
    sites = [model.site for model in case.models if model.name == "GENROU"]
    models = [
        Model(name=name, site=site, values=(0.05, 0.5, 0, 99, 2, 7, 0))
        for site in sites
        for name in ("TGOV1", "STRANGE")
    ]
    models += [Model(name="TGOV1", site=str(bus)) for bus in range(100, 400)]
    case = replace(case, models=(*case.models, *models))
    with pytest.raises(optplace.InputError, match=r"STRANGE \(16, at [^)]*13 more\)\. Known"):
        optplace.modes(case)
    unknown, absent, swapped = optplace.modes(case, skip_unknown=True).warnings[:3]
    assert "STRANGE (16, at" in unknown
    assert absent.endswith("and 296 more (300 in all).")
    assert swapped.endswith("16 in all.")
    assert max(map(len, (unknown, absent, swapped))) < 300
