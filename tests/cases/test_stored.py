"""Format 1 stays readable: the files in stored/ are never edited."""

import json
import tomllib
from dataclasses import asdict
from pathlib import Path

import pytest

import optplace
from optplace._studies.run.reader import read_study
from optplace._studies.shared.running.journal_line import decode
from optplace.cases import load

STORED = Path(__file__).parent / "stored"
FIELDS = {"bus": "buses", "branch": "branches", "dc_bus": "dc_buses", "dc_branch": "dc_branches"}


def holds(read, written):
    if isinstance(written, dict):
        return all(holds(read[key], value) for key, value in written.items())
    if isinstance(written, list):
        return len(read) == len(written) and all(map(holds, read, written))
    return read == written


def test_every_value_of_a_whole_case_is_kept():
    case = load(STORED / "whole.toml")
    read = asdict(case)
    document = tomllib.loads((STORED / "whole.toml").read_text("utf-8"))
    del document["format"]
    for key, written in document.items():
        devices = [asdict(device) for device in case.devices if device.kind == key]
        field = key if key in read else FIELDS.get(key, f"{key}s")
        assert holds(devices or read[field], written), key


def test_additions():
    case = load(STORED / "additions.toml")
    first, second, third, fourth = case.generators
    assert (first.cost.polynomial, first.pmin_mw, first.pmax_mw) == ((0.001, 0.1, 20, 5), 1, 150)
    assert second.cost.points == ((0, 0), (90, 2700))
    assert (third.cost.polynomial, third.pmin_mw, third.pmax_mw) == ((4, 3, 2, 1), 5, 6)
    assert fourth.cost.points == ((0, 10), (20, 500))
    assert [model.values for model in case.models] == [(4.5, 0.5)]
    assert case.loads == ("current", "current")


def test_a_study_and_its_journal_open_whole(tmp_path):
    path = STORED / "study" / "study.toml"
    written = tomllib.loads(path.read_text("utf-8"))
    assert written.keys() - read_study(path).arguments.keys() == {"format", "command", "origin"}
    header, *lines = (STORED / "study" / "journal").read_bytes().splitlines(keepends=True)
    values = [decode(line).outcome.value for line in lines]
    result = optplace.run(path, out=tmp_path)
    assert len(values) == result.to_dict()["evaluations"] == 6
    assert result.best.value == pytest.approx(min(values))
    assert not [warning for warning in result.warnings if "changed" in warning]
    # The header's last word tells whose journal it is.
    assert header.split()[-1] in (tmp_path / ".optplace-journal").read_bytes()


def key_paths(value, path=()):
    """Where every key stands, looking into the first item of each list."""
    if isinstance(value, list):
        return key_paths(value[0], path) if value else {path}
    if isinstance(value, dict):
        return {found for key, item in value.items() for found in key_paths(item, (*path, key))}
    return {path}


def test_a_result_keeps_every_key(tmp_path):
    stored = json.loads((STORED / "study" / "result.json").read_text("utf-8"))
    today = optplace.run(STORED / "study" / "study.toml", out=tmp_path).to_dict()
    assert key_paths(stored) <= key_paths(today)
