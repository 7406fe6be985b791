import pytest

import optplace
from optplace._options.checks import choice, interval, names, number
from optplace._studies.shared.running.shown_options import shown_options


def test_typographic_marks_read_as_plain_ones():
    assert number("gain", "\xa0\u2212\uff11\uff0e5\u200b") == -1.5
    assert interval("band", "\u20130.7\uff1a0.2") == (-0.7, 0.2)
    assert names("7\u20138\uff0c\u30001\u20112:2") == ["7-8", "1-2:2"]
    assert choice("objective", "Total\u2013Cost\xa0", ["total-cost"]) == "total-cost"


def test_every_part_of_a_study_reads_a_name_alike():
    options = {"objective": "Total\u2013Cost", "runs": 2, "budget": 1, "workers": 1}
    compared = optplace.compare("Place\u200b", "pjm5", **options)
    assert compared.objective == shown_options(compared)["objective"] == "total-cost"
    assert compared._study.command == "compare place"
    placed = optplace.place("wscc9", device="PSS\u200b", budget=10, workers=1)
    assert shown_options(placed)["objective"] == "damping"


def test_options_for_new_devices_are_named_if_there_is_none():
    options = {"device": "tcsc", "compensation": "-0.5:0"}
    (warning,) = optplace.opf("pjm5", **options).warnings
    assert "no effect: device and compensation" in warning
    assert optplace.opf("pjm5", at="1-2", **options).warnings == optplace.opf("pjm5").warnings == []


@pytest.mark.parametrize(
    ("options", "span"),
    [
        ({"price": "1,-100,2100"}, "from about 30 to 70 MVA"),  # (S - 30)(S - 70)
        ({"price": "0,-1,150"}, "from about 150 to 400 MVA"),
        ({"price": "0,-1,150", "device": "hvdc"}, None),  # its rating is 100 MVA
        ({"price": 0}, None),
        ({}, None),
    ],
)
def test_a_price_that_turns_negative_is_named(options, span):
    options = options | {"objective": "total-cost"}
    search = options | {"candidates": "1-5", "workers": 1}
    for result in (
        optplace.opf("pjm5", at="1-5", **options),
        optplace.place("pjm5", **search),
        optplace.compare("place", "pjm5", runs=2, **search),
    ):
        found = [text for text in result.warnings if "negative" in text]
        assert [span in text for text in found] == [True] * bool(span)
