import json
import shutil
import tomllib
from dataclasses import replace

import numpy as np
import pytest

import optplace
from optplace import InputError
from optplace._report.folder import opened
from optplace._report.study_record import digest_of
from optplace._studies.shared.running.shown_options import shown_options
from optplace.cases import load
from optplace.cases.casefile import save
from optplace.cases.catalog import BUILTIN_NAMES
from studying import contents

pytestmark = pytest.mark.usefixtures("without_figures")


def written(folder, text):
    (folder / "study.toml").write_text(f"format = 1\n{text}\n")
    return folder


def test_a_moved_study_runs_again_from_anywhere(tmp_path, monkeypatch):
    case = replace(load("pjm5"), name='mine "<b>"')
    first = optplace.flow(case, scale=(x for x in np.array([1, 1.1])), q_limits=False)
    first.save(tmp_path / "a")
    saved = tomllib.loads((tmp_path / "a" / "study.toml").read_text())
    assert (saved["command"], saved["scale"], saved["tolerance"]) == ("flow", [1, 1.1], 1e-8)
    assert shown_options(first)["case"] == case.name
    shutil.move(tmp_path / "a", tmp_path / "b")
    monkeypatch.chdir(tmp_path)
    assert optplace.run("b").to_dict() == first.to_dict()
    assert optplace.run("b/study.toml", out="c").to_dict() == first.to_dict()


def test_steps_given_as_a_table_run_again(tmp_path):
    first = optplace.simulate("wscc9", step={"vref@2": 0.02}, until=1.1, out=tmp_path)
    assert optplace.run(tmp_path).to_dict() == first.to_dict()


@pytest.mark.parametrize("name", BUILTIN_NAMES)
def test_a_copy_has_the_digest_of_its_case(tmp_path, name):
    save(load(name), tmp_path / "copy.toml")
    assert digest_of(load(tmp_path / "copy.toml")) == digest_of(load(name))


def test_a_written_study_is_left_as_it_is(tmp_path):
    save(load("pjm5"), tmp_path / "grid.toml")
    before = contents(written(tmp_path, 'command = "flow" # mine\ncase = "grid.toml"'))
    for _ in range(2):
        assert optplace.run(tmp_path).to_dict() == optplace.flow("pjm5").to_dict()
    assert before.items() < contents(tmp_path).items()


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("cuont = 2", "Did you mean 'count'"),
        ('count = "2"', "count: expected a whole number"),
        ('fixed_dispatch = "no"', "expected true or false"),
        ("scale = [true]", "scale: expected a number"),
        ("device = 2020-01-01", "device: expected .*text in quotes"),
        ('out = "elsewhere"', "does not belong"),
        ('solver = "./program"', "may not start a program"),
        ("[origin]\ncount = 2", "Options go above"),
        ("count = ", "line 4"),
    ],
)
def test_a_bad_study_file_is_explained(tmp_path, line, message):
    before = contents(written(tmp_path, f'command = "place"\ncase = "pjm5"\n{line}'))
    with pytest.raises(InputError, match=message):
        optplace.run(tmp_path)
    assert contents(tmp_path) == before


def test_a_scheduler_in_the_file_is_not_used(tmp_path):
    written(tmp_path, 'command = "place"\ncase = "pjm5"\nbudget = 1\nscheduler = "no address"')
    result = optplace.run(tmp_path)
    assert "scheduler" not in shown_options(result)
    assert "was not used" in result.warnings[0]


def test_a_changed_case_is_noticed(tmp_path):
    grid, out = tmp_path / "grid.toml", tmp_path / "out"
    save(load("pjm5"), grid)
    first = optplace.flow(grid, out=out)
    grid.write_text(grid.read_text() + "# a remark\n")
    optplace.flow(grid, out=out)
    save(replace(load("pjm5"), base_mva=110), grid)
    with pytest.raises(InputError, match="changed since"):
        optplace.flow(grid, out=out)
    again = optplace.run(out)
    assert "grid.toml has changed" in again.warnings[0]
    assert again.to_dict()["buses"] == first.to_dict()["buses"]


def test_another_study_needs_overwrite(tmp_path):
    optplace.flow("pjm5", scale=[1, 1.1], out=tmp_path)
    optplace.flow("PJM5", scale="1.0,1.1", out=tmp_path)
    (tmp_path / "notes.txt").write_text("mine")
    before = contents(tmp_path)
    with pytest.raises(InputError, match="differs in scale"):
        optplace.flow("pjm5", out=tmp_path)
    with pytest.raises(InputError, match="its command is flow"):
        optplace.modes("wscc9").save(tmp_path)
    with pytest.raises(InputError, match="band"):
        optplace.modes("wscc9", band="x", out=tmp_path, overwrite=True)
    with pytest.raises(InputError, match="the case that this study read"):
        optplace.opf(tmp_path / "case.toml", out=tmp_path, overwrite=True)
    assert contents(tmp_path) == before
    optplace.modes("wscc9", out=tmp_path, overwrite=True)
    assert json.loads((tmp_path / "result.json").read_text())["command"] == "modes"
    assert {"notes.txt", "branches.csv"} & contents(tmp_path).keys() == {"notes.txt"}


def test_bad_input_leaves_no_folder(tmp_path):
    with pytest.raises(InputError):
        optplace.place("pjm5", count=99, out=tmp_path / "a" / "b")
    assert not contents(tmp_path)


def test_a_folder_in_use_is_refused(tmp_path):
    with opened(tmp_path, None, False), pytest.raises(InputError, match="in use"):
        optplace.flow("pjm5", out=tmp_path)
