"""A report says what was studied, and the command that it quotes gives its answer again."""

import io
import json
import re
import subprocess
from dataclasses import replace
from pathlib import Path

import pytest

import optplace
from optplace._cli.run import run
from reports import GRID, HOURS, KINDS, MODELS, command_of, facts_of, page_of, studied, text_of
from reports import write_inputs as inputs

VALLEY = Path(__file__).parents[2] / "examples" / "valley.raw"


def untimed(keys):
    return {key: value for key, value in keys.items() if "seconds" not in key}


def answer_to(command):
    """The JSON of a command line, which a real shell has split."""
    script = f"optplace() {{ printf '%s\\0' \"$@\"; }}; {command} --json"
    words = subprocess.run(["sh", "-c", script], capture_output=True, check=True, text=True).stdout
    out = io.StringIO()
    assert run(words.split("\0")[:-1], out) == 0
    return json.loads(out.getvalue(), object_hook=untimed)


def as_json(result):
    return json.loads(json.dumps(result.to_dict()), object_hook=untimed)


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
def test_the_quoted_command_gives_the_same_answer(kind, tmp_path_factory, monkeypatch):
    result, folder = studied(kind, tmp_path_factory.getbasetemp())
    page = page_of(result)
    assert str(folder.parent) not in page
    monkeypatch.chdir(folder)
    assert command_of(page).startswith(f"optplace {KINDS[kind][0]} ")
    assert answer_to(command_of(page)) == as_json(result)


def test_a_whole_path_is_cut_to_the_files_name(tmp_path, monkeypatch):
    folder = inputs(tmp_path)
    result = optplace.modes(folder / GRID, dyr=folder / MODELS)
    result.warnings.append(f"{folder / MODELS}: a record was left out.")
    page = page_of(result)
    assert tmp_path.name not in page
    assert "Warning: summer & peak.dyr: a record" in text_of(page)
    facts = facts_of(page)
    assert facts["To repeat it"].startswith(f"In a folder that has {GRID} and summer & peak.dyr:")
    assert "from summer & peak.dyr; " in facts["Dynamic models"]
    (folder / GRID).rename(folder / "models" / GRID)
    monkeypatch.chdir(folder / "models")
    assert answer_to(command_of(page))["modes"] == as_json(result)["modes"]


def test_who_shared_the_work_is_not_told():
    result = optplace.opf("pjm5", workers=1)
    result._study.options.update(scheduler="tcp://inner:8786", solver="/home/me/bin/ipopt")
    page = page_of(result)
    assert command_of(page) == "optplace opf pjm5 --solver ipopt"
    assert not re.search("inner|/home|workers", page)


@pytest.mark.parametrize("what", ["case", "profile"])
def test_what_came_from_python_is_repeated_from_the_folder(what, tmp_path, monkeypatch):
    monkeypatch.setattr("optplace._report.page.as_svg", lambda _: "<svg/>")
    case = replace(optplace.load("pjm5"), base_mva=200)
    arguments = {"case": case} if what == "case" else {"case": "pjm5", "profile": {"load": [0.9]}}
    result = optplace.flow(**arguments, out=tmp_path / "saved")
    monkeypatch.chdir(tmp_path / "saved")
    page = (tmp_path / "saved/report.html").read_text("utf-8")
    assert facts_of(page)["To repeat it"].startswith(f"The {what} came from Python")
    assert answer_to(command_of(page))["buses"] == as_json(result)["buses"]
    again = (tmp_path / "saved/again/report.html").read_text("utf-8")
    assert command_of(again) == command_of(page)
    assert tmp_path.name not in again


def test_a_users_code_is_repeated_in_python():
    lost = optplace.Objective("lost power", lambda grid: grid.losses_mw)
    result = optplace.opf("pjm5", objective=lost, at=["1-5"])
    page = page_of(result)
    assert facts_of(page)["To repeat it"].startswith("No command can")
    assert eval(command_of(page), {"optplace": optplace, "lost_power": lost}) == result


