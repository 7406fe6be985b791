from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from optplace.cases import Bus, Case, InputError, Upfc, load, save

HEAD = 'format = 1\nnetwork = "ieee14"\n'


def test_round_trip(three_bus, tmp_path):
    devices = (Upfc(site="2-1", series_pu=0.1 / 3, series_deg=-90), Upfc(site="7-2"))
    case = replace(three_bus(), devices=devices, description="a\nb", warnings=("areas",))
    save(case, tmp_path / "new" / "case.toml")
    again = load(tmp_path / "new" / "case.toml")
    assert again == case
    assert again.warnings == case.warnings


@settings(max_examples=60, derandomize=True, deadline=None, database=None)
@given(name=st.text(), load_mw=st.floats(allow_nan=False, allow_infinity=False))
def test_any_text_and_number_survive(tmp_path_factory, name, load_mw):
    bus = Bus(number=1, name=name, load_mw=load_mw)
    case = Case(name=name, buses=(bus,), generators=(), branches=())
    path = tmp_path_factory.getbasetemp() / "any.toml"
    save(case, path)
    assert load(path) == replace(case, name=name if name.strip() else "any")


def test_additions_stack_and_paths_are_relative_to_the_file(three_bus, tmp_path, load_text):
    network = three_bus()
    load_text('format = 1\nnetwork = "three.m"\n[[upfc]]\nsite = "1-2"', "one.toml")
    (tmp_path / "sub").mkdir()
    case = load_text("format = 1\nnetwork = '..\\one.toml'\n[[upfc]]\nsite = '7-2'", "sub/two.TOML")
    assert case == replace(network, name="two", devices=(Upfc(site="1-2"), Upfc(site="7-2")))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "format = 1"),
        ("format = 2\nnovelty = 1", "newer"),
        ("format = 1", "network"),
        ("format = 1\nname = ", "not valid TOML"),
        ('format = 1\nnetwork = "ieee41"', "Did you mean 'ieee1"),
        ('format = 1\nnetwork = "bad.toml"', "leads back to itself"),
        (HEAD + "base_mva = 10", "cannot differ"),
        (HEAD + "name = 3", "name: expected text"),
        (HEAD + "[[upcf]]", "Did you mean 'upfc'"),
        (HEAD + "[upfc]", r"\[\[upfc\]\]"),
        (HEAD + "[[upfc]]", "upfc row 1: site is missing"),
        (HEAD + "[[upfc]]\nsit = '1-2'", "upfc row 1: Unknown key 'sit'. Did you mean 'site'"),
        (HEAD + "upfc = [{site = '1-2', series_pu = -1}]", "series_pu: expected greater"),
        (HEAD + "upfc = [{site = '1-2', series_pu = true}]", "series_pu: expected a number"),
        (HEAD + "upfc = [{site = '1-2'}, {site = '1-9'}]", "upfc row 2: .*no branch joins"),
        (HEAD + "generator = [{bus = 1, cost = {point = []}}]", "Did you mean 'points'"),
        (HEAD + "generator = [{bus = 99}]", "generator row 1: there is no bus 99"),
    ],
)
def test_refusals(load_text, text, message):
    with pytest.raises(InputError, match=f"bad.toml: .*{message}"):
        load_text(text, "bad.toml")


def test_a_stray_byte_leaves_the_other_names_alone(load_text):
    text = b"format = 1\nname = 'Gen\xc3\xa8ve'\nbus = [{number = 1, name = 'Z\xfcrich'}]"
    case = load_text(text, "mixed.toml")
    assert (case.name, case.buses[0].name) == ("Genève", "Zürich")
    assert "Windows-1252" in case.warnings[0]


def test_a_failed_save_keeps_the_old_file(tmp_path, monkeypatch):
    def full_disk(descriptor):
        raise OSError(28, "No space left on device")

    path = tmp_path / "case.toml"
    path.write_text("old")
    monkeypatch.setattr("os.fsync", full_disk)
    with pytest.raises(InputError, match="No space left"):
        save(load("pjm5"), path)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


def test_save_never_writes_toml_over_another_format(tmp_path):
    with pytest.raises(InputError, match="must end in"):
        save(load("pjm5"), tmp_path / "case.m")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("fromat = 1", "Did you mean 'format'"),
        (HEAD + "bus = [{number = 99, kind = 'slak'}]", "Did you mean 'slack'"),
        (HEAD + "upfc = [{site = '1-2', converters.vdc_regulator.kpp = 1}]", "Did you mean 'kp'"),
        (HEAD + "generator = [{bus = 1, cost.polynomial = [true]}]", "expected a number"),
        (HEAD + "cost = [{site = 1, linaer = 1}]", "cost row 1: .*Did you mean 'linear'"),
        (HEAD + "cost = [{site = 1, linear = 1, points = [[0, 0], [1, 1]]}]", "not both"),
        (HEAD + "cost = [{site = 4, linear = 1}]", "Generators stand at 1, 2, 3, 6, 8"),
        (HEAD.replace("14", "118") + "cost = [{site = 118}]", "113, 116, among others"),
        (HEAD + "costs = 'none.csv'", "no such file"),
        (HEAD + "costs = '.'", "is a folder"),
        (HEAD + "base_mva = " + "9" * 400, "64 bits"),
        (HEAD + "base_mva = \u22121", "minus sign"),
        (HEAD + 'costs = "C:\\Users\\costs.csv"', "single quotes"),
        pytest.param(HEAD + "a = " + "[" * 100_000, "line 3: .*more than 16 deep", id="lists"),
        pytest.param(HEAD + "a." * 100_000 + "a = 1", "more than 16 deep", id="keys"),
        pytest.param(HEAD + "[" + "'a' . " * 100_000 + "a]", "more than 16 deep", id="tables"),
    ],
)
def test_slips_of_the_hand_are_named(load_text, text, message):
    with pytest.raises(InputError, match=message):
        load_text(text, "bad.toml")


def test_brackets_in_text_and_comments_are_not_nesting(load_text):
    deep = "[" * 40
    case = load_text(f'{HEAD}name = """a"\n{deep}""" # {deep}\nsource = \'{deep}\'', "ok.toml")
    assert case.source == deep


def test_a_flag_inside_a_record_is_no_number(load_text):
    text = "format = 1\nbus = [{ number = 1, switched_shunts = [{ blocks = [[2, 5]], %s }] }]"
    assert not load_text(text % "regulates = false", "a.toml").buses[0].switched_shunts[0].regulates
    with pytest.raises(InputError, match="switched_shunts: expected a number"):
        load_text(text % "mvar = true", "a.toml")
