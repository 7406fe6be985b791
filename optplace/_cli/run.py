"""One run of the command line, and how it ends.

Imports wait until they are needed: help is instant, and Ctrl-C during one is handled too.
"""

import sys
from contextlib import suppress
from itertools import takewhile
from typing import TextIO

import optplace
from optplace._cli.commands import COMMANDS, command_name
from optplace._cli.help import command_page, overview
from optplace._cli.streams import hushed_after_ctrl_c, send
from optplace._reports.plain import plain

ANSWERED, FAULT, BAD_INPUT, NO_SOLUTION, INTERRUPTED = 0, 1, 2, 3, 130


def run(words: list[str], out: TextIO) -> int:
    """Do what `words` ask, write the answer to `out`, and return the exit status."""
    switches = set(takewhile("--".__ne__, words))
    command = command_name(words)
    try:
        if not words or switches & {"-h", "--help"}:
            send(command_page(command) if command else overview(), out)
        elif "--version" in switches:
            from importlib.metadata import version

            send(f"optplace {version('optplace')}\n", out)
        else:
            return _study(words, out)
    except (Exception, KeyboardInterrupt) as error:
        status, message = _explain(error, verbose="--verbose" in switches)
        warnings = list(getattr(error, "warnings", ()))
        _complain("\n".join([message, *(f"Warning: {warning}" for warning in warnings)]))
        if "--json" in switches:
            from optplace._results.result import as_json, head_keys

            head = head_keys(command and words[0], warnings)
            with suppress(OSError):
                send(as_json(head | {"error": message}), out)
        return status
    return ANSWERED


def _study(words: list[str], out: TextIO) -> int:
    from optplace._cli.parse import parse
    from optplace._cli.progress import progress_bar
    from optplace._results.result import as_json
    from optplace._studies.running.watch import Interrupted

    name, given = parse(words)
    wants_json, quiet = given.pop("json", False), given.pop("quiet", False)
    function = getattr(optplace, COMMANDS[name].function)
    failure = {}
    try:
        with progress_bar(not quiet and not given.get("verbose")), hushed_after_ctrl_c():
            result = function(*name.split()[1:], **given)
    except Interrupted as interruption:
        result = interruption.result
        failure["error"] = "Interrupted. The result is the best so far."
        _complain(failure["error"])
    if wants_json:
        send(as_json(result.to_dict() | failure), out)
    else:
        from optplace._reports.terminal import as_text

        send(as_text(result, tables=not quiet, stream=out) + "\n", out)
    return INTERRUPTED if failure else ANSWERED


def _explain(error: BaseException, verbose: bool) -> tuple[int, str]:
    if isinstance(error, KeyboardInterrupt):
        return INTERRUPTED, "Interrupted."
    if isinstance(error, optplace.InputError):
        return BAD_INPUT, str(error)
    if isinstance(error, optplace.NoSolution):
        return NO_SOLUTION, str(error)
    if verbose:
        import traceback

        traceback.print_exception(error)
    if isinstance(error, OSError):
        return FAULT, str(error)
    return FAULT, f"Unexpected {type(error).__name__}: {error}"


def _complain(message: str) -> None:
    with suppress(OSError):  # the exit status still tells
        send(f"optplace: {plain(message)}\n", sys.stderr)
