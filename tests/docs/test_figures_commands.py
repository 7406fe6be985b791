"""The commands and flags in the manual's inline code are those of the command line.

A span is parsed if it begins with `optplace`, with a flag, or with a command's name and has a flag.
A word in capitals stands for a value. tests/test_docs.py runs the commands of fenced blocks.
"""

import re
import shlex

import pytest

from figures import ROOT, pages, sources
from optplace import InputError
from optplace._cli.parse import parse
from optplace._options.commands import COMMANDS, command_name
from optplace._options.groups import Printing

# A study looks these up, and the option's help lists them.
LISTED = ("objective", "device", "algorithm", "algorithms", "index", "rules", "controls")
SPANS = sorted({span for text in pages().values() for span in re.findall("`([^`\n]+)`", text)})
TYPED = re.compile(rf"optplace [\w-]|--[a-z][^/]*$|({'|'.join(COMMANDS)}) .*--[a-z]")


def check(name, words):
    """Raises InputError unless the command takes these words. A flag's value may be left out."""
    command = COMMANDS[name]
    options = command.options.fields() | Printing.fields()
    line = shlex.join(words)
    for each in options.values():
        if each.hint is not bool:
            line = re.sub(rf"{each.flag}( [A-Z]\S*|(?= --|$))", "", line)
    words = shlex.split(line)
    if command.arguments and (not words or words[0].startswith("--")):
        words = ["CASE", *words]
    for key, value in parse([*name.split(), *words])[1].items():
        if option := options.get(key):
            option.check(key, value)
        if key in LISTED and not names_in(value) <= names_in(option.help):
            raise InputError(f"{option.flag} does not list {value}.")


def names_in(text):
    return set(re.findall("[a-z][a-z-]+", text))


def refusal(span):
    """Why no command takes this span, or None."""
    words = shlex.split(span.removeprefix("optplace ").replace("COMMAND", "flow"))
    words = [word for word in words if word not in ("--help", "--version")]
    name, reason = command_name(words), None
    for each in [name] if name else COMMANDS:
        try:
            return check(each, words[len((name or "").split()) :])
        except InputError as error:
            reason = str(error) if reason is None or "No such option" in reason else reason
    return reason


def test_inline_commands_and_flags_are_taken():
    refused = {span: reason for span in filter(TYPED.match, SPANS) if (reason := refusal(span))}
    assert not refused, "Mend these. Another program's flag needs that program's name before it."


@pytest.mark.parametrize(
    "span", ["--bugdet", "optplace plase ieee14", "flow --count 2", "--rules lax", "--method fast"]
)
def test_a_slip_is_found(span):
    assert TYPED.match(span)
    assert refusal(span)


def test_a_script_takes_the_words_that_it_is_given():
    pattern = r"python (benchmarks/\w+\.py)((?: [a-z_-]+(?=[ `\n]))*)"
    found = re.findall(pattern, "".join(sources().values()))
    assert found
    for script, words in found:
        usage = (ROOT / script).read_text(encoding="utf-8").split('"""')[1]
        assert set(words.split()) <= set(re.findall(r"[\w-]+", usage)), (script, words)
