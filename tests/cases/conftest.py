import pytest

from optplace.cases import load

THREE_BUS = """\
function mpc = three
mpc.version = '2';
mpc.baseMVA = 100;
mpc.bus = [
  1 3 0 0 0 0 1 1.02 0 230 1 1.1 0.9;
  2 2 20 5 1 2 1 1 -1.5 230 1 1.05 0.95;
  7 1 90 30 0 0 1 1 0 230 1 1.1 0.9;
];
mpc.gen = [
  1 50 0 Inf -Inf 1.02 100 1 200 10;
  2 60 4 30 -20 1.01 75 1 80 0;
];
mpc.branch = [
  1 2 0.01 0.1 0.02 120 0 0 0 0 1 -30 30;
  2 7 0.02 0.2 0.04 0 0 0 0 0 1 -360 360;
  1 7 0 0.05 0 90 0 0 0.98 2 1 0 0;
];
mpc.gencost = [
  2 0 0 3 0.1 20 5 0;
  1 0 0 2 0 0 80 2400;
];
"""


@pytest.fixture
def three_bus_text():
    return THREE_BUS


@pytest.fixture
def load_text(tmp_path):
    """Load text or bytes as a file of the given name."""

    def load_text(content, name="three.m"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return load(path)

    return load_text


@pytest.fixture
def three_bus(load_text):
    """Load the three-bus MATPOWER file with one piece of its text replaced."""

    def three_bus(old="", new=""):
        assert old in THREE_BUS
        return load_text(THREE_BUS.replace(old, new))

    return three_bus
