import subprocess
import sys

import pytest

import optplace
from chains import CHAINS
from optplace.cases import limits
from optplace.formulations.dynamics import dae

UNDER_A_CAP = """
import resource, sys
resource.setrlimit(resource.RLIMIT_AS, (1 << 30, 1 << 30))
from optplace.cases import InputError, load
try:
    print(len(load(sys.argv[1]).buses))
except InputError as error:
    print(error)
"""


def load_under_a_cap(path):
    pytest.importorskip("resource")
    command = [sys.executable, "-c", UNDER_A_CAP, path]
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout


@pytest.mark.parametrize("extension", CHAINS)
def test_a_huge_file_is_refused_unread(extension, tmp_path):
    with (tmp_path / f"huge{extension}").open("wb") as file:
        file.truncate(3 << 30)
    assert "the limit is 100 MB" in load_under_a_cap(file.name)


@pytest.mark.slow
@pytest.mark.parametrize("extension", CHAINS)
@pytest.mark.parametrize(("buses", "said"), [(70_000, "70000"), (limits.MOST_BUSES + 1, "limit")])
def test_large_grids_load_and_larger_ones_are_refused(extension, buses, said, tmp_path):
    path = tmp_path / f"chain{extension}"
    path.write_text("".join(CHAINS[extension](buses)))
    assert said in load_under_a_cap(path)


def test_too_many_states_are_refused(monkeypatch):
    monkeypatch.setattr(dae, "MOST_STATES", 20)  # wscc9 has 21
    with pytest.raises(optplace.InputError, match="more than 20 states"):
        optplace.modes("wscc9")


def test_an_endless_exhaustive_search_is_refused():
    with pytest.raises(optplace.InputError, match="7,023,800 placements"):  # 175 choose 3, times 8
        optplace.place("ieee118", count=3, algorithm="exhaustive")
