"""Damping, eigenvalues, convergence and angles, as a report shows them."""

import cmath
import csv
import io
import math
import re
from dataclasses import replace

import numpy as np
import pytest
from matplotlib.patches import FancyArrowPatch
from scipy.optimize import linear_sum_assignment

import optplace
from optplace._report.page import report_files
from optplace._report.table import as_csv
from optplace._studies.shared.searching.convergence import is_flat
from optplace._studies.tune.moves import followed_moves, sure_moves
from optplace.cases.dynamics import Controller, Model
from reports import facts_of, page_of, studied, text_of


@pytest.fixture(scope="module")
def tuned():
    return optplace.tune("two-area", pss="1", budget=20, workers=1)


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["modes", "tune", "damping", "rank", "compare tune"])
def test_damping_is_never_a_percentage(kind, tmp_path_factory):
    result, _ = studied(kind, tmp_path_factory.getbasetemp())
    for text in (text_of(page_of(result, figures=True)), repr(result)):
        assert "amping" in text
        assert "%" not in text


def test_a_line_of_equal_damping_has_the_ratio_that_it_is_labelled_with():
    axes = optplace.modes("wscc9").plot("eigenvalues").axes[0]
    assert len(axes.texts) > 3
    for text in axes.texts:
        real, hertz = text.xy
        assert float(text.get_text()) == pytest.approx(-real / math.hypot(real, math.tau * hertz))


def roots_as_the_gains_rise(case):
    idle = replace(case, controllers=[replace(loop, gain=0) for loop in case.controllers])
    opened, closed = (optplace.modes(each).state_space().A for each in (idle, case))
    starts = roots = np.linalg.eigvals(opened)
    for share in np.linspace(0, 1, 300) ** 2:
        found = np.linalg.eigvals(opened + share * (closed - opened))
        roots = found[linear_sum_assignment(np.abs(roots[:, None] - found) ** 2)[1]]
    return starts, roots


@pytest.mark.slow
def test_a_swing_without_a_clear_heir_is_followed_by_its_root(tuned):
    starts, roots = roots_as_the_gains_rise(tuned.case)
    moves = followed_moves(tuned._assessment, sure=[])
    assert len(moves) == 3  # four machines have three swings
    for start, end in ([mode.eigenvalue for mode in pair] for pair in moves):
        assert roots[np.abs(starts - start).argmin()] == pytest.approx(end, abs=1e-6)


@pytest.mark.slow
def test_an_arrow_ends_where_the_root_goes_as_the_gain_rises(tuned):
    starts, roots = roots_as_the_gains_rise(tuned.case)
    patches = tuned.plot("eigenvalues").axes[0].patches
    arrows = [each._posA_posB for each in patches if isinstance(each, FancyArrowPatch)]
    assert len(arrows) == 2  # the inter-area swing, and that of the stabiliser's own area
    moves = [[complex(real, math.tau * hertz) for real, hertz in arrow] for arrow in arrows]
    linked = sure_moves(tuned._assessment.effect)
    assert len(linked) > 3  # also the far area's swing, which stays, and an exciter's mode
    for start, end in moves + [[mode.eigenvalue for mode in pair] for pair in linked]:
        assert roots[np.abs(starts - start).argmin()] == pytest.approx(end, abs=1e-6)


@pytest.mark.slow
def test_a_swing_with_two_like_heirs_gets_no_arrow(tuned):
    effect = tuned._assessment.effect
    before, heir = max(effect.pairs, key=lambda p: abs(p.after.eigenvalue - p.before.eigenvalue))
    twin = replace(heir, eigenvalue=2 * before.eigenvalue - heir.eigenvalue)
    assert (before, heir) in sure_moves(effect)
    assert (before, heir) not in sure_moves(replace(effect, after=[*effect.after, twin]))


@pytest.mark.parametrize(
    ("history", "before", "flat"),
    [
        ([5, 5, 5], 9, True),
        ([None, 6645, 6636, 6630], 8208, True),
        ([None, 7000, 6630], 8208, False),
        ([6645, 6630], None, False),
        ([6630, 6630 - 1e-9], None, True),
        ([0.08, 0.18], 0.02, False),
    ],
)
def test_which_searches_are_flat(history, before, flat):
    assert is_flat(history, before) is flat


