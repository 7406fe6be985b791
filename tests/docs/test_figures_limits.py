"""The defaults and limits that the manual quotes are those of the code."""

import dataclasses
import re
from functools import cache
from importlib import import_module
from types import SimpleNamespace

import pytest

from figures import BLANK, DEFAULT, LIMITS, NUMBER, ROOT, claims, pages, quoted
from optplace._options.commands import COMMANDS
from optplace.cases import Case
from optplace.cases.casefile.layout import tables
from optplace.cases.controls import SwitchedShunt, TapChanger


@cache
def modules():
    """The source of each of the package's modules."""
    return {
        "optplace." + ".".join(path.relative_to(ROOT).with_suffix("").parts): path.read_text(
            "utf-8"
        )
        for folder in ("optplace", "cases", "algorithms", "formulations")
        for path in (ROOT / folder).rglob("*.py")
    }


@cache
def definitions():
    """The modules that define each constant and class, or whose path ends in that name."""
    found = {}
    for module, source in modules().items():
        heads = " ".join(re.findall(r"^(?:class )?(\w[\w, ]*)(?:[:(]| =)", source, re.MULTILINE))
        *_, folder, file = module.split(".")
        for name in {*re.findall(r"\b_?[A-Z]\w*", heads), file, f"{folder}_{file}".lstrip("_")}:
            found.setdefault(name, []).append(module.replace("optplace.optplace", "optplace"))
    return found


def written(piece, path=None):
    texts = [(ROOT / path).read_text("utf-8")] if path else modules().values()
    pattern = re.escape(piece).replace(r"\#", f"({NUMBER})")
    found = [number for text in texts for number in re.findall(pattern, text)]
    assert len(found) == 1, f"{piece!r} stands {len(found)} times in the source."
    return float(found[0])


def defaults(record):
    own = {field.name: field.default for field in dataclasses.fields(record)}
    return {name: getattr(record, name) for name in dir(record) if name[0] != "_"} | own


class Package(dict):
    """The names of an expression in limits.txt."""

    def __missing__(self, name):
        homes = definitions()[name]
        if name.istitle():  # a device's record, and not its equations
            homes = [home for home in homes if ".cases." in home] or homes
        assert len(homes) == 1, f"{name} may be that of any of {homes}."
        module = import_module(homes[0])
        found = module if name.islower() else getattr(module, name)
        return SimpleNamespace(**defaults(found)) if dataclasses.is_dataclass(found) else found


@pytest.mark.parametrize("wording", LIMITS)
def test_a_limit_is_that_of_the_code(wording):
    values = [eval(each, {"written": written}, Package()) for each in BLANK.findall(wording)]
    quoted(wording, *values, exactly=True)


def test_a_default_in_brackets_is_that_of_its_option_or_key():
    """In a table of a case file's keys, the first cell names the record, or the row above does."""
    records = {name: table.record for name, table in tables().items()}
    records |= {"tap_changer": TapChanger, "switched_shunt": SwitchedShunt}
    options = [option for each in COMMANDS.values() for option in each.options.fields().values()]
    everywhere = [{option.flag: option.default} for option in options]
    everywhere += [defaults(record) for record in (Case, *records.values())]
    listed = claims(LIMITS)
    for page, text in pages().items():
        for match in DEFAULT.finditer(text):
            line = next(
                each for each in text[: match.end()].splitlines()[::-1] if each[:3] != "| |"
            )
            first = re.findall(r"`(\w+)`", re.match(r"(\|[^|]*)?", line)[0])
            owners = [defaults(records[name]) for name in first if name in records] or everywhere
            keys = re.findall("`(.*?)`", match[1])
            for key in () if match.start(2) in listed[page] else keys:
                found = [owner[key] for owner in owners if key in owner]
                if key == keys[-1] or any(isinstance(each, int | float) for each in found):
                    assert float(match[2]) in found, (
                        f"{page} has {match[0]}, but {key} defaults to {found}. "
                        "If it is no option and no key of a case, give it a line in limits.txt."
                    )
