from dataclasses import replace
from math import inf, nan

import pytest

from optplace.cases import Cost, InputError, Upfc
from optplace.cases.sites import Sites
from optplace.cases.validation import require_costs, require_opf_limits


def changed(case, table, change):
    first, *rest = getattr(case, table)
    return replace(case, **{table: (replace(first, **change), *rest)})


@pytest.mark.parametrize(
    ("table", "change", "message"),
    [
        ("buses", {"number": 2}, "buses, row 2: bus 2 is already"),
        ("buses", {"load_mw": nan}, "load_mw: expected a finite number"),
        ("generators", {"bus": 9}, "no bus 9"),
        ("branches", {"to_bus": 1}, "to itself"),
        ("branches", {"r": 0, "x": 0}, "both 0"),
    ],
)
def test_a_bad_record_is_refused(three_bus, table, change, message):
    with pytest.raises(InputError, match=message):
        changed(three_bus(), table, change)


@pytest.mark.parametrize(
    ("table", "change", "message"),
    [
        ("buses", {"vmin": 1.2}, "bus 1: vmin .* is above vmax"),
        ("generators", {"capability": ((0, 5, 1), (9, 5, 1))}, "generator 1: capability"),
        ("generators", {"pmin_mw": 300}, "pmin_mw .* is above"),
        ("generators", {"qmin_mvar": inf}, "both inf"),
        ("generators", {"cost": Cost(points=((1, 1),))}, "two points"),
        ("generators", {"cost": Cost(points=((1, 1), (1, 2)))}, "rising"),
        ("generators", {"cost": Cost(polynomial=(1,), points=((0, 0), (1, 1)))}, "give one"),
        ("branches", {"angle_min_deg": 40}, "branch 1-2: angle_min_deg"),
    ],
)
def test_limits_and_costs_are_checked_on_demand(three_bus, table, change, message):
    case = changed(three_bus(), table, change)
    needs, ignores = (require_costs, require_opf_limits)[:: 1 if "cost" in change else -1]
    ignores(case)
    with pytest.raises(InputError, match=message):
        needs(case)


def test_a_branch_out_of_service_needs_no_impedance(three_bus):
    case = three_bus("0.01 0.1 0.02 120 0 0 0 0 1", "0 0 0 120 0 0 0 0 0")
    assert not case.branches[0].in_service


@pytest.mark.parametrize(
    ("sites", "message"),
    [(["1-7"], "transformer"), (["1-2:2"], "no circuit 2"), (["1-2", "2-1"], "two devices")],
)
def test_a_device_needs_a_line_of_its_own(three_bus, sites, message):
    with pytest.raises(InputError, match=message):
        replace(three_bus(), devices=[Upfc(site=site) for site in sites])


def test_repeated_labels_still_give_each_record_a_name(three_bus):
    case = three_bus()
    sites = Sites(
        replace(
            case,
            branches=[replace(case.branches[0], circuit=label) for label in "112"],
            generators=[replace(case.generators[0], id=label) for label in "aA"],
        )
    )
    assert [site.name for site in sites.lines()] == ["1-2", "1-2:3", "1-2:2"]
    assert [sites.line_end(site.name).branch for site in sites.lines()] == [0, 1, 2]
    assert [sites.generator(sites.generator_name(index)) for index in (0, 1)] == [0, 1]
