"""What every study function does besides its own work."""

import inspect
import os
import textwrap
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import wraps
from importlib import import_module
from itertools import chain
from pathlib import Path
from typing import Any, ParamSpec, TypeVar, cast, get_args, get_type_hints

import numpy as np

from optplace._memory import (
    MB,
    OutOfMemory,
    claim_blas_buffers,
    frugal,
    is_exhaustion,
    require_room,
)
from optplace._options import choice, path_to, word
from optplace._options.commands import COMMANDS, CompareOptions
from optplace._options.groups import Practice, Scenarios
from optplace._report.fingerprint import fingerprint
from optplace._report.folder import opened
from optplace._report.own_code import code_in
from optplace._report.report import Report
from optplace._report.result import Result
from optplace._report.study_record import Study, plain, tunes
from optplace._studies.shared.inputs.dynamic_case import dynamic_case
from optplace._studies.shared.inputs.objective import unused_warnings
from optplace._studies.shared.inputs.outage_notes import outage_notes
from optplace._studies.shared.running.journal import Journal, first_revision_holds, keeping
from optplace._studies.shared.watch import Interrupted, report_stage
from optplace.cases.catalog import BUILTIN_NAMES
from optplace.cases.errors import InputError, gathering, keep_warnings, unknown
from optplace.cases.paths import WriteError
from optplace.formulations.errors import NoSolution

_P = ParamSpec("_P")
_R = TypeVar("_R", bound=Result)

_STUDIES: dict[str, tuple[Callable[..., Result], Callable[..., Result]]] = {}
_NOT_OPTIONS = ("command", "case", "out", "overwrite")
_MAY_BE_USERS = "_may_be_users"  # marks an error that must reach the caller as it is
# A sparse solver that runs out of memory reports a singular matrix.
_ROOM_TO_TRUST_FAILURE = 16 * MB


def study(body: Callable[..., Result]) -> Callable[[Callable[_P, _R]], Callable[_P, _R]]:
    """Make a signature a study function, whose `body` takes the arguments and the checked options.

    The function records its options, and keeps the journal and the result in the folder `out`.
    """

    def define(signature: Callable[_P, _R]) -> Callable[_P, _R]:
        name = signature.__name__
        _STUDIES[name] = signature, body

        @wraps(signature)
        def run(*arguments: _P.args, **keywords: _P.kwargs) -> _R:
            with explained():
                return cast(_R, Call(name, *arguments, **keywords).perform())

        return documented(run)

    return define


def _defined(name: str) -> tuple[Callable[..., Result], Callable[..., Result]]:
    """A study function's signature and body, which may be imported only now."""
    if name not in _STUDIES:
        import_module(f"optplace._studies.{name}.study")
    return _STUDIES[name]


def documented(function: Callable[_P, _R]) -> Callable[_P, _R]:
    """List a command's options in its function's docstring, before the example."""
    command = COMMANDS.get(function.__name__)
    rows = (
        textwrap.fill(f"{name}: {option.help}", 92, subsequent_indent="    ")
        for name, option in (command.options if command else CompareOptions).fields().items()
    )
    text, prompt, example = inspect.cleandoc(function.__doc__ or "").partition(">>>")
    listing = textwrap.indent("\n".join(rows), "    ")
    function.__doc__ = f"{text.rstrip()}\n\nArgs:\n{listing}\n\n{prompt}{example}"
    return function


@contextmanager
def explained() -> Iterator[None]:
    """Have a failure carry the warnings so far, and name memory if that is what it lacked."""
    with gathering(), frugal(), _naming_memory():
        yield


@contextmanager
def _naming_memory(journal: Journal | None = None) -> Iterator[None]:
    try:
        yield
    except Exception as error:
        quotes_user = isinstance(error, InputError | NoSolution)
        if _MAY_BE_USERS in vars(error) or not is_exhaustion(error, quotes_user):
            raise
        message = str(error if isinstance(error, OutOfMemory) else OutOfMemory())
        if journal and journal.path.exists():
            message += " The finished evaluations are kept, and the same command resumes."
        raise OutOfMemory(message) from error


