"""Files as programs other than MATPOWER write them."""

import gzip
import warnings

import numpy as np
import pytest
from scipy.io import savemat

import optplace
from optplace.cases import InputError, load
from optplace.cases.sites import Sites

PRICED = 'format = 1\nnetwork = "three.m"\ncosts = "costs.csv"\n'


@pytest.fixture
def exported(tmp_path):
    """A transformer without load, with further fields."""

    def exported(**fields):
        mpc = {
            "baseMVA": 10.0,
            "bus": np.array(
                [[n, t, 0, 0, 0, 0, 1, 1, 0, 20, 1, 2, 0] for n, t in ((1, 3), (2, 1))]
            ),
            "gen": np.array([[1, 0, 0, 9, -9, 1, 10, 1, 9, 0]]),
            "branch": np.array([[1, 2, 0, 1e-4, 0, 0, 0, 0, 1.25, 0, 1]]),
        }
        savemat(tmp_path / "export.mat", {"mpc": mpc | fields})
        return load(tmp_path / "export.mat")

    return exported


@pytest.fixture
def priced(three_bus, load_text, tmp_path):
    def priced(table):
        three_bus()
        (tmp_path / "costs.csv").write_text(table)
        return load_text(PRICED, "priced.toml")

    return priced


def test_iron_losses_stand_behind_the_tap(exported):
    case = exported(branch_g=[0.5, 0.02], internal={"branch_is": [0, 1], "ref_gens": 0})
    assert case.warnings == ()
    assert optplace.flow(case).losses_mw == pytest.approx(10 * 0.02 / 1.25**2, rel=1e-6)


def test_a_to_end_may_have_a_shunt_of_its_own(exported):
    (branch,) = exported(branch_g_asym=0.02, branch_b_asym=-0.04).branches
    assert (branch.from_g, branch.from_b, branch.to_g, branch.to_b) == (0, 0, 0.01, -0.02)


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"branch_x_asym": 0.1}, "differs by direction"),
        ({"branch_g": [0.1, 0.1]}, "2 values for 1 branches"),
        ({"branch_g": np.nan}, "branch_g.*finite"),
    ],
)
def test_further_fields_that_cannot_be_used_are_refused(exported, fields, message):
    with pytest.raises(InputError, match=message):
        exported(**fields)


@pytest.mark.slow
def test_an_export_has_pandapowers_losses(tmp_path):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        pp = pytest.importorskip("pandapower", reason="pandapower is not installed")
        from pandapower.converter.matpower.to_mpc import to_mpc

        net = pp.create_empty_network()
        high, low, far = (pp.create_bus(net, kv) for kv in (110, 20, 20))
        pp.create_ext_grid(net, high, vm_pu=1.02)
        pp.create_transformer(net, high, low, "25 MVA 110/20 kV", tap_pos=3)
        for live in (False, True):
            pp.create_line_from_parameters(
                net, low, far, 4, 0.2, 0.12, 250, 0.4, g_us_per_km=9, in_service=live
            )
        pp.create_load(net, far, 6, 2)
        pp.create_gen(net, far, 1, vm_pu=0.96)
        pp.runpp(net, numba=False)
        expected = net.res_line.pl_mw.sum() + net.res_trafo.pl_mw.sum()
        to_mpc(net, str(tmp_path / "net.mat"))
    assert optplace.flow(tmp_path / "net.mat").losses_mw == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize(
    ("transformer", "low_kv", "lines"),
    [
        ("0.98 0", 230, ["1-2", "2-7"]),
        ("1 2", 230, ["1-2", "2-7"]),
        ("1 0", 230, ["1-2", "2-7", "1-7"]),
        ("1 0", 110, ["1-2"]),
        ("0 0", 230, ["1-7"]),  # this file can tell its lines from its transformers
    ],
)
def test_a_tap_of_one_is_a_line_where_none_is_zero(
    load_text, three_bus_text, transformer, low_kv, lines
):
    text = three_bus_text.replace("0 0 1 -3", "1 0 1 -3").replace("0.98 2", transformer)
    case = load_text(text.replace("30 0 0 1 1 0 230", f"30 0 0 1 1 0 {low_kv}"))
    assert [site.name for site in Sites(case).lines()] == lines
    assert (f"lines: {len(lines)} of 3" in "".join(case.warnings)) == (transformer != "0 0")


@pytest.mark.parametrize(
    ("content", "name"),
    [
        (b"# Created by Octave 9.2.0\n# name: mpc\n", "Octave's text format"),
        (b"# name: mpc\n# type: scalar struct\n", "Octave's text format"),
        (b"Octave-1-L\0\3\0\0\0mpc", "Octave's binary format"),
        (b"\x89HDF\r\n\x1a\n", "HDF5"),
        (gzip.compress(b"# name: mpc\n", mtime=0), "gzip"),
    ],
)
def test_octaves_formats_are_named(load_text, content, name):
    with pytest.raises(InputError, match=f"{name}.*save -v7"):
        load_text(content, "saved.mat")


def test_an_empty_coefficient_is_zero_with_a_warning(priced):
    case = priced("site,quadratic,linear,cubic\n1,0.1,,\n2,0.2,30,\n")
    assert case.generators[0].cost.polynomial == (0.1, 0, 0)
    (warning,) = case.warnings
    assert "linear cost is empty on line 2 (generator 1)" in warning
    assert priced("site,linear,pmax\n1,,150\n2,30,\n").warnings == ()  # limits alone


@pytest.mark.parametrize("table", ["site,id,linear\n2.0,1.0,30\n", "site;id;linear\n2,00;1,0;30\n"])
def test_a_site_may_be_written_as_a_decimal(priced, table):
    assert priced(table).generators[1].cost.polynomial == (30, 0)


@pytest.mark.parametrize("site", ["1.5", "1.000"])
def test_a_fraction_or_a_thousand_is_no_site(priced, site):
    with pytest.raises(InputError, match="expected a generator"):
        priced(f"site,linear\n{site},30\n")


def test_a_case_file_takes_keywords_in_any_letter_case(load_text):
    text = """\
format = 1
name = " "
loads = ["Current", "POWER"]
bus = [{ number = 1, kind = "SLACK" }, { number = 2, kind = "Pv" }]
generator = [{ bus = 1 }]
cost = [{ site = 1.0, linear = 5 }]
"""
    case = load_text(text, "loud.toml")
    assert [bus.kind for bus in case.buses] == ["slack", "pv"]
    assert (case.name, case.loads) == ("loud", ("current", "power"))
    assert case.generators[0].cost.polynomial == (5, 0)
    with pytest.raises(InputError, match="Unknown kind 'SLAK'"):
        load_text(text.replace("SLACK", "SLAK"), "loud.toml")
