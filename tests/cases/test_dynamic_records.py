from dataclasses import replace

import pytest

from optplace.cases import InputError, load, save
from optplace.cases.dynamics import Controller, Model
from optplace.cases.loading import with_dynamics

HEAD = 'format = 1\nnetwork = "wscc9"\n'


@pytest.fixture
def dyr(tmp_path):
    def dyr(content):
        (tmp_path / "plant.dyr").write_text(content)
        return with_dynamics("wscc9", tmp_path / "plant.dyr").models

    return dyr


def test_records_span_lines_and_end_at_a_slash(dyr):
    first, second = dyr("/ it's a note\n1 'gencls' '1 ' 0.3D+01,\n 2 / H, D\n\n2,'SEXS ',a,1,'X'/")
    assert first == Model(name="GENCLS", site="1:1", values=(3, 2))
    assert second == Model(name="SEXS", site="2:A", values=(1, "X"))
    assert (first.origin, second.origin) == ("plant.dyr, line 2", "plant.dyr, line 5")


def test_other_equipment_arrives_under_its_own_name(dyr):
    models = dyr("5 'CLODBL' * 1 /\n2 'USRMDL' 1 'GENROU' 1 1 /\nLine 'Toggle' Line_8 2.0 /")
    assert [(model.name, model.site) for model in models] == [
        ("CLODBL", "5:*"),
        ("USRMDL GENROU", "2:1"),
        ("TOGGLE", "Line Line_8"),
    ]


@pytest.mark.parametrize(
    ("content", "message"),
    [("", "no dynamic model"), ("\n1 'GENCLS' 1 3", "line 2.*slash"), ("1 2 3 /", "model's name")],
)
def test_dyr_refusals(dyr, content, message):
    with pytest.raises(InputError, match=message):
        dyr(content)


def test_saving_loses_nothing_and_names_no_file(dyr, tmp_path):
    case = load("wscc9")
    odd = Model(name="X", site="1", parameters={"t'do": 1.5})
    case = replace(
        case,
        frequency_hz=50,
        loads=("current", "impedance"),
        models=(*case.models, odd, *dyr("2 'SEXS' 1 1e-7 'X' /")),
        controllers=(Controller(input="vref@2", signal="speed@2", gain=0),),
    )
    save(case, tmp_path / "saved.toml")
    assert load(tmp_path / "saved.toml") == case
    assert "plant.dyr" not in (tmp_path / "saved.toml").read_text()


@pytest.mark.parametrize("loads", ['"current"', '["current", "current"]', '"current, current"'])
def test_one_kind_of_load_or_two(load_text, loads):
    assert load_text(f"{HEAD}loads = {loads}", "case.toml").loads == ("current", "current")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ('loads = "curent"', "Did you mean 'current'"),
        ("loads = []", "one for Q"),
        ("frequency_hz = 0", "positive"),
        ('dynamics = "none.dyr"', "no such file"),
        ('model = [{ name = "X", site = 1, parameters = { h = true } }]', "expected a number"),
    ],
)
def test_case_file_refusals(load_text, line, message):
    with pytest.raises(InputError, match=message):
        load_text(HEAD + line, "case.toml")


@pytest.mark.parametrize(
    ("name", "file"),
    [
        ("two-area", "two-area/two-area.raw"),
        ("ne39", "new-england-39/ne39.raw"),
        ("nets68", "nets-nyps-68/nets68.raw"),
    ],
)
def test_built_in_grids_are_the_task_forces(shared_data, name, file):
    ours, theirs = load(name), load(shared_data / file)
    # The built-in cases keep their ratings in MVA, and have no third rating or tap changer.
    left_out = {"rating_is_current": False, "rating_c_mva": 0, "tap_changer": None}
    plain = (replace(branch, **left_out) for branch in theirs.branches)
    theirs = replace(theirs, branches=tuple(plain))
    for table in ("buses", "generators", "branches"):
        assert getattr(ours, table) == getattr(theirs, table)
    assert len(ours.models) > len(ours.generators)
