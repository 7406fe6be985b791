from optplace._options import choice, interval, names, number


def test_typographic_marks_read_as_plain_ones():
    assert number("gain", "\xa0\u2212\uff11\uff0e5\u200b") == -1.5
    assert interval("band", "\u20130.7\uff1a0.2") == (-0.7, 0.2)
    assert names("7\u20138\uff0c\u30001\u20112:2") == ["7-8", "1-2:2"]
    assert choice("objective", "Total\u2013Cost\xa0", ["total-cost"]) == "total-cost"
