"""Signatures, docstrings and the manual agree with the fields that declare the options."""

import inspect
import re
from pathlib import Path
from typing import get_type_hints

import pytest

import optplace
from optplace._cli.help import command_page
from optplace._options.commands import COMMANDS, PlaceOptions
from optplace._options.groups import Investment, Printing, Ratings
from optplace.cases.devices import DEVICES


def keywords(name):
    function = inspect.unwrap(getattr(optplace, name))
    hints, parameters = get_type_hints(function), inspect.signature(function).parameters
    return {n: (hints[n], p.default) for n, p in parameters.items() if p.kind == p.KEYWORD_ONLY}


@pytest.mark.parametrize("name", COMMANDS)
def test_keywords_are_the_fields_with_their_types_and_defaults(name):
    command = COMMANDS[name]
    found = keywords(command.function)
    for key in found:
        assert f"\n    {key}: " in getattr(optplace, command.function).__doc__
    for compared in name.split()[1:]:
        found |= keywords(compared)
        del found["algorithm"]
        found["rules"] = str, "none"  # searches are compared on the bare problem
        found.pop("min_damping", None)  # a walk of its own, which no algorithm takes
    assert found == {n: (each.hint, each.default) for n, each in command.options.fields().items()}


def test_the_manuals_tables_are_the_fields():
    page = (Path(__file__).parents[2] / "docs" / "commands.md").read_text(encoding="utf-8")
    groups = [Printing, *(command.options for command in COMMANDS.values())]
    fields = {(o.flag, o.shown_default, o.help) for g in groups for o in g.fields().values()}
    assert set(re.findall(r"^\| `(--.*?)` \| (.*?) ?\| (.*) \|$", page, re.MULTILINE)) == fields


def test_every_rating_of_a_device_is_an_option():
    assert {name for record in DEVICES.values() for name in record.ratings} == {*Ratings.fields()}


def test_a_group_is_frozen_and_knows_what_was_given():
    options = PlaceOptions(years="5", interest="0.08", seed=2)
    assert (options.years, options.given(Investment, "seed")) == (5, ["years", "seed"])
    with pytest.raises(AttributeError, match="frozen"):
        options.years = 6


def test_help_lists_an_option_under_its_groups_panel():
    panels = {part.split(":")[0]: part for part in command_page("place").split("\n\n")}
    assert "--seed" in panels["Search"]
    assert "--years" in panels["Total cost"]
