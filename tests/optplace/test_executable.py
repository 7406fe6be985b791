"""The route through an Ipopt executable. `.ci/ipopt` installs the 3.13 that the slow tests need."""

import os
import shutil
import subprocess
from dataclasses import replace
from pathlib import Path

import pytest

import optplace

pytestmark = pytest.mark.skipif(os.name == "nt", reason="needs shell scripts")


@pytest.fixture(scope="module")
def idaes():
    folder = Path(os.environ.get("IDAES_DATA") or Path.home() / ".idaes") / "bin"
    program = shutil.which("ipopt", path=folder)
    if not program or b" 3.13." not in subprocess.check_output([program, "-v"]):
        pytest.skip("needs Ipopt 3.13 in $IDAES_DATA/bin; see .ci/ipopt")
    return "idaes"


def script(path, says):
    path.parent.mkdir(exist_ok=True)
    path.write_text(f"#!/bin/sh\necho '{says}' >&2\nexit 127\n")
    path.chmod(0o755)
    return path


@pytest.mark.parametrize("named", ["./ipopt", Path("ipopt")])
def test_the_file_that_is_named_runs(tmp_path, monkeypatch, named):
    script(tmp_path / "ipopt", "the named one")
    monkeypatch.setenv("PATH", str(script(tmp_path / "bin" / "ipopt", "another").parent))
    monkeypatch.chdir(tmp_path)
    with pytest.raises(optplace.InputError, match="said the named one"):
        optplace.opf("pjm5", solver=named)


def test_a_file_that_may_not_be_run(tmp_path):
    (tmp_path / "ipopt").touch()
    with pytest.raises(optplace.InputError, match="is not executable"):
        optplace.opf("pjm5", solver=tmp_path / "ipopt")


@pytest.mark.parametrize(
    "loader",
    [
        "ipopt: error while loading shared libraries: libgfortran.so.5: cannot open shared object",
        "Error loading shared library libgfortran.so.5: No such file or directory",
        "dyld[71]: Library not loaded: @rpath/libgfortran.so.5",
        "ipopt: /lib/libgfortran.so.5: version GFORTRAN_10 not found (required by ipopt)",
    ],
)
def test_a_missing_library_is_named(tmp_path, loader):
    with pytest.raises(optplace.InputError, match=r"libgfortran\.so\.5 is missing") as refusal:
        optplace.opf("pjm5", solver=script(tmp_path / "ipopt", loader))
    assert "get-extensions" not in str(refusal.value)


@pytest.mark.slow
def test_ipopt_3_13_gives_the_published_cost_and_the_same_prices(idaes):
    own, other = (optplace.opf("ieee30", solver=each).to_dict() for each in ("casadi", idaes))
    assert other["value"] == pytest.approx(8208.5, abs=0.05)  # PGLib's baseline
    prices = [[bus["price"] for bus in answer["buses"]] for answer in (own, other)]
    assert prices[1] == pytest.approx(prices[0], rel=1e-4)


@pytest.mark.slow
def test_ipopt_3_13_names_what_is_held(idaes):
    case = optplace.load("pjm5")
    case = replace(
        case,
        buses=[replace(b, vmin=1.0, vmax=1.0) if b.number == 5 else b for b in case.buses],
        generators=[replace(g, pmin_mw=g.pmax_mw) if g.bus == 4 else g for g in case.generators],
    )
    messages = []
    for solver in ("casadi", idaes):
        with pytest.raises(optplace.NoSolution) as failure:
            optplace.opf(case, scale=2, solver=solver)
        messages.append(str(failure.value))
    assert "held voltage of bus 5" in messages[1]
    assert "held P of generator 4" in messages[1]
    assert messages[0] == messages[1]


@pytest.mark.slow
@pytest.mark.parametrize(
    "options",
    [
        {"device": "upfc"},
        {"device": "tcsc", "objective": "loadability"},
        {"device": "svc", "objective": "losses", "fixed_dispatch": True},
    ],
)
def test_ipopt_3_13_guides_a_search_to_the_same_site(idaes, options):
    own, other = (
        optplace.place("pjm5", algorithm="guided", solver=each, **options).best
        for each in ("casadi", idaes)
    )
    assert other.value == pytest.approx(own.value, rel=1e-6)
    assert other.devices[0].site == own.devices[0].site


@pytest.mark.slow
def test_ipopt_3_13_secures_a_dispatch(idaes):
    found = optplace.opf("pjm5", secure=True, at="2-1", solver=idaes)
    assert found.value == pytest.approx(22391.5812, rel=1e-4)  # from another program
