"""Reports and figures show the study's own figures, and users' text as it is."""

import csv
import io
from dataclasses import replace
from itertools import combinations
from xml.etree import ElementTree

import matplotlib as mpl
import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg

import optplace
from optplace._report.figures import as_svg, inline, stacked
from optplace._report.page import report_files
from optplace._report.report import Chart
from optplace._report.table import as_csv
from optplace._studies.shared.watch import Interrupted
from optplace.cases.dc import Converter, DcBranch, DcBus
from studying import ctrl_c_at

PJM = optplace.load("pjm5")
NAMES = ["<script>", "=1+1", "[red]", "$x_$", "東京"]


def texts(svg):
    return [element.text for element in ElementTree.fromstring(svg).iterfind(".//{*}text")]


def labels(result):
    return {text.get_text() for text in result.plot("network").axes[0].texts}


@pytest.fixture(scope="module")
def placed():
    return optplace.place(PJM, budget=3)


@pytest.mark.filterwarnings("error")
def test_names_stay_text():
    buses = [replace(bus, name=name) for bus, name in zip(PJM.buses, NAMES, strict=True)]
    result = optplace.flow(replace(PJM, name=" ".join(NAMES), buses=buses))
    files = report_files(result._full_report())
    for page in (files["report.html"], result._repr_html_()):
        assert "<script" not in page
        assert all(f">{name}</td>" in page for name in ["&lt;script&gt;", *NAMES[1:]])
    assert " ".join(NAMES) in texts(files["network.svg"])
    assert {f"{n} {name}" for n, name in enumerate(NAMES, 1)} <= set(texts(files["voltages.svg"]))
    table = next(table for table in result._tables() if table.name == "buses")
    cells = [row["name"] for row in csv.DictReader(io.StringIO(as_csv(table)))]
    assert cells == ["<script>", "'=1+1", *NAMES[2:]]
    assert all(repr(result).count(name) == 2 for name in NAMES)
    assert result.plot("voltages")._repr_png_().startswith(b"\x89PNG")


def test_a_control_character_leaves_the_svg_readable():
    network = optplace.flow(replace(PJM, name="a\x01b"))._charts()[0]
    assert "a\\x01b" in texts(as_svg(network))


def test_inlining_renames_ids_but_not_text():
    title = 'a id="b" url(#c)'
    element = inline(as_svg(Chart("a", "", "", lambda figure: figure.subplots().set_title(title))))
    assert title in texts(element)
    assert 'id="figure_1"' not in element


@pytest.mark.parametrize(("kind", "true_type"), [("pdf", b"/FontFile2"), ("ps", b"/FontType 42")])
def test_a_figure_for_a_journal_may_have_any_letter(kind, true_type):
    figure = stacked([Chart("a", "56% → 92% at Łódź", "", lambda figure: None)])
    figure.savefig(file := io.BytesIO(), format=kind)
    assert true_type in file.getvalue()  # its one font is not of Type 3


def test_a_log_axis_has_plain_labels():
    chart = Chart("a", "", "", lambda figure: figure.subplots().semilogy([0.01, 100]))
    assert {"0.01", "1", "100"} <= set(texts(as_svg(chart)))
    figure = stacked([chart])
    figure.savefig(io.BytesIO())
    assert "0.01" in [label.get_text() for label in figure.axes[0].get_yticklabels()]


def test_a_figure_is_the_same_whatever_the_callers_settings(placed):
    network = placed._charts()[0]
    svg = as_svg(network)
    with mpl.rc_context({"font.size": 30, "svg.fonttype": "path"}):
        settings = mpl.rcParams.copy()
        assert as_svg(network) == svg
        assert dict.__eq__(mpl.rcParams, settings)


def test_plot_gives_all_charts_or_the_one_named(placed):
    assert len(placed.plot().subfigs) == 6
    assert len(placed.plot("ranking").subfigs) == 1
    with pytest.raises(optplace.InputError, match="network, ranking"):
        placed.plot("net")
    with pytest.raises(optplace.InputError, match="no figure"):
        optplace.list_cases().plot()


def test_before_is_the_opf_without_devices(placed):
    axes = placed.plot("voltages").axes[0]
    for line, result in zip(axes.lines, (optplace.opf(PJM), placed), strict=False):
        voltages = [bus["vm"] for bus in result.to_dict()["buses"]]
        assert line.get_ydata() == pytest.approx(voltages, abs=1e-4)
    bars = placed.plot("loadings").axes[0].containers[1]
    loadings = [branch["loading"] for branch in placed.to_dict()["branches"] if branch["loading"]]
    assert sorted(bars.datavalues) == pytest.approx(100 * np.sort(loadings))
    assert f"UPFC {placed.best.devices[0].site}" in labels(placed)


def test_no_labels_collide_on_118_buses():
    figure = optplace.flow("ieee118").plot("network")
    FigureCanvasAgg(figure).draw()
    boxes = [text.get_bbox_patch().get_window_extent() for text in figure.axes[0].texts]
    assert len(boxes) == 118 + 3  # with the highest loadings
    assert not any(one.overlaps(other) for one, other in combinations(boxes, 2))


def test_links_and_dc_grids_are_drawn():
    in_line = labels(optplace.opf(PJM, device="b2b", at="1-2"))
    assert {text for text in in_line if "%" not in text} == {"B2B 1-2", *"12345"}
    assert "HVDC 1-3" in labels(optplace.opf(PJM, device="hvdc", at="1-3"))
    grid = replace(
        PJM,
        dc_buses=[DcBus(number=1), DcBus(number=2)],
        dc_branches=[DcBranch(from_bus=1, to_bus=2, r=0.01)],
        converters=[Converter(bus=1, dc_bus=1, dc_voltage=1), Converter(bus=2, dc_bus=2, p_mw=20)],
    )
    assert {"DC 1", "DC 2"} <= labels(optplace.flow(grid))


def test_unrated_branches_show_their_flows():
    case = replace(PJM, branches=[replace(branch, rating_mva=0) for branch in PJM.branches])
    files = report_files(optplace.flow(case, scale=[1, 50])._full_report())
    assert all("Flow (MVA)" in texts(files[name]) for name in ("network.svg", "loadings.svg"))
    assert "scale 50 (no solution)" in texts(files["scenarios.svg"])
    assert files["report.html"].count("Scenario: base case.") == 3


def interrupted():
    with ctrl_c_at(1), pytest.raises(Interrupted) as raised:
        optplace.place(PJM, algorithm="exhaustive")
    return raised.value.result


@pytest.mark.slow
@pytest.mark.parametrize(
    ("study", "words"),
    [
        (interrupted, "interrupted"),
        (lambda: optplace.place(PJM, scale=1.46, budget=4), "there is no solution"),
        (
            lambda: optplace.place(PJM, objective="total-cost", years=1e-5, budget=2),
            "nothing is built",
        ),
    ],
    ids=["interrupted", "no baseline", "nothing built"],
)
def test_unusual_endings_have_reports(study, words):
    files = report_files(study()._full_report())
    assert words in files["report.html"]
    assert "Sites" in texts(files["ranking.svg"])
