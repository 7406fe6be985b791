import pickle

import numpy as np
import pytest

import optplace
from optplace._studies.shared.running.shown_options import shown_options

STUDIES = {
    "flow": lambda: optplace.flow("pjm5"),
    "opf": lambda: optplace.opf("pjm5"),
    "place": lambda: optplace.place("pjm5", budget=1, workers=1),
    "rank": lambda: optplace.rank("wscc9", index="residue", candidates="7-8"),
    "modes": lambda: optplace.modes("wscc9"),
    "tune": lambda: optplace.tune("wscc9", pss=2, budget=10, workers=1),
    "simulate": lambda: optplace.simulate("smib", until=0.1),
    "bifurcate": lambda: optplace.bifurcate("two-bus", lowest_voltage=0.6),
    "infeed": lambda: optplace.infeed(escr=[2, 3]),
}


@pytest.fixture(scope="module")
def results():
    return {name: study() for name, study in STUDIES.items()}


def public(value):
    return {name for name in dir(value) if not name.startswith("_")}


@pytest.mark.parametrize("name", STUDIES)
def test_a_result_survives_pickling(name, results):
    copy = pickle.loads(pickle.dumps(results[name]))
    assert (copy.to_dict(), str(copy)) == (results[name].to_dict(), str(results[name]))


@pytest.mark.parametrize("name", STUDIES)
def test_results_are_equal_if_they_say_the_same(name, results):
    again = STUDIES[name]()
    assert [other for other, result in results.items() if result == again] == [name]
    again.warnings.append("Another.")
    assert again not in (results[name], None)


def test_pickled_modes_still_give_their_state_space(results):
    copy = pickle.loads(pickle.dumps(results["modes"]))
    roots = np.linalg.eigvals(copy.state_space("vref@2", "speed@2").A)
    assert np.abs(roots - copy.modes[0].eigenvalue).min() < 1e-8


def test_the_parts_of_a_result_show_no_workings(results):
    assert public(results["place"].best) == {"value", "devices"}
    assert public(results["tune"].best) == {"value", "damping", "controllers", "effort", "loops"}
    assert public(results["bifurcate"].curve[0]) - {"stable", "roots"} == {
        "scale",
        "load_mw",
        "voltage",
        "bus",
    }


@pytest.mark.parametrize(
    ("name", "shown", "hidden"),
    [
        ("place", {"objective", "count", "solver"}, {"washout", "years", "skip_unknown"}),
        ("opf", {"objective", "solver"}, {"device", "interest", "verbose"}),
        ("tune", {"washout", "pss", "skip_unknown"}, {"band"}),
        ("simulate", {"until"}, {"start", "fault_reactance"}),
        ("infeed", {"gamma"}, {"time_constant"}),
    ],
)
def test_a_report_shows_only_the_options_that_matter(name, shown, hidden, results):
    assert shown_options(results[name]).keys() & (shown | hidden) == shown


def test_numpy_values_count_as_plain_ones():
    assert optplace.flow("pjm5", scale=np.array(0.9)).losses_mw == (
        optplace.flow("pjm5", scale=0.9).losses_mw
    )
    with pytest.raises(optplace.InputError, match="band does not apply"):
        optplace.place("pjm5", band=np.array([0.2, 2]))
    with pytest.raises(optplace.InputError, match="target: expected a number above 0"):
        optplace.place("pjm5", target=0)
