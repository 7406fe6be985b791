"""A load level that repeats, or has a weight, counts for more in every mean."""

import numpy as np
import pytest

import optplace
from optplace._options.commands import Placement
from optplace._studies.place.study import placement_problem
from small_grids import CORRIDOR, in_words, written


@pytest.mark.parametrize(
    "scale", ["0.5,0.5,1,0.5", [0.5, "0.50", 0.5, 1], {0.5: 3, 1: 1}, "0.5=0.75,1=0.25"]
)
def test_the_cost_is_the_weighted_mean(tmp_path, scale):
    result = optplace.opf(written(tmp_path, CORRIDOR), scale=scale)
    assert result.value == pytest.approx(0.75 * 600 + 0.25 * 1200, abs=1e-3)
    light, full = result.to_dict()["scenarios"]
    assert light["weight"] == 3 * full["weight"]
    assert "the weighted mean of 2 scenarios" in in_words(result)


def test_the_worst_takes_no_weights():
    weighted, alone = (
        optplace.opf("pjm5", objective="congestion", scale=scale) for scale in ({0.5: 9, 1: 1}, 1)
    )
    assert weighted.value == pytest.approx(alone.value)


def test_a_flow_averages_its_losses_by_weight():
    light, full = (optplace.flow("ieee14", scale=scale).losses_mw for scale in (0.5, 1))
    result = optplace.flow("ieee14", scale={0.5: 3, 1: 1})
    assert f"average {0.75 * light + 0.25 * full:.4f} MW" in in_words(result)


def test_the_estimates_of_guided_search_are_weighted():
    def worth(scale):
        case, options = optplace.load("pjm5"), Placement(scale=scale)
        return placement_problem(case, options).baseline.estimated_benefit

    light, full = worth(0.5), worth(1)
    assert not np.allclose(light, full)
    assert worth({0.5: 3, 1: 1}) == pytest.approx(0.75 * light + 0.25 * full)


@pytest.mark.usefixtures("without_figures")
@pytest.mark.parametrize("scale", [{0.5: 3, 1: 1}, "0.5,0.5,0.5,1"])
def test_weights_survive_the_study_file(tmp_path, scale):
    first = optplace.place(written(tmp_path, CORRIDOR), scale=scale, out=tmp_path / "study")
    again = optplace.run(tmp_path / "study")
    assert first.baseline == again.baseline == pytest.approx(750, abs=1e-3)


@pytest.mark.parametrize(
    "scale", ["1=0", "1=-2", "1=", "1=x", {1: None}, {0: 1}, {}, "1=1e308,2=1e308"]
)
def test_a_bad_weight_is_refused(scale):
    with pytest.raises(optplace.InputError, match="scale"):
        optplace.flow("pjm5", scale=scale)


def test_too_many_scenarios_are_refused():
    with pytest.raises(optplace.InputError, match="140,000 scenarios; the limit is"):
        optplace.opf("pjm5", scale=np.linspace(0.5, 1, 20_000), outage="all")
