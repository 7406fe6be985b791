"""Users' text, made harmless to a terminal."""

import re

# Control characters but the newline, those that break or reorder a line, and what is not text.
_UNPRINTABLE = re.compile(
    r"[\x00-\x09\x0b-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]"
)


def plain(text: str) -> str:
    """`text` with whatever a terminal would obey spelled out, as in `\\x1b`."""
    return _UNPRINTABLE.sub(lambda found: ascii(found[0])[1:-1], text)


def one_line(text: str) -> str:
    """The same, with newlines spelled out too."""
    return plain(text).replace("\n", r"\n")


def label(text: str, most: int) -> str:
    """`text` on one line of at most so many characters, for a figure."""
    line = plain(" ".join(text.split()))
    return line if len(line) <= most else f"{line[: most - 1]}…"
