import csv
import json
from dataclasses import dataclass, replace

import numpy as np
import pytest

from optplace._report.result import Result
from optplace._report.table import Column, Table
from optplace.cases import Case, InputError, Svc, load
from studying import contents


@dataclass(kw_only=True, repr=False)
class Sample(Result):
    command = "sample"
    found: Case | None
    values: list

    @property
    def case(self):
        return self.found

    def _keys(self):
        return {"values": self.values}

    def _answer(self):
        return ["An answer."]

    def _tables(self):
        rows = [{"value": value} for value in self.values]
        return [Table("values", "Values", [Column("value", "Value")], rows, shown=1)]


def sample(case=None, values=(1.0,)):
    return Sample(warnings=[], found=case, values=list(values))


def test_files_hold_the_whole_result(tmp_path):
    values = [np.float64(-1 / 3), None, "2-1", 'Zürich, "a"\nb', "=1+1", " @x"]
    result, folder = sample(load("pjm5"), values), tmp_path / "new" / "study"
    result.save(folder)
    assert json.loads((folder / "result.json").read_text()) == result.to_dict()
    assert load(folder / "case.toml") == result.case
    with (folder / "values.csv").open(encoding="utf-8", newline="") as file:
        cells = [row["value"] for row in csv.DictReader(file)]
    assert cells == [repr(-1 / 3), "", "2-1", r'Zürich, "a"\nb', "'=1+1", "' @x"]


def test_saving_again_replaces_our_own_files(tmp_path):
    sample().save(tmp_path)
    sample(values=[2.5]).save(tmp_path)
    assert (tmp_path / "values.csv").read_text().split() == ["value", "2.5"]
    assert not (tmp_path / "case.toml").exists()


@pytest.mark.parametrize("saved_before", [False, True])
@pytest.mark.parametrize("name", ["result.json", "values.csv", "case.toml"])
def test_a_users_file_is_kept(tmp_path, name, saved_before):
    if saved_before:
        sample(load("pjm5")).save(tmp_path)
    (tmp_path / name).write_text("mine")
    before = contents(tmp_path)
    with pytest.raises(InputError, match=f"{name} was not written by optplace"):
        sample(load("ieee14"), [2.0]).save(tmp_path)
    assert contents(tmp_path) == before


@pytest.mark.parametrize("read", ["case.toml", "outer.toml"])
def test_the_case_that_was_read_is_kept(tmp_path, read):
    sample(load("pjm5")).save(tmp_path)
    (tmp_path / "outer.toml").write_text('format = 1\nnetwork = "case.toml"')
    before = contents(tmp_path)
    with pytest.raises(InputError, match="the case that this study read"):
        sample(replace(load(tmp_path / read), devices=(Svc(site="2"),))).save(tmp_path)
    assert contents(tmp_path) == before


def test_a_bad_folder_is_refused(tmp_path):
    (tmp_path / "file").write_text("mine")
    for folder in ("", 3, tmp_path / "file", tmp_path / "file" / "sub", tmp_path / ("x" * 300)):
        with pytest.raises(InputError):
            sample().save(folder)
    assert contents(tmp_path) == {"file": b"mine"}
