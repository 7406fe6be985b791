"""Quoted results that no other test computes, and those that follow from the benchmarks' page."""

import re
import runpy

import pytest

import optplace
from andes_models import undivided
from figures import NUMBER, ROOT, occurrences, pages, quoted, value_of


def read(wording):
    """The figures of a wording that stands once."""
    ((_, match),) = occurrences(wording)
    return [value_of(match, at + 1)[0] for at in range(match.re.groups)]


def rows(page):
    lines = pages()[page].splitlines()
    return [[cell.strip() for cell in line.split("|")[1:-1]] for line in lines if line[:1] == "|"]


def test_each_benchmarks_ratio_is_that_of_its_times():
    timed = [row for row in rows("benchmarks.md") if re.search(r"\d(×|%)", row[4])]  # noqa: RUF001
    assert timed
    for work, _, *times, result, _ in timed:
        (ours, our_digit), (peer, peer_digit) = (value_of(re.match(NUMBER, t)) for t in times)
        ratio = peer / ours if "faster" in result else ours / peer
        rounding = ratio * (our_digit / ours + peer_digit / peer) / 2
        stated = [value_of(match) for match in re.finditer(NUMBER, result)]
        near = any(abs(ratio - each) <= rounding + digit / 2 for each, digit in stated)
        assert ratio > stated[0][0] if result.startswith("over") else near, work


def test_the_readmes_times_are_those_of_the_benchmarks():
    sites, seconds, _, ratio = read("OPF for each of {} sites | {} s | {} s | {}×")  # noqa: RUF001
    assert sites == len(optplace.rank("ieee118", input="quadrature").ranking)
    quoted("takes under {<} s from start to exit: over {>} times faster", seconds, ratio)
    quoted("for each of its {} sites", sites)
    buses, _, seconds = read("One UPFC on {} buses, start to exit ({} MB) | | {} s")
    quoted("On {} buses it takes under {<} s", buses, seconds)
    (run_s,) = read("A {} s run with a severe fault, `wecc_full`")
    table = rows("benchmarks.md")
    severe = next(at for at, row in enumerate(table) if row[0].endswith("fault, `wecc_full`"))
    faults = [
        [value_of(re.match(NUMBER, cell))[0] for cell in table[at][2:5]]
        for at in (severe, severe + 1)
    ]
    seconds, _, ratios = zip(*faults, strict=True)
    quoted("A {} s fault on the 179-bus WECC system takes under {<} s", run_s, max(seconds))
    quoted("{} to {} times faster than ANDES", min(ratios), max(ratios))


def test_the_readmes_errors_are_those_of_the_verification():
    cases, buses, error = read(
        "On the {} PGLib-OPF cases of up to {} buses, the cost is within a relative {}"
    )
    quoted("within {<}, on all {} cases of up to {} buses", error, cases, buses)
    angles, at = [], None
    for row in rows("verification.md"):
        if not any(re.match(r"[\d-]|$", cell) for cell in row):  # a table's header
            at = row.index("Angle, degrees") if "Angle, degrees" in row else None
        elif at and "OpenIPSL" not in row and row[at].strip("-"):
            angles.append(float(row[at]))
    quoted("within {<}° in rotor angle", max(angles))


def test_the_division_by_speed_moves_a_swing_left():
    with undivided():
        plain = optplace.modes("two-area").modes[0].eigenvalue
    quoted("{}/s on `two-area`", (plain - optplace.modes("two-area").modes[0].eigenvalue).real)


def test_the_limit_that_ieee14_vsc_borrows():
    quoted("generator 2 may give {} MW", optplace.load("ieee14-vsc").generators[1].pmax_mw)


@pytest.mark.slow
def test_the_count_of_nets_that_are_compared_with_runopp():
    pytest.importorskip("pandapower")
    compared = runpy.run_path(ROOT / "tests/cases/test_pandapower_shipped.py")["WITH_OPTIMUM"]
    quoted("on {} of those cases", len(compared))
