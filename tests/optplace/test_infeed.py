import math

import numpy as np
import pytest

from figures import quoted
from optplace import InputError, infeed, run
from optplace.formulations.infeed import curves

PAPER = {"escr": "1,2", "rating": "1,0.5", "tie": "1-2=0.6"}
EQUAL = {"escr": [1, 3], "tie": ["1-2=0.6"]}


@pytest.mark.parametrize(
    ("options", "jacobian", "eigenvalues", "limits"),
    [
        (PAPER, [[0.0794, -0.5785], [-0.28925, 0.5422]], [-0.15918, 0.78078], [1.0322, 0.9308]),
        (EQUAL, [[0.32186, -0.24219], [-0.24219, 0.61249]], [0.18474, 0.74961], [1.1744, 1.1095]),
    ],
)
def test_reference_values(options, jacobian, eigenvalues, limits):
    keys = infeed(**options).to_dict()
    assert np.array(keys["jacobian"]) == pytest.approx(np.array(jacobian), abs=1e-4)
    assert keys["eigenvalues"] == pytest.approx(eigenvalues, abs=1e-4)
    found = [keys[name]["current_limits"][0] for name in ("standard", "modal")]
    assert found == pytest.approx(limits, abs=1e-4)
    assert (keys["standard"]["stable"], keys["modal"]["stable"]) == (True, eigenvalues[0] > 0)
    critical = 1.455421
    assert (keys["rated_q"], keys["critical_escr"]) == pytest.approx((0.540179, critical), abs=1e-6)
    if options is PAPER:
        quoted("| Critical ESCR | {} | {} |", critical, keys["critical_escr"])
        quoted("| Eigenvalues of J | {}, {} | {}, {} |", *eigenvalues, *keys["eigenvalues"])
        quoted("and modal limits | {}, {} | {}, {} |", *limits, *found)


@pytest.mark.parametrize("gamma", [10, 18, 30])
@pytest.mark.parametrize("dx", [0.02, 0.075, 0.15])
def test_critical_escr_has_its_closed_form(gamma, dx):
    g = math.radians(gamma)
    end = math.acos(math.cos(g) - 2 * dx)
    q = (2 * (end - g) + math.sin(2 * g) - math.sin(2 * end)) / (
        math.cos(2 * g) - math.cos(2 * end)
    )
    expected = -q + 1 / math.tan((math.pi / 2 - end) / 2)
    assert infeed(escr=3, gamma=gamma, dx=dx).critical_escr == pytest.approx(expected, abs=1e-8)


def test_voltage_sensitivity_changes_sign_at_the_critical_escr():
    weak, near, strong = infeed(escr="1.45,1.46,1000").to_dict()["voltage_sensitivity"]
    assert weak < -10 < 10 < near
    assert strong == pytest.approx(1 / 1000, rel=0.01)


@pytest.mark.parametrize("seed", range(5))
def test_modal_limit_comes_first_with_three_links(seed):
    random = np.random.default_rng(seed)
    ties = [f"{ends}={random.uniform(0.2, 2)}" for ends in ("1-2", "2-3", "1-3")]
    result = infeed(escr=random.uniform(1.5, 4, 3), rating=[1, 0.5, 1.5], tie=ties)
    assert np.all(np.less(result.modal.current_limits, result.standard.current_limits))


def test_a_link_has_no_modal_limit_beside_an_unstable_one():
    limits = infeed(escr="1,3").modal.current_limits
    assert limits[0] < 1
    assert limits[1] is None


def test_untied_links_have_the_boundaries_of_single_links():
    result = infeed(escr="2,3")
    links, rated = result._links, result._rated
    points = curves.escr_boundaries(links, rated, (0, 1), 4)["modal"]
    assert [point.escr.min() for point in points] == pytest.approx([1.455421] * 81, abs=1e-6)
    points = curves.current_boundaries(links, rated, (0, 1))["modal"]
    shares = [max(point.currents / result.standard.current_limits) for point in points]
    assert shares == pytest.approx([1] * 41)


@pytest.mark.parametrize(
    ("options", "outcome"),
    [
        ({"control": "power,current", "step": "1=0.0005"}, "holds"),
        ({"step": "1=0.0005"}, "collapses"),
        ({"control": "power,current", "step": "1=0.002"}, "collapses"),
        ({"step": "1=0.0005", "until": 0.5}, "undecided"),
    ],
)
def test_step(options, outcome):
    response = infeed(**PAPER, **options).response
    assert response["outcome"] == outcome
    if outcome == "holds":
        assert response["powers"][0][-1] == pytest.approx(1.0005, abs=1e-6)
        assert set(response["currents"][1]) == {1}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"escr": None}, "escr: give"),
        ({"escr": "1,-2"}, "above 0"),
        ({"rating": "1"}, "one for each link"),
        ({"tie": "1-3=0.6"}, "no link 3"),
        ({"tie": "1-1=0.6"}, "itself"),
        ({"tie": ["1-2=1", "2-1=1"]}, "twice"),
        ({"tie": "1-2"}, "reactance"),
        ({"gamma": 90}, "below 90"),
        ({"dx": 7.5}, "dx: expected less"),
        ({"control": "power,curent"}, "current"),
        ({"control": "power,current", "step": "2=0.1"}, "current control"),
        ({"step": "1=0"}, "in size"),
    ],
)
def test_bad_input(options, message):
    with pytest.raises(InputError, match=message):
        infeed(**PAPER | options)


@pytest.mark.slow
def test_a_saved_study_runs_again(tmp_path):
    result = infeed(**PAPER, step="1=0.0005", out=tmp_path)
    figures = {path.stem for path in tmp_path.glob("*.svg")}
    assert figures == {"power-curves", "boundaries", "power-surface", "response"}
    assert run(tmp_path).to_dict() == result.to_dict()
