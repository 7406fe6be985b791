"""Reads a study file, and checks it against its command's options."""

import reprlib
from collections.abc import Iterable, Mapping
from pathlib import Path
from types import UnionType
from typing import Any, NamedTuple, Union, get_args, get_origin

from optplace._options import choice
from optplace._options.commands import COMMANDS
from optplace._report.own_code import MARK
from optplace._report.study_file import FORMAT
from optplace._report.study_record import tunes
from optplace.cases.errors import InputError, unknown
from optplace.cases.text import read_text
from optplace.cases.toml_file import parse_toml

_STUDIES = [name for name in COMMANDS if name not in ("cases", "run")]
_KINDS = {
    bool: "true or false",
    int: "a whole number",
    float: "a number",
    str: "text in quotes",
    tuple: "a list of two numbers",
    Iterable: "a list of those",
}


class Request(NamedTuple):
    """What a study file asks for. `origin` tells where its case came from."""

    function: str
    arguments: dict[str, Any]
    origin: dict[str, str]


def read_study(path: Path) -> Request:
    """The request in a file, with its keys and their types checked."""
    document = parse_toml(read_text(path).content, path)
    try:
        return _request(document)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _request(document: dict[str, Any]) -> Request:
    version, origin = document.pop("format", None), document.pop("origin", {})
    if type(version) is int and version > FORMAT:
        raise InputError(f"format {version} is newer than this optplace reads; upgrade optplace.")
    if type(version) is not int or version != FORMAT:
        raise InputError(f"a study file starts with `format = {FORMAT}`.")
    if not isinstance(document.get("command"), str):
        raise InputError('a study file names its command, as in `command = "place"`.')
    typed = " ".join(document.pop("command").split())
    command = COMMANDS[typed := choice("command", typed, _STUDIES)]
    hints: dict[str, Any] = {each.name: str for each in command.arguments}
    hints |= {name: option.hint for name, option in command.options.fields().items()}
    del hints["out"], hints["overwrite"]
    for key, value in document.items():
        if key in ("out", "overwrite"):
            raise InputError(f"{key}: does not belong in a study file; give --{key} to `run`.")
        if key not in hints:
            raise unknown("key", key, hints)
        if not _fits(value, hints[key]):
            raise InputError(f"{key}: expected {_expected(hints[key])}; got {reprlib.repr(value)}.")
    _refuse_code(command.function, document)
    if "case" in hints and "case" not in document:
        raise InputError('expected a case, as in `case = "ieee30"`.')
    if not _fits(origin, dict) or {*origin} - {"case", "dyr", "profile", "digest"}:
        raise InputError("[origin] holds only case, dyr, profile and digest. Options go above it.")
    if origin and tunes(typed, document):
        document.setdefault("rules", "none")  # release 0.1.0 saved it, and had no rules
    if origin and "gap" in hints:
        document.setdefault("gap", 0)  # likewise
    arguments = document | ({"command": typed.split()[1]} if " " in typed else {})
    return Request(command.function, arguments, {key: str(value) for key, value in origin.items()})


def _refuse_code(function: str, options: dict[str, Any]) -> None:
    own = [
        f"{item.removeprefix(MARK)} (in {key})"
        for key, value in options.items()
        for item in map(str, value if isinstance(value, list) else [value])
        if item.startswith(MARK)
    ]
    if own:
        raise InputError(
            "this study needs your own Python code, which a study file never holds or loads: "
            f"{', '.join(own)}. To run it again or resume it, call optplace.{function} from Python "
            "as before, with this folder as `out`."
        )


def _alternatives(hint: Any) -> tuple[Any, ...]:
    return get_args(hint) if get_origin(hint) in (Union, UnionType) else (hint,)


def _fits(value: Any, hint: Any) -> bool:
    if len(alternatives := _alternatives(hint)) > 1:
        return any(_fits(value, each) for each in alternatives)
    kind, items = get_origin(hint) or hint, get_args(hint)
    if kind is Mapping:
        return isinstance(value, dict) and all(_fits(item, items[1]) for item in value.values())
    if isinstance(value, list) and items and issubclass(kind, Iterable):
        return all(_fits(item, items[0]) for item in value)
    if kind is float and isinstance(value, str):  # the functions take "0.5" too
        return _is_number(value)
    return kind is Any or type(value) is kind or (kind is float and type(value) is int)


def _is_number(text: str) -> bool:
    try:
        float(text)
    except ValueError:
        return False
    return True


def _expected(hint: Any) -> str:
    kinds = [get_origin(each) or each for each in _alternatives(hint)]
    return " or ".join(words for kind, words in _KINDS.items() if kind in kinds) or "a list"
