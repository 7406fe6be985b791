"""A bad value is refused, and a good one that a study does not use gets a warning."""

from functools import partial

import pytest

import optplace

COMPARE = partial(optplace.compare, "place", runs=2, budget=2)


@pytest.mark.parametrize("study", [optplace.place, COMPARE])
@pytest.mark.parametrize(
    ("name", "value"),
    [("time_constant", "soon"), ("washout", -1), ("ratio", 0.5), ("limit", 0), ("years", 0)],
)
def test_a_bad_value_is_refused_by_a_placement(study, name, value):
    with pytest.raises(optplace.InputError, match=name):
        study("pjm5", **{name: value})


@pytest.mark.parametrize(("name", "value"), [("years", -1), ("interest", 8), ("price", "dear")])
def test_a_bad_value_is_refused_by_an_opf_without_devices(name, value):
    with pytest.raises(optplace.InputError, match=name):
        optplace.opf("pjm5", objective="total-cost", **{name: value})


@pytest.mark.parametrize(("name", "value"), [("series_max", -1), ("solver", "no-such-solver")])
def test_a_bad_value_is_refused_for_a_stabiliser(name, value):
    with pytest.raises(optplace.InputError, match=name):
        optplace.place("wscc9", device="pss", **{name: value})


def test_a_good_value_that_is_not_used_gets_a_warning():
    (warning,) = optplace.place("pjm5", washout=5, years=20).warnings
    assert "no effect: years and washout" in warning
    (warning,) = optplace.place("pjm5", algorithm="exhaustive", candidates="1-2", seed=4).warnings
    assert "no effect: seed" in warning
    for sites in ((), "1-2"):
        (warning,) = optplace.opf("pjm5", at=sites, interest=0.05).warnings
        assert "no effect: interest" in warning


def test_a_value_that_is_used_gets_none():
    assert not optplace.place("pjm5", objective="total-cost", years=20, candidates="5-4").warnings


def test_a_comparison_names_the_options_that_it_leaves_idle():
    brief = {"runs": 2, "budget": 2, "workers": 1}
    idle = {"lost_load": 5, "redispatch": 0.1, "periods": 3, "years": 5}
    said = " ".join(optplace.compare("place", "pjm5", **idle, **brief).warnings)
    assert all(name in said for name in idle)
    said = " ".join(optplace.compare("tune", "wscc9", pss=2, fault=7, **brief).warnings)
    assert "no effect: fault" in said


def test_a_profile_whose_rows_shed_nothing_has_no_use_for_the_price():
    year = {"objective": "loadability", "profile": {"load": [0.9]}, "workers": 1}
    assert optplace.opf("pjm5", lost_load=5, **year).warnings == [
        "loadability sheds no load, so these have no effect: lost_load."
    ]
