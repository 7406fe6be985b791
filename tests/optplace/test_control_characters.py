import csv
import re
import sys
from dataclasses import replace

from matplotlib.text import Text

import optplace
from optplace._cli.run import run
from optplace.cases import load

LOUD = "A\x1b[2J\x07\x9b\u202e"
VISIBLE = r"A\x1b[2J\x07\x9b\u202e"
RAW_CONTROLS = re.compile("[\x1b\x07\x9b\u202e]")


def loud_case():
    case = load("pjm5")
    buses = (replace(case.buses[0], name=f"{LOUD}\nB"), *case.buses[1:])
    twin = replace(case.branches[0], circuit=LOUD)
    return replace(case, name=LOUD, buses=buses, branches=(*case.branches, twin), warnings=(LOUD,))


def test_no_output_holds_a_raw_control_character(tmp_path):
    result = optplace.flow(loud_case(), out=tmp_path)
    outputs = {path.name: path.read_text("utf-8") for path in tmp_path.glob("[!.]*")}
    outputs |= {"terminal": repr(result), "notebook": result._repr_html_()}
    assert [name for name, text in outputs.items() if RAW_CONTROLS.search(text)] == []
    assert next(csv.DictReader(outputs["buses.csv"].splitlines()))["name"] == VISIBLE + r"\nB"
    assert outputs["terminal"].startswith(VISIBLE)
    assert load(tmp_path / "case.toml").buses[0].name == f"{LOUD}\nB"


def test_a_figure_spells_them_out():
    figure = optplace.flow(loud_case()).plot("loadings")
    figure.draw_without_rendering()
    texts = "".join(text.get_text() for text in figure.findobj(Text))
    assert r"1-2:A\x1b" in texts
    assert not RAW_CONTROLS.search(texts)


def test_an_error_spells_them_out(capsys):
    assert run(["flow", f"{LOUD}.m"], sys.stdout) == 2
    message = capsys.readouterr().err
    assert r"\x1b" in message
    assert not RAW_CONTROLS.search(message)


def test_a_case_without_a_name_still_heads_its_answer():
    assert repr(optplace.flow(replace(load("pjm5"), name=""))).startswith("unnamed: ")
