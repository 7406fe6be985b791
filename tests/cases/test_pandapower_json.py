"""pandapower's JSON files as plain data. These need no pandapower."""

import cmath
import json
import sys
from dataclasses import replace

import pytest

import optplace
from optplace.cases import Bus, InputError, load


def table(**columns):
    rows = [list(row) for row in zip(*columns.values(), strict=True)]
    split = {"columns": list(columns), "index": list(range(len(rows))), "data": rows}
    return wrapped("pandas.core.frame", "DataFrame", json.dumps(split)) | {"orient": "split"}


def wrapped(module, name, content):
    return {"_module": module, "_class": name, "_object": content}


def entries(**changes):
    """As pandapower 2 has them: a transformer with a tap, and a load of constant impedance."""
    windings = {"hv_bus": [0], "lv_bus": [1], "vn_hv_kv": [110], "vn_lv_kv": [20], "sn_mva": [40]}
    tap = {"tap_side": ["hv"], "tap_pos": [2], "tap_neutral": [0], "tap_step_percent": [2.5]}
    trafo = windings | tap | {"vk_percent": [10], "vkr_percent": [0], "max_loading_percent": [100]}
    return {
        "bus": table(name=["Süd", None], vn_kv=[110, 20]),
        "ext_grid": table(bus=[0], vm_pu=[1.0]),
        "trafo": table(**trafo, tap_phase_shifter=[changes.pop("shifter", False)]),
        "load": table(bus=[1], p_mw=[20], q_mvar=[0], const_z_percent=[100], const_i_percent=[0]),
        "sn_mva": wrapped("numpy", "int64", 10),
        "version": "2.10.1",
    } | changes


def text_of(content):
    return json.dumps(wrapped("pandapower.auxiliary", "pandapowerNet", content), ensure_ascii=False)


@pytest.mark.parametrize("shifter", [False, True])
def test_a_file_of_version_2(load_text, shifter):
    case = load_text(text_of(entries(shifter=shifter)), "old.json")
    bus = optplace.flow(case).to_dict()["buses"][1]
    ratio = cmath.exp(2j * cmath.asin(0.025)) if shifter else 1.05
    divided = 2 / (2 + 0.1j) / ratio  # the load is 2 pu on the transformer's base
    assert cmath.rect(bus["vm"], bus["va_deg"] * cmath.pi / 180) == pytest.approx(divided)
    assert (case.name, case.base_mva, case.buses[0].name) == ("old", 10, "Süd")


def test_other_ways_of_saving(load_text):
    text = text_of(entries())
    by_columns = {"name": {"0": "Süd", "1": None}, "vn_kv": {"0": 110, "1": 20}}
    bus = wrapped("pandas.core.frame", "DataFrame", json.dumps(by_columns))
    forms = [
        *(text.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "cp1252")),
        json.dumps(entries(), indent=2).replace("\n", "\r\n"),
        text_of(json.dumps(entries())),
        text_of(entries(bus=bus)),
    ]
    for form in forms:
        assert load_text(form, "net.JSON") == load_text(text, "net.json")


def test_a_file_runs_no_code(load_text, tmp_path, monkeypatch):
    marker = tmp_path / "marker"
    (tmp_path / "bystander.py").write_text(f"open({str(marker)!r}, 'w').close()\nclass Thing: pass")
    monkeypatch.syspath_prepend(tmp_path)
    clean = load_text(text_of(entries()), "net.json")
    for call in (
        wrapped("bystander", "Thing", "{}"),
        wrapped("bystander", "function", "Thing"),
        wrapped("os", "mkdir", str(marker)),
        wrapped("builtins", "exec", "import bystander"),
        wrapped("numpy", "load", str(marker)),
    ):
        for changes in (
            {"extra": call},
            {"name": call},
            {"std_types": {"line": call}},
            {"user_pf_options": {"init": call}},
            {"controller": table(object=[call], in_service=[True])},
            {"characteristic": table(object=[json.dumps(call)])},
            {"ext_grid": table(bus=[0], vm_pu=[1.0], geo=[call])},
            {"bus": entries()["bus"] | {"_module": "bystander", "dtype": call, "engine": call}},
        ):
            assert load_text(text_of(entries(**changes)), "net.json") == clean
        with pytest.raises(InputError):
            load_text(json.dumps(call), "net.json")
    assert not marker.exists()
    assert "bystander" not in sys.modules


def test_a_table_is_never_a_path(load_text, tmp_path):
    (other := tmp_path / "other.json").write_text(entries()["bus"]["_object"])
    for name in (str(other), other.as_uri()):
        with pytest.raises(InputError, match="bus: not JSON"):
            load_text(text_of(entries(bus=entries()["bus"] | {"_object": name})), "net.json")


def _with_table(**content):
    return text_of(entries(load=wrapped("pandas", "DataFrame", json.dumps(content))))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "not JSON, or cut short"),
        (text_of(entries())[:-40], "not JSON, or cut short"),
        ("[" * 100_000, "nested too deeply"),
        ("[1, 2]", "not a pandapower net"),
        ('{"bus": {"1": {"vm": 1}}, "baseMVA": 100}', "not a pandapower net"),
        (text_of(entries(load=[1])), "load: expected a table"),
        (text_of(entries(load=table(bus=[1], p_kw=[5]))), "pandapower 1"),
        (text_of(entries(load=table(bus=[1], p_mw=[10**400]))), "load 0: its figures"),
        (text_of(entries(load=table(bus=[[1]], p_mw=[1]))), "load 0: bus: expected a number"),
        (text_of(entries(sn_mva="100 MVA")), "sn_mva: expected a number"),
        (_with_table(columns=["bus"], index=[0, 1], data=[[1]]), "do not fit"),
        (_with_table(columns=["bus"], index=["a"], data=[[1]]), "whole numbers as indices"),
        (_with_table(columns=["bus"]), "expected a table with columns"),
    ],
    ids=lambda value: value[:24],
)
def test_refusals(load_text, text, message):
    with pytest.raises(InputError, match=rf"net\.json: .*{message}"):
        load_text(text, "net.json")


def test_a_pickle_is_refused_with_advice(load_text):
    with pytest.raises(InputError, match=r"can run any code.*to_json"):
        load_text(b"\x80\x04N.", "net.p")


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"joined_to": 99}, "not itself joined"),
        ({"joined_to": 20}, "not itself joined"),
        ({"joined_to": 1, "kind": "pv"}, 'its own must be "pq"'),
        ({"joined_to": 1, "load_mw": 5}, "must stand at bus 1"),
    ],
)
def test_a_joined_bus_has_nothing_of_its_own(fields, message):
    case = load("pjm5")
    with pytest.raises(InputError, match=message):
        replace(case, buses=(*case.buses, Bus(number=20, **fields)))