def test_a_priced_placement_gives_its_grid_ratings_price_and_search(tmp_path, monkeypatch):
    monkeypatch.chdir(inputs(tmp_path))
    options = {"objective": "total-cost", "series_max": 0.07, "years": 20, "seed": 4, "budget": 1}
    result = optplace.place("pjm5", candidates="1-5", profile=HOURS, workers=1, **options)
    page = page_of(result)
    facts = facts_of(page)
    assert facts["Size"].startswith("5 buses, 6 branches, 5 generators and 1,000.0 MW of load")
    assert facts["Profile"] == f"{HOURS}: 3 rows for 8,760 hours, of load"
    assert facts["Ratings"] == "UPFC: series voltage 0.07 pu, shunt current 0.2 pu"
    assert facts["Price"].startswith("UPFC: 0.0003 S² - 0.2691 S + 188.22 $/kVA")
    assert facts["Price"].endswith("over 20 years, at 8% interest.")
    assert "seed 4; budget 1" in facts["Search"]
    assert not re.search("redispatch|secure|fixed|washout", " ".join(facts.values()))
    (device,) = result.best.devices
    design = text_of(page.partition("The design")[2].partition("What was studied")[0])
    rating = "series voltage 0.07 pu (16.1 kV), shunt current 0.2 pu (20 Mvar)"
    assert f"UPFC 1-5, at bus 1's end (230 kV) {rating} series {device.series_pu:.4f}" in design


@pytest.mark.parametrize(
    ("at", "rating", "small", "ample"),
    [
        ("svc@12", "susceptance", "-0.1:0.1", "-30:30"),
        ("statcom@12", "current", 0.1, 30),
        ("upfc@11-12", "shunt_max", 0.1, 30),
        ("hvdc@11-13", "rating", 20, 3000),
    ],
)
def test_the_design_names_its_buses_and_says_when_a_rating_binds(at, rating, small, ample):
    def design(size):
        options = {rating: size} | ({"series_max": 1} if "upfc" in at else {})
        result = optplace.opf(VALLEY, at=at, objective="losses", fixed_dispatch=True, **options)
        return text_of(page_of(result).partition("The design")[2].partition("What was")[0])

    assert re.search(r"\((VALLEY to )?(PASS|CITY), 230 kV\).*; at its rating", design(small))
    assert "at its rating" not in design(ample)


def test_a_link_whose_rating_was_chosen_is_not_called_too_small():
    result = optplace.opf("pjm5", at="hvdc@5-2", objective="total-cost", price=300, rating=1000)
    assert 10 < result.devices[0].rating_mva < 900
    assert "at its rating" not in text_of(page_of(result).partition("What was studied")[0])


def test_a_grid_without_ratings_says_so_and_keeps_its_file_s_identifiers():
    case = optplace.load(VALLEY)
    case = replace(case, branches=[replace(each, rating_mva=0) for each in case.branches])
    result = optplace.opf(case, objective="losses")
    assert "No branch has a rating" in str(result)
    assert "No branch has a rating" not in str(optplace.opf("pjm5"))
    keys = result.to_dict()
    assert [unit["id"] for unit in keys["generators"] if unit["bus"] == 3] == ["1", "2"]
    assert [each["circuit"] for each in keys["branches"] if each["from"] == 11] == ["1", "2"]


@pytest.mark.parametrize(
    ("study", "case", "loads", "expected"),
    [
        (optplace.modes, "wscc9", None, "constant power"),  # as its case file says
        (
            optplace.modes,
            "wscc9",
            "Current,power",
            "P at constant current, and Q at constant power",
        ),
        (optplace.modes, VALLEY, None, "constant impedance"),
        (optplace.bifurcate, VALLEY, None, "constant power"),
    ],
)
def test_a_dynamic_study_says_what_its_loads_keep_constant(study, case, loads, expected):
    assert facts_of(page_of(study(case, loads=loads)))["Loads"] == expected


def test_a_dynamic_study_counts_its_states_and_has_no_price():
    # Three two-axis machines of four states, with exciters of three.
    for result in (optplace.modes("wscc9"), optplace.rank("wscc9", index="residue", device="pss")):
        facts = facts_of(page_of(result))
        assert facts["Dynamic models"] == "two-axis (3), ieee-type-1 (3); 21 states"
        assert "Price" not in facts
    assert "Dynamic models" not in facts_of(page_of(optplace.flow("wscc9")))