@pytest.mark.slow
def test_a_flat_convergence_is_left_out_of_the_page_alone():
    result = optplace.place("pjm5", candidates="1-5", workers=1)
    assert len(result.plot("convergence").axes) == 1
    for history, is_shown in ((result.history, False), ([result.baseline, *result.history], True)):
        result.history, report = history, result._full_report()
        charts = [chart for chart in result._charts() if chart.name == "convergence"]
        files = report_files(report._replace(charts=charts))
        assert ("Convergence" in files["report.html"]) is is_shown
        assert "convergence.svg" in files


def rotor_angles(case):
    """At rest, a rotor lies along V + j xq I. The machines stand at the first buses, in order."""
    flow = optplace.flow(case).to_dict()
    v = np.array([cmath.rect(bus["vm"], math.radians(bus["va_deg"])) for bus in flow["buses"][:3]])
    s = np.array([complex(unit["p_mw"], unit["q_mvar"]) for unit in flow["generators"]]) / 100
    xq = np.array([model.parameters["xq"] for model in case.models if model.name == "two-axis"])
    return np.angle(v + 1j * xq * (s / v).conj(), deg=True)


def test_the_table_of_angles_is_the_figures():
    result = optplace.simulate("wscc9", step="load@5=-60", until=4)
    assert result.signals["angle@2"][-1] > 400  # without governors, all drift together
    tables = {table.name: table for table in result._tables()}
    rows = tables["angles"].rows
    start = rotor_angles(optplace.load("wscc9"))
    assert [row["start"] for row in rows] == pytest.approx(start - start.mean(), abs=1e-4)
    for row, line in zip(rows, result.plot().axes[1].lines, strict=True):
        curve = line.get_ydata()
        assert list(row.values()) == [line.get_label(), curve[0], min(curve), max(curve), curve[-1]]
    for text in (repr(result), text_of(page_of(result))):
        shown = re.findall(r"angle@\d +(\S+) +(\S+) +(\S+) +(\S+)", text)
        figures = np.array([list(row.values())[1:] for row in rows])
        assert np.array(shown, float) == pytest.approx(figures, abs=0.05)
    # The file is as release 0.1.0 wrote it.
    filed = {row["signal"]: row for row in csv.DictReader(io.StringIO(as_csv(tables["signals"])))}
    assert float(filed["angle@2"]["end"]) == result.signals["angle@2"][-1]


def test_angles_are_measured_from_an_infinite_bus():
    result = optplace.simulate("smib", fault=1, clear=1.02, until=1.5)
    machine, bus = next(table for table in result._tables() if table.name == "angles").rows
    assert bus["least"] == bus["most"] == 0
    assert machine["most"] == pytest.approx(result.to_dict()["separation"]["degrees"], abs=0.01)


def test_a_simulation_names_the_controllers_in_service():
    case = optplace.load("two-area")
    assert "none" in facts_of(page_of(optplace.simulate(case, until=0.1)))["Damping controllers"]
    figures = (0, 0, 0, 0, 0, 0, 0, 0, 0.05, 0.02, 3, 5.4, 10, 10, 20, 0.2, -0.05, 0, 0)
    stabiliser = Model(name="IEEEST", site="4", values=(1, *figures[1:]))
    loop = Controller(input="vref@2", signal="speed@2", gain=12.5, t1=0.3, t2=0.03, limit=0.07)
    both = replace(case, controllers=[loop], models=[*case.models, stabiliser])
    page = page_of(optplace.simulate(both, until=0.1))
    shown = text_of(page.partition("In service")[2].partition("What was studied")[0])
    assert "vref@2 speed@2 12.50 10 0.3000 0.0300 0.0000 0.0000 0.07" in shown
    assert re.search("4 IEEEST .*t4 5.4, .*ks 20", shown)
    assert "Damping controllers" not in facts_of(page)


def test_a_machine_has_one_colour_for_its_speed_and_its_angle():
    figure = optplace.simulate("ne39", fault=16, until=2).plot("response")
    speeds, angles = (
        {
            line.get_label().partition("@")[2]: line.get_color()
            for line in axes.lines
            if "@" in line.get_label()
        }
        for axes in figure.axes
    )
    assert 1 < len(speeds) < 10  # of its ten machines
    assert speeds == angles
