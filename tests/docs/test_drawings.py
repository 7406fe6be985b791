"""The manual's circuits and block diagrams are current, legible, and cover the code's tables."""

import dataclasses
import importlib
import re
from pathlib import Path
from xml.etree import ElementTree

import pytest

from optplace.formulations.devices import DEVICE_MODELS
from optplace.formulations.dynamics.compensator import Csvgn1
from optplace.formulations.dynamics.exciters import EXCITERS
from optplace.formulations.dynamics.governors import GOVERNORS
from optplace.formulations.dynamics.inverters import INVERTERS
from optplace.formulations.dynamics.loads import Ieel
from optplace.formulations.dynamics.machines import MACHINES
from optplace.formulations.dynamics.stabilisers import STABILISERS

DOCS = Path(__file__).resolve().parents[2] / "docs"
REDRAW = "Run `python -m docs.scripts.drawings`."
WIDEST_PX = 700
CONTROLS = EXCITERS | GOVERNORS | STABILISERS | INVERTERS | {"CSVGN1": Csvgn1, "IEELBL": Ieel}


@pytest.fixture(scope="module")
def drawings():
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(DOCS / "scripts")
        return importlib.import_module("drawings").DRAWINGS


@pytest.fixture(scope="module")
def sheets(drawings):
    return {name: drawing.sheet() for name, drawing in drawings.items()}


@pytest.fixture(scope="module")
def page_of():
    """By a picture's name, the text of the page that shows it."""
    texts = [page.read_text(encoding="utf-8") for page in DOCS.glob("*.md")]
    return {name: text for text in texts for name in re.findall(r"\(figures/(.*?)\.svg\)", text)}


def svg_of(name):
    return (DOCS / "figures" / f"{name}.svg").read_text(encoding="utf-8")


def letters(text):
    """What is left of a label however a library sets its subscripts."""
    return re.sub(r"[^A-Za-z]", "", text)


def test_each_file_is_its_description_as_it_stands(sheets):
    for name, sheet in sheets.items():
        svg = svg_of(name)
        assert f"<!-- drawing {sheet.digest} -->" in svg, f"{name}: {REDRAW}"
        texts = ElementTree.fromstring(svg).findall(".//{*}text")
        shown = [letters("".join(text.itertext())) for text in texts]
        assert sorted(shown) == sorted(map(letters, sheet.labels)), name


def test_each_is_shown_and_no_file_is_left_over(sheets, page_of):
    names = [path.stem for path in (DOCS / "figures").glob("*.svg")]
    assert {name for name in names if "<!-- drawing " in svg_of(name)} == set(sheets)
    assert set(sheets) <= set(page_of)


def test_nothing_overlaps_or_crosses_and_each_fits_a_page(sheets):
    for name, sheet in sheets.items():
        assert sheet.clashes() == [], name
        assert sheet.extent.right - sheet.extent.left <= WIDEST_PX, name


def test_a_wire_through_a_label_is_a_clash(sheets):
    sheet = type(sheets["upfc"])()
    sheet.label(0, 0, "Efd")
    sheet.wire((0, -20), (0, 20))
    assert len(sheet.clashes()) == 1


def test_every_device_and_model_has_a_picture(drawings):
    drawn = {model for drawing in drawings.values() for model in drawing.models}
    assert drawn == {*DEVICE_MODELS, *MACHINES, *CONTROLS, "IEELAR", "IEELAL"}


@pytest.mark.parametrize("model", CONTROLS)
def test_each_parameter_is_in_the_diagram_or_explained(model, drawings, sheets, page_of):
    names = [name for name, drawing in drawings.items() if model in drawing.models]
    drawn = re.findall(r"\w+", " ".join(label for name in names for label in sheets[name].labels))
    explained = re.findall(r"`(\w+)`", page_of[names[0]])
    fields = {field.name for field in dataclasses.fields(CONTROLS[model])}
    inner_points = {f"{axis}{n}" for axis in ("p", "spd", "vp", "ip", "vq", "iq") for n in "23"}
    assert fields - {*drawn, *explained, *inner_points} == set()


@pytest.mark.slow
def test_the_scripts_still_draw(sheets):
    pytest.importorskip("schemdraw")
    as_svg = importlib.import_module("drawings.svg").as_svg
    for name, sheet in sheets.items():
        fresh, kept = map(ElementTree.fromstring, (as_svg(sheet), svg_of(name)))
        assert fresh.attrib == kept.attrib, name
        assert len(fresh.findall(".//{*}text")) == len(sheet.labels), name
