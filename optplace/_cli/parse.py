"""From the words typed to a function's keywords."""

from collections.abc import Callable
from inspect import Parameter, Signature
from typing import Any

import typer

from optplace._cli.commands import COMMANDS, OPTIONS, PRINTING, Command, flag
from optplace.cases.errors import InputError, unknown


def parse(words: list[str]) -> dict[str, Any]:
    """The arguments and options given to the command that `words` start with."""
    name = words[0]
    if name.startswith("-"):
        raise InputError(f"Expected a command before {name!r}: {', '.join(COMMANDS)}.")
    if name not in COMMANDS:
        raise unknown("command", name, COMMANDS)
    app = typer.Typer(add_completion=False, rich_markup_mode=None)
    app.command(add_help_option=False)(_collector(COMMANDS[name]))
    try:
        given = typer.main.get_command(app).main(words[1:], name, standalone_mode=False)
    except typer.TyperException as error:
        message = f"{error.format_message()}\nSee 'optplace {name} --help'."
        raise InputError(message) from None
    if not isinstance(given, dict):  # typer turns Ctrl-C into an exit status
        raise KeyboardInterrupt
    return given


def _collector(command: Command) -> Callable[..., dict[str, Any]]:
    """A function with the command's signature, which returns what the user gave."""

    def collect(**values: Any) -> dict[str, Any]:
        return {key: value for key, value in values.items() if value is not None}

    defaults = {key: typer.Argument(metavar=OPTIONS[key].metavar) for key in command.arguments}
    defaults |= {key: typer.Option(None, flag(key)) for key in [*command.keywords, *PRINTING]}
    parameters = [
        Parameter(key, Parameter.KEYWORD_ONLY, default=default, annotation=OPTIONS[key].kind)
        for key, default in defaults.items()
    ]
    collect.__signature__ = Signature(parameters)  # type: ignore[attr-defined]
    return collect
