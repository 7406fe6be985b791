import optplace
from optplace._options import choice, interval, names, number
from optplace._reports.shown_options import shown_options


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
