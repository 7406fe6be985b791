"""What a tuning answer says of the grid's own faults, of what it replaces and of no gain."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import optplace
from optplace._options.groups import Damping
from optplace._studies.tune.flaws import flaws
from optplace._studies.tune.goal import Goal
from optplace._studies.tune.problem import TuningProblem
from optplace._studies.tune.ranges import Loop
from optplace.algorithms.problem import Candidate
from optplace.cases.loading import with_dynamics

VALLEY = Path(__file__).parents[2] / "examples" / "valley.raw"
RECORDS = VALLEY.with_suffix(".dyr").read_text()
# Two such exciters on one bus drift apart at this rate: the root of the loop round each alone.
KA, TA, KE, TE, KF, TF = 50, 0.06, -0.05, 0.5, 0.08, 1
DRIFT = max(
    np.roots(np.polyadd(np.poly([-1 / TA, -KE / TE, -1 / TF]) * TA * TE * TF, [KA * KF, 0]))
)
QUICK = {"budget": 40, "workers": 1}


def without(*buses):
    return "".join(x for x in RECORDS.splitlines(True) if x.split(" ")[0] not in buses)


def written(folder, text):
    (folder / "grid.dyr").write_bytes(text.encode())
    return folder / "grid.dyr"


@pytest.fixture
def twins(tmp_path):
    case, text = optplace.load(VALLEY), ""
    unit = next(each for each in case.generators if each.bus == 3)
    halves = [replace(unit, id=name, p_mw=600, base_mva=900) for name in "12"]
    for name in "12":
        text += f"3 'GENROU' {name} 7 0.035 0.6 0.06 5.5 0 1.9 1.8 0.3 0.5 0.22 0.16 0.08 0.3 /\n"
        text += f"3 'IEEEX1' {name} 0 {KA} {TA} 0 0 9 -9 {KE} {TE} {KF} {TF} 0 0 0 0 0 /\n"
    units = (*(each for each in case.generators if each.bus != 3), *halves)
    return with_dynamics(replace(case, generators=units), written(tmp_path, text + without("3")))


SUSPECTS = "IEEEX1 at 3:1 (grid.dyr, line 2) and IEEEX1 at 3:2 (grid.dyr, line 4)."


def test_modes_names_the_records_behind_a_growing_root(twins):
    assert SUSPECTS in str(optplace.modes(twins, band="0.2:2"))
    assert "Check the records" not in str(optplace.modes("ne39"))  # its swings grow


@pytest.mark.slow
@pytest.mark.parametrize(
    "options", [{"pss": "1"}, {"upfc": "11-12:1", "band": "0.2:2"}], ids=["pss", "upfc"]
)
def test_the_grids_own_root_is_not_held_against_a_design(twins, options):
    result = optplace.tune(twins, **options, **QUICK)
    text, keys = str(result), result.to_dict()
    assert (keys["stable"], keys["simulation"]["borne_out"]) == (False, False)
    assert [root["real"] for root in keys["unmoved"]] == pytest.approx([DRIFT.real], rel=1e-3)
    assert ("apart from real roots" in text) == ("band" not in options)
    assert "is stable" not in text
    assert "Warning: The closed loop" not in text
    assert any("is unstable" in warning for warning in keys["warnings"])
    for said in ("did not cause", SUSPECTS, f"time constant is {1 / DRIFT.real:.3g} s"):
        assert text.count(said) == 1
    assert f"through {keys['simulation']['fault_reactance']:g} pu" in text

    def others(factor):
        tuned = tuple(replace(c, gain=c.gain * factor) for c in result.case.controllers)
        modes = optplace.modes(replace(result.case, controllers=tuned)).modes
        return [mode.damping for mode in modes if abs(mode.eigenvalue - DRIFT) > 1e-4]

    (margins,) = keys["margins"]
    assert margins["gain_down"] is None
    assert re.search(rf"{margins['signal']} +no limit", text)
    assert min(others(0.99 * margins["gain_up"])) > 0 > min(others(1.01 * margins["gain_up"]))
    assert all(check.kept for check in result.rules)
    assert result.best.value > result.baseline + 0.01 > 0
    assert "band" in options or result.best.value == pytest.approx(min(others(1)))


@pytest.mark.slow
def test_a_design_that_cannot_reach_the_limit_says_so_and_offers_a_band(tmp_path):
    """The two classical machines in the valley swing against each other."""
    text = without("1", "2") + "1 'GENCLS' 1 3.8 0.5 /\n2 'GENCLS' 1 4.5 0.5 /\n"
    case = with_dynamics(VALLEY, written(tmp_path, text))
    result = optplace.tune(case, pss="3", band="0.2:3", **QUICK)
    first, limit, advice = str(result).splitlines()[:3]
    assert "gives no useful improvement" in first
    assert re.search("has an exciter .*: (1 and 2|2 and 1) .GENCLS.", limit)
    assert "no useful improvement" in result._files()["tuned.dyr"]
    band = re.search(r"--band ([\d.:]+)", advice)[1]
    again = optplace.tune(case, pss="3", band=band, **QUICK)
    assert again.best.value > again.baseline + 0.005
    assert "improvement" not in str(again)
    # The weakest swing of all is the valley's own, which now lies outside the band.
    weakest = optplace.modes(case, band=band).modes[0]
    leader = next(name for name in weakest.participation if name.startswith("speed@"))
    assert again.to_dict()["simulation"]["fault"] == leader.partition("@")[2].partition(":")[0]
    shown = next(table for table in again._tables() if table.name == "swings")
    assert shown.rows[0]["frequency_before_hz"] == pytest.approx(weakest.frequency_hz)
    assert shown.filed[0]["frequency_before_hz"] > float(band.partition(":")[2])


@pytest.mark.slow
def test_a_replaced_stabiliser_is_named_and_the_file_changes_only_there(tmp_path):
    old = "1 'IEEEST' 1  1 0 0 0 0 0 0 0 .2 .05 .2 .05 7.5 7.5 0.25 .1 -.1 0 0 / of 1998\n"
    text = f"/ the hydro unit\n{old}{RECORDS}/ the end\n".replace("\n", "\r\n")
    dyr, out = written(tmp_path, text), tmp_path / "out"
    result = optplace.tune(VALLEY, dyr=dyr, pss="1,2", out=out, **QUICK)
    assert "replaces 1 existing controller: IEEEST at 1:1 (grid.dyr, line 2)." in str(result)
    assert "ks=0.25" in (out / "report.html").read_text()
    tuned = (out / "tuned.dyr").read_bytes().decode()
    new = r"\d 'IEEEST'[^/]*/ (?:tuned by optplace, replaces IEEEST|added by optplace)\r\n"
    assert re.split(new, tuned) == [
        "/ the hydro unit\r\n",
        RECORDS.replace("\n", "\r\n"),
        "/ the end\r\n",
    ]
    assert not re.search(r"[1-9]\d{8}", tuned)

    def damping():
        return f"{optplace.modes(VALLEY, dyr=out / 'tuned.dyr').modes[0].damping:.4f}"

    assert damping() == f"{result.best.value:.4f}"
    dyr.unlink()
    (out / "tuned.dyr").unlink()
    optplace.run(out)
    assert damping() == f"{result.best.value:.4f}"


def test_a_runner_up_says_what_is_held_against_it():
    loops = [Loop(f"vref@{site}", f"speed@{site}") for site in (1, 2)]
    tuner = TuningProblem.of(optplace.load("wscc9"), loops, Damping()).full

    def design(site, *parameters):
        genes = tuner.coding([site]).genes(np.array([parameters], float))
        return Candidate((site,), tuple(map(tuple, genes.tolist())))

    # Without lead, no stabiliser makes up for these exciters' lag.
    designs = [design(1, 0.1, 1, 1, 1, 1), design(1, 50, 1, 1, 1, 1)]
    ranking = list(zip(designs, tuner(designs), strict=True))
    assert flaws(tuner, ranking, [0.02, -0.1]) == ["breaks the phase rule", "is unstable"]


def test_a_mode_that_never_moved_is_not_called_sacrificed():
    """The one at 9 rad/s moves past two others, of which the first is weak."""
    before = np.array([-0.3 + 3j, -0.1 + 7j, -0.5 + 8j, -0.6 + 9j])
    after = np.array([-0.4 + 3j, -0.1 + 7j, -0.5 + 8j, -0.6 + 6j])
    goal = Goal((0.2, 0.8), None)
    assert goal.sacrificed(before, after).size == 0
    after[2] = -0.1 + 8j
    assert goal.sacrificed(before, after).tolist() == [-0.1 + 8j]


def test_a_loop_whose_signal_is_out_is_named():
    options = {"loop": "vref@2=power@5-7", "rules": "none", "budget": 20, "workers": 1}
    result = optplace.tune("wscc9", outage="5-7,4-6", scale=0.8, **options)
    (warning,) = (text for text in result.warnings if "does nothing" in text)
    assert warning.endswith(": vref@2=power@5-7 (scale 0.8 with outage 5-7).")
