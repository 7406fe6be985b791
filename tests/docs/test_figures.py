"""Every figure in the manual's prose and tables is checked by a test, and a result stands once.

A figure is a number with a point, an exponent or a unit, or of two digits or more. Names, years,
versions and what stands in backticks are none. Each figure is one of these:

- A result. The test that computes it calls `figures.quoted("the page's words {} MW", value)`.
  Write the wording as one plain string, since this file finds it by reading the tests.
- A default or a limit. It has a line in limits.txt, or follows its key or flag in brackets.
- In a walk-through, a figure of that page's blocks, which tests/test_docs.py runs.
- Too costly for a test. Its paragraph, or the one before its table, names its script in
  benchmarks/. Times and memory stand in benchmarks.md alone, whose headlines the README repeats.
- Not ours, or only an illustration. It has a phrase in `NOT_RESULTS`.
"""

import ast
import re
from collections import defaultdict

import pytest

from figures import (
    DEFAULT,
    FENCE,
    LIMITS,
    NUMBER,
    ROOT,
    claims,
    occurrences,
    pages,
    plain,
    sources,
    value_of,
)

NOT_RESULTS = (
    # Other people's values, which no test uses.
    "Kundur is quoted with {} ± j{} and {} ± j{}",
    "which asks for {}° over that band",
    "PGLib-OPF case ({} MB)",
    # Definitions and illustrations.
    "the line's current by {}°",
    "voltage and {}° ahead of it",
    "the saturation at {} and {} pu",
    "it may exceed {}%",
    '`"speed@2"` and {} |',
    "of the plant at {}.",
    "weighs each outage by {} hours",
    "takes {} MW off the load",
    "so at {} pu it gives {}% of that",
    "{} runs or more",
    "in JSON: {}, never {}%",
    "optplace follows {}.",
)
FIGURE = re.compile(rf"(?<![\w.,:@^#/-])j?({NUMBER})(?![\w:@]|[-.]\d|-, |-bus|-generator|- and)")
UNIT = re.compile(r" ?(?:%|°|×)| (?:m?s|[MG]B|MW|Mvar|MVA|Hz|pu|/h|times)\b")  # noqa: RUF001
NAMED = re.compile(
    r"(?:\b(?:bus(?:es)?|[Vv]ersions?|[Rr]elease|Python|Ipopt|ANDES|BY|build of|Std)) $"
)
NO_PROSE = re.compile(r"`[^`\n]*`|<img[^>]*>|^#+ .*|^    .*", re.MULTILINE)
# tests/optplace/test_option_fields.py checks the tables of options, with their examples.
OPTION = re.compile(r"^\| `--.*?` \| .*?\||\bas in \S+(?: A repeat, or \S+)?", re.MULTILINE)
SCRIPT = re.compile(r"^(?!\|).*benchmarks/\w+\.py.*(?:\n+\|.*)*", re.MULTILINE)
EXEMPT = ("benchmarks.md", "references.md")


def wordings_in_tests():
    for path in (ROOT / "tests").rglob("*.py"):
        source = path.read_text(encoding="utf-8")
        if re.search(r"^from figures import .*\bquoted\b", source, re.MULTILINE):
            texts = (getattr(node, "value", None) for node in ast.walk(ast.parse(source)))
            yield from (text for text in texts if is_wording(text))


def is_wording(text):
    return isinstance(text, str) and re.search(r"\{[<>]?\}", text) and re.search(r"\w|\|", text)


def figures_in(text):
    for match in FIGURE.finditer(NO_PROSE.sub(lambda span: "`" * len(span[0]), text)):
        digits, unit = match[1].lstrip("-"), UNIT.match(text, match.end())
        named = NAMED.search(text[max(0, match.start() - 12) : match.start()])
        year = re.fullmatch(r"(19|20)\d\d", digits) and not unit
        if (len(digits) > 1 or unit) and digits not in ("0", "1") and not named and not year:
            yield match


def unclaimed(wordings):
    """Each figure that nothing claims, with its page and the words around it."""
    claimed = claims(wordings)
    for page, text in pages().items():
        for pattern in (DEFAULT, OPTION, SCRIPT):
            claimed[page].update(*(range(*match.span()) for match in pattern.finditer(text)))
        blocks = FENCE.findall(sources()[page]) if page.startswith("walkthrough") else []
        shown = {value_of(each, 1)[0] for each in FIGURE.finditer(plain(" ".join(blocks)))}
        for match in () if page in EXEMPT else figures_in(text):
            if match.start(1) not in claimed[page] and value_of(match, 1)[0] not in shown:
                around = text[max(0, match.start() - 40) : match.end() + 25]
                yield f"{page}: {match[1]} in {around!r}"


def test_every_figure_is_claimed():
    found = list(unclaimed([*wordings_in_tests(), *LIMITS, *NOT_RESULTS]))
    if found:
        advice = "No test checks these figures. Cut each, or claim it by this rule."
        pytest.fail("\n".join([advice, __doc__, *found]), pytrace=False)


@pytest.mark.parametrize(
    "figure", ["0.0605", "1.2e-5", "-0.5", "12", "3 s", "7%", "$0.5$", "2,869"]
)
def test_a_new_figure_does_not_slip_in(figure):
    assert len(list(figures_in(plain(f"At bus 14 of `ieee14`, line 7-8 has {figure}.")))) == 1


def test_a_result_stands_on_one_page():
    """Four digits are seldom alike by chance."""
    homes = defaultdict(set)
    for page, text in pages().items():
        for match in () if page == "references.md" else figures_in(text):
            if "." in match[1] and len(match[1].replace(".", "").lstrip("-0")) >= 4:
                homes[match[1]].add(page)
    twice = {figure: found for figure, found in homes.items() if len(found) > 1}
    assert not twice, "Keep each figure on the page that gives its method, and link to that."


def test_every_wording_is_in_the_manual():
    """Also those of slow tests, so that a writer hears of it at once."""
    lost = [each for each in (*wordings_in_tests(), *NOT_RESULTS) if not occurrences(each)]
    assert not lost, "No page has these wordings. Find each in tests/, and reword or remove it."
