"""One run of the command line, and how it ends.

Imports wait until they are needed: help is instant, and Ctrl-C during one is handled too.
"""

import sys
from collections.abc import Callable
from contextlib import suppress
from itertools import takewhile
from typing import TextIO

import optplace
from optplace._cli.help import command_page, overview
from optplace._cli.streams import hushed_after_ctrl_c, send
from optplace._memory import OutOfMemory, is_exhaustion
from optplace._options.commands import COMMANDS, command_name
from optplace._report.plain import plain
from optplace._report.result import as_json, head_keys

ANSWERED, FAULT, BAD_INPUT, NO_SOLUTION, INTERRUPTED = 0, 1, 2, 3, 130


def run(words: list[str], out: TextIO, on_warning: Callable[[str], object] | None = None) -> int:
    """Do what `words` ask, write the answer to `out`, and return the exit status."""
    switches = _switches(words)
    try:
        if not words or switches & {"-h", "--help"}:
            command = command_name(words)
            send(command_page(command) if command else overview(), out)
        elif "--version" in switches:
            from importlib.metadata import version

            send(f"optplace {version('optplace')}\n", out)
        else:
            from optplace.cases.errors import gathering, listening

            with gathering(), listening(on_warning or str):
                return _study(words, out)
    except (Exception, KeyboardInterrupt) as error:
        status, message = _explain(error, verbose="--verbose" in switches)
        warnings = list(getattr(error, "warnings", ()))
    else:
        return ANSWERED
    report_failure(words, out, message, warnings)  # the error has let go of the study's memory
    return status


def report_failure(words: list[str], out: TextIO, message: str, warnings: list[str]) -> None:
    """Say why a command failed, with its warnings so far."""
    _complain("\n".join([message, *(f"Warning: {warning}" for warning in warnings)]))
    if "--json" in _switches(words):
        head = head_keys(command_name(words) and words[0], warnings)
        with suppress(OSError):
            send(as_json(head | {"error": message}), out)


def _switches(words: list[str]) -> set[str]:
    return set(takewhile("--".__ne__, words))


def _study(words: list[str], out: TextIO) -> int:
    from optplace._cli.parse import parse
    from optplace._cli.progress import progress_bar
    from optplace._studies.shared.watch import Interrupted, report_progress

    name, given = parse(words)
    wants_json, quiet = given.pop("json", False), given.pop("quiet", False)
    function = getattr(optplace, COMMANDS[name].function)
    failure = {}
    with progress_bar(not quiet and not given.get("verbose")):
        try:
            with hushed_after_ctrl_c():
                result = function(*name.split()[1:], **given)
        except Interrupted as interruption:
            result = interruption.result
            failure["error"] = "Interrupted. The result is the best so far."
        report_progress("Writing the answer", 0, None)
        if wants_json:
            answer = as_json(result.to_dict() | failure)
        else:
            answer = result._text(tables=not quiet, stream=out) + "\n"
    if failure:
        _complain(failure["error"])
    send(answer, out)
    return INTERRUPTED if failure else ANSWERED


def _explain(error: BaseException, verbose: bool) -> tuple[int, str]:
    if isinstance(error, KeyboardInterrupt):
        return INTERRUPTED, "Interrupted."
    if isinstance(error, OutOfMemory):
        return FAULT, str(error)
    # Memory may be too short to import the errors' classes, and then none was raised.
    if "optplace.cases" in sys.modules and isinstance(error, optplace.InputError):
        return BAD_INPUT, str(error)
    if "optplace.formulations.errors" in sys.modules and isinstance(error, optplace.NoSolution):
        return NO_SOLUTION, str(error)
    if verbose:
        import traceback

        traceback.print_exception(error)
    if is_exhaustion(error):
        return FAULT, str(OutOfMemory())
    if isinstance(error, OSError):
        return FAULT, str(error)
    return FAULT, f"Unexpected {type(error).__name__}: {error}"


def _complain(message: str) -> None:
    with suppress(OSError):  # the exit status still tells
        send(f"optplace: {plain(message)}\n", sys.stderr)
