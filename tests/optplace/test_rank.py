"""Loss sensitivities against finite differences of the power flow."""

from dataclasses import replace

import pytest

from optplace import InputError, flow, load, rank
from optplace.cases.devices import B2b, Hvdc, Svc, Tcsc, Upfc

STEP = 1e-5
NUDGED = {
    "in-phase": lambda site, by: Upfc(site=site, series_pu=abs(by), series_deg=180 * (by < 0)),
    "quadrature": lambda site, by: Upfc(site=site, series_pu=STEP, series_deg=90 * by / STEP),
    "shunt": lambda site, by: Upfc(site=site, shunt_pu=by),
    "reactance": lambda site, by: Tcsc(site=site, compensation=by),
    "susceptance": lambda site, by: Svc(site=site, susceptance_pu=by),
}
PRESENT = (
    Upfc(site="2-4", p_mw=55),
    B2b(site="2-5", p_mw=35, q_mvar=7),
    Hvdc(site="1-14", p_mw=10, to_voltage=1, rating_mva=50, loss_percent=(0.3, 0.3, 0.4)),
)


@pytest.mark.parametrize("present", [(), PRESENT])
@pytest.mark.parametrize("device", ["upfc", "tcsc", "svc"])
def test_derivatives_match_finite_differences(device, present):
    case = replace(load("ieee14-vsc"), devices=present)
    ranking = rank(case, device=device).ranking
    assert [e.value for e in ranking] == sorted((abs(e.derivative) for e in ranking), reverse=True)
    for entry in ranking[:: len(ranking) // 9]:
        name, site = entry.name.split("@")
        up, down = (
            flow(replace(case, devices=(*present, NUDGED[name](site, by))), tolerance=1e-12)
            for by in (STEP, -STEP)
        )
        slope = (up.losses_mw - down.losses_mw) / (2 * STEP)
        assert entry.derivative == pytest.approx(slope, abs=1e-4)


def test_input_and_candidates_narrow_the_ranking():
    result = rank("ieee14-vsc", input="quadrature", candidates="1-5,4-2")
    names = {row["name"] for row in result.to_dict()["ranking"]}
    assert names == {"quadrature@1-5", "quadrature@4-2"}
    assert "MW per pu" in repr(result)


@pytest.mark.parametrize("index", ["observability", "residue"])
def test_an_empty_list_of_signals_means_the_usual_one(index):
    options = {"index": index, "candidates": "7-8"}
    usual = rank("wscc9", signal="power", **options).ranking
    assert rank("wscc9", signal="", **options).ranking == usual


def test_new_links_are_not_passed_off_as_back_to_back():
    options = {"index": "residue", "candidates": "7-8"}
    asked, given = (rank("wscc9", device=kind, **options) for kind in ("b2b", "hvdc"))
    assert asked.ranking == given.ranking
    assert ("new HVDC link" in asked.warnings[0], given.warnings) == (True, [])


def test_an_unknown_input_names_the_nearest():
    with pytest.raises(InputError, match="Did you mean 'in-phase'"):
        rank("ieee14-vsc", input="inphase")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"device": "hvdc"}, "For hvdc, choose one of the indices"),
        ({"index": "residue", "input": "vref"}, "give --device pss"),
    ],
)
def test_a_device_that_does_not_fit_says_what_would(options, message):
    with pytest.raises(InputError, match=message):
        rank("wscc9", **options)
