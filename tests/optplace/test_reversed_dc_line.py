import pytest

import optplace

# Two slack buses, so that the line alone decides what crosses.
TWO_GRIDS = """\
mpc.version = '2';
mpc.baseMVA = 100;
mpc.bus = [1 3 50 0 0 0 1 1 0 230 1 1.1 0.9; 2 3 50 0 0 0 1 1 0 230 1 1.1 0.9;
           3 1 0 0 0 0 1 1 0 230 1 1.1 0.9];
mpc.gen = [1 0 0 99 -99 1 100 1 200 0; 2 0 0 99 -99 1 100 1 200 0];
mpc.branch = [2 3 0 0.1 0 0 0 0 0 0 1];
mpc.dcline = [1 2 1 {mw} 0 0 0 1 1 {least} 30 -50 50 -50 50 0 0.04];
"""


@pytest.mark.parametrize(("mw", "least"), [(-20, -30), (20, 10)])
def test_a_reversed_line_has_matpowers_losses_and_a_warning(tmp_path, mw, least):
    path = tmp_path / "two.m"
    path.write_text(TWO_GRIDS.format(mw=mw, least=least))
    flow, opf = optplace.flow(path), optplace.opf(path, objective="losses")
    placed = optplace.place(path, objective="losses", device="svc")
    drawn = least if least > 0 else least / 0.96  # a negative limit applies at the to end
    assert (flow.losses_mw, opf.value) == pytest.approx((0.04 * mw, 0.04 * drawn), abs=1e-5)
    for result in (flow, opf, placed):
        assert any("from bus 1 runs in reverse" in each for each in result.warnings) == (mw < 0)
