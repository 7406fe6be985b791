"""Ties the manual's figures to the tests. tests/docs/test_figures.py gives the rule."""

import re
from decimal import Decimal
from functools import cache
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
FENCE = re.compile(r"^```.*?^```$", re.MULTILINE | re.DOTALL)
WORDS = "zero one two three four five six seven eight nine ten eleven twelve".split()  # noqa: SIM905
NUMBER = r"-?(?:\d{1,3}(?:,\d{3})+|\d+(?:\.\d+)?(?:e-?\d+)?)(?!\d)"
BLANK = re.compile(r"\{([^{}]*)\}")
DEFAULT = re.compile(rf"((?:`[\w-]+`, )*`[\w-]+`) \(({NUMBER})(?:°| s)?\)")  # `vmin` (0.9)
LIMITS = re.findall(r"^[^#\n].*", (ROOT / "tests/docs/limits.txt").read_text("utf-8"), re.MULTILINE)
PLAIN = {
    r"!?\[([^][]*)\]\([^)]*\)": r"\1",  # a link's or a picture's words
    r"\\times ?10\^\{(-?\d+)\}": r"e\1",
    r"10\^\{(-?\d+)\}": r"1e\1",
    r"\^\{?\\circ\}?": "°",
    r"\\[,; ]": " ",
    r"\\(?:text|mathrm)\b|\\(?=[%$])|[${}]|\*\*": "",
    r"\N{MINUS SIGN}": "-",
    r" %": "%",
    r"(?<=\S) *\n(?![\n|]) *| +": " ",  # paragraphs and rows of tables keep their lines
}


def plain(text):
    """Without the markup of links and equations, and with each paragraph on one line."""
    for pattern, replacement in PLAIN.items():
        text = re.sub(pattern, replacement, text)
    return text


@cache
def sources():
    paths = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
    return {path.name: path.read_text(encoding="utf-8") for path in paths}


@cache
def pages():
    """Each page's prose and tables. tests/test_docs.py sees to the fenced blocks."""
    return {name: plain(FENCE.sub("", text)) for name, text in sources().items()}


def occurrences(wording):
    """Each page and match of this wording, with a group for the figure in each blank."""
    parts = [re.escape(plain(part)) for part in BLANK.split(wording)[::2]]
    figure = rf"({NUMBER}|\b(?i:{'|'.join(WORDS)})\b)"
    pattern = re.compile(("" if parts[0] else r"(?<![\d.,])") + figure.join(parts))
    longest = plain(max(BLANK.split(wording)[::2], key=len))  # spares most pages the search
    holders = ((name, text) for name, text in pages().items() if longest in text)
    return [(name, match) for name, text in holders for match in pattern.finditer(text)]


def claims(wordings):
    """For each page, where the figures in these wordings' blanks begin."""
    starts = {page: set() for page in pages()}
    for wording in wordings:
        for page, match in occurrences(wording):
            starts[page] |= {match.start(at + 1) for at in range(match.re.groups)}
    return starts


def value_of(match, group=0):
    """A figure and the unit of its last digit. A percentage gives a share, and ms give seconds."""
    text, after = match[group].lower(), match.string[match.end(group) :]
    figure = Decimal(WORDS.index(text) if text in WORDS else text.replace(",", ""))
    figure = figure.scaleb(-2 if after[:1] == "%" else -3 if re.match(r" ms\b", after) else 0)
    return float(figure), 10.0 ** figure.as_tuple().exponent


def quoted(wording, *values, exactly=False):
    """Assert that the manual has this wording, with these values in its blanks.

    `{}` is the value, to the page's digits or `exactly`. `{<}` is a bound that the value is under,
    and `{>}` one that it is over. Wherever the wording stands, it must be right.
    """
    found = occurrences(wording)
    assert found, f"No page says {wording!r}. If it was reworded or cut, do the same to this check."
    for page, match in found:
        for at, (blank, value) in enumerate(zip(BLANK.findall(wording), values, strict=True), 1):
            figure, digit = value_of(match, at)
            # A value on the edge of its rounding may fall either way on another processor.
            near = abs(value - figure) <= (1e-9 if exactly else 0.6) * digit
            right = {"<": value <= figure, ">": value >= figure}.get(blank, near)
            assert right, f"{page} has {match[at]} for {value:.9g} in {match[0]!r}. Mend the page."