class Call:
    """A study function with its arguments. The case is read once, here."""

    def __init__(self, function: str, /, *arguments: Any, **options: Any) -> None:
        self._function, self._body = _defined(function)
        signature = inspect.signature(self._function)
        options = {name: _native(value) for name, value in options.items()}
        if isinstance(options.get("solver"), os.PathLike):  # Path("./ipopt") prints as "ipopt"
            options["solver"] = str(path_to("solver", options["solver"], "a program").absolute())
        try:
            signature.bind(*arguments, **options)
        except TypeError as error:
            raise TypeError(f"{function}() {error}") from None
        defaults = {n: p.default for n, p in signature.parameters.items() if p.default != p.empty}
        named = dict(zip(signature.parameters, arguments, strict=False))
        if "command" in signature.parameters:
            compared = choice("command to compare", (named | options)["command"], ("place", "tune"))
            function += f" {compared}"
            defaults |= _inherited(compared)
            for name in options:
                if name not in defaults and name not in signature.parameters:
                    valid = [key for key in defaults if key not in _NOT_OPTIONS]
                    raise unknown(f"option of {function}", name, valid)
        self._given = defaults | named | options
        self.study = _record(function, self._given, defaults)

    def perform(self, file: Path | None = None, warnings: Sequence[str] = ()) -> Result:
        """Run the study. `file` is the study file that asks for it, with its `warnings`."""
        record, out = replace(self.study, file=file), self._given.get("out")
        keep_warnings(warnings)
        if out is None:
            with keeping(None):
                return self._result(record, warnings)
        with opened(out, record, self._given.get("overwrite", False)) as folder:
            folder.check(self._gives_a_case())
            first_holds = first_revision_holds(record)
            journal = Journal(folder.root, record.identity, folder.begin, first_holds)
            try:
                try:
                    with keeping(journal), _naming_memory(journal):
                        result = self._result(record, warnings, journal.warnings)
                except Interrupted as interruption:
                    if journal.grew or not folder.has_result:  # else the saved one got further
                        interruption.result.save(folder)
                    raise
                except NoSolution:
                    folder.give_up()
                    raise
                with _naming_memory(journal):
                    report_stage("Saving the report")
                    result.save(folder)
            except WriteError as error:
                if not journal.path.exists():
                    raise
                raise WriteError(
                    f"{error} The finished evaluations are kept. Once the folder can be written, "
                    f"resume with the same command, or with `optplace run {folder.root}`."
                ) from None
            journal.shrink()
            return result

    def _result(self, record: Study, *notes: Sequence[str]) -> Result:
        """`notes` go before the result's own warnings, and may grow while the study runs."""

        def label(result: Result) -> Result:
            result._study, result.warnings = record, [*chain(*notes), *result.warnings]
            result._describe = _described
            keep_warnings(result.warnings)  # saving or printing may still fail
            return result

        report_stage(f"Running {record.command}")
        claim_blas_buffers()
        # The case has the DYR file's models already.
        options = COMMANDS[record.command].options(
            **self._given | {"dyr": None, "profile": record.profile}
        )
        case = [dynamic_case(record.case, None, self._given.get("loads"))] if record.case else []
        if case and isinstance(options, Scenarios):
            notes = (*notes, outage_notes(case[0], options, record.command))
            keep_warnings(notes[-1])
        if tunes(record.command, record.options) and word(self._given["rules"]) == "none":
            notes = (*notes, unused_warnings("There are no rules", options.given(Practice)))
        try:
            return label(self._body(*case, options))
        except NoSolution:
            require_room(_ROOM_TO_TRUST_FAILURE)
            raise
        except Interrupted as interruption:
            label(interruption.result)
            raise
        except Exception as error:
            if record.code and not isinstance(error, OutOfMemory):
                vars(error)[_MAY_BE_USERS] = True
            raise

    def _gives_a_case(self) -> bool:
        returned = get_type_hints(self._function)["return"]
        return any(kind.case is not Result.case for kind in get_args(returned) or [returned])


def _described(result: Result, report: Report) -> Report:
    from optplace._studies.shared.running.described.whole import described

    return described(result, report)


def _native(value: Any) -> Any:
    """NumPy's values as Python's, and what can be read only once as a list."""
    if isinstance(value, Iterator):
        return [_native(item) for item in value]
    return value.tolist() if isinstance(value, np.generic | np.ndarray) else value


def _inherited(compared: str) -> dict[str, Any]:
    """The defaults of the command that `compare` is given, in the order that a study file keeps."""
    parameters = inspect.signature(_defined(compared)[0]).parameters
    taken = COMMANDS[f"compare {compared}"].options.fields()
    return {n: p.default for n, p in parameters.items() if n in taken} | {
        "rules": taken["rules"].default
    }


def _record(command: str, given: dict[str, Any], defaults: dict[str, Any]) -> Study:
    name, dyr = given.get("case"), given.get("dyr")
    report_stage("Reading the input")
    case = dynamic_case(given["case"], dyr, loads=None) if "case" in given else None
    keep_warnings(case.warnings if case else ())
    is_builtin = isinstance(name, str | os.PathLike) and str(name).lower() in BUILTIN_NAMES
    source, profile = given.get("profile"), None
    if case and source is not None:
        from optplace.cases.profile_file.reader import read_profile

        named = isinstance(source, str | os.PathLike)
        profile = read_profile(path_to("profile", source, "a file") if named else source, case)
        given = given | {"profile": profile.name}
    files = {"case": None if is_builtin else name, "dyr": dyr, "profile": source}
    paths = {
        key: path_to(key, value, "a file").resolve()
        for key, value in files.items()
        if isinstance(value, str | os.PathLike)
    }
    code = {key: code_in(value) for key, value in given.items() if key not in _NOT_OPTIONS}
    return Study(
        command,
        {
            key: bool(value) if isinstance(defaults.get(key), bool) else plain(value)
            for key, value in given.items()
            if key not in _NOT_OPTIONS
        },
        plain(defaults),
        case,
        str(name).lower() if is_builtin and dyr is None else None,
        {key: path for key, path in paths.items() if path.is_file()},
        code={key: fingerprint(found) for key, found in code.items() if found},
        profile=profile,
        typed={
            key: os.fspath(value)
            for key, value in (files | {"case": name}).items()
            if isinstance(value, str | os.PathLike)
        },
    )
