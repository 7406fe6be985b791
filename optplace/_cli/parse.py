"""From the words typed to a function's keywords."""

import re
from collections.abc import Callable
from inspect import Parameter, Signature
from typing import Any

import typer

from optplace._options.commands import COMMANDS, Command, command_name
from optplace._options.groups import Printing
from optplace.cases.errors import InputError, unknown
from optplace.cases.text import as_typed


def parse(words: list[str]) -> tuple[str, dict[str, Any]]:
    """The command that `words` start with, and the arguments and options given to it."""
    name = command_name(words)
    if name is None:
        raise _no_command(words[0])
    rest = [_plain(word) for word in words[len(name.split()) :]]
    try:
        try:
            given = _read(name, rest, {word.partition("=")[0] for word in rest})
        except typer.TyperException:  # a message may suggest any option
            given = _read(name, rest, None)
    except typer.TyperException as error:
        message = f"{error.format_message()}\nSee 'optplace {name} --help'."
        raise InputError(message) from None
    if not isinstance(given, dict):  # typer turns Ctrl-C into an exit status
        raise KeyboardInterrupt
    return name, given


def _read(name: str, words: list[str], flags: set[str] | None) -> Any:
    """Knowing only these `flags`, or all, which take a while to declare."""
    app = typer.Typer(add_completion=False, rich_markup_mode=None)
    app.command(add_help_option=False)(_collector(COMMANDS[name], flags))
    return typer.main.get_command(app).main(list(words), name, standalone_mode=False)


def _plain(word: str) -> str:
    """A flag or a number without a word processor's dashes. Anything else may be a path."""
    head, equals, value = word.partition("=")
    typed = as_typed(head)
    if typed.startswith("--") or re.fullmatch(r"[-+.\deE]+", typed):
        return typed + equals + (_plain(value) if value else "")
    return word


def _no_command(word: str) -> InputError:
    if word.startswith("-"):
        return InputError(f"Expected a command before {word!r}: {', '.join(COMMANDS)}.")
    if longer := [f"'{name}'" for name in COMMANDS if name.split()[0] == word]:
        return InputError(f"Expected {' or '.join(longer)}, then the case.")
    return unknown("command", word, dict.fromkeys(name.split()[0] for name in COMMANDS))


def _collector(command: Command, flags: set[str] | None) -> Callable[..., dict[str, Any]]:
    """A function with the command's signature, which returns what the user gave."""

    def collect(**values: Any) -> dict[str, Any]:
        return {key: value for key, value in values.items() if value is not None}

    typed: dict[str, tuple[Any, Any]] = {
        each.name: (str, typer.Argument(metavar=each.metavar)) for each in command.arguments
    }
    for key, option in (command.options.fields() | Printing.fields()).items():
        if flags is not None and flags.isdisjoint(option.flag.split("/")):
            continue
        kinds = (kind for kind in (bool, int, float) if option.hint in (kind, kind | None))
        annotation = list[str] if option.repeats else next(kinds, str)
        typed[key] = annotation, typer.Option(None, option.flag)
    parameters = [
        Parameter(key, Parameter.KEYWORD_ONLY, default=default, annotation=kind)
        for key, (kind, default) in typed.items()
    ]
    collect.__signature__ = Signature(parameters)  # type: ignore[attr-defined]
    return collect
