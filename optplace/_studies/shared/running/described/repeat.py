"""The command that repeats a study, which names nothing of the machine that it ran on."""

import re
import shlex
from pathlib import PurePath
from typing import Any

from optplace._options.checks import Interval
from optplace._options.commands import COMMANDS
from optplace._options.option import Option
from optplace._report.own_code import MARK
from optplace._report.plain import one_line
from optplace._report.report import Repeat
from optplace._report.study_file import INPUT, PROFILE, STUDY
from optplace._report.study_record import Study
from optplace._report.wording import listed

# These change no answer, and an address is the sender's own business.
_LEFT_OUT = ("workers", "scheduler", "verbose")
_BARE = re.compile(r"[\w@%+=:,./-]+", re.ASCII)
_READ_IN_DOUBLE_QUOTES = set('$`\\"!')
_IN_FOLDER = "In the folder that was saved with this report"


def input_names(study: Study) -> dict[str, str]:
    """By option, the case and the files as typed; only their names, if any path is absolute."""
    typed = study.typed
    if study.file is None and not any(PurePath(path).is_absolute() for path in typed.values()):
        return typed
    return {key: PurePath(path).name for key, path in typed.items()}


def repeat_of(study: Study, dyr_files: list[str]) -> Repeat:
    """`dyr_files` gave the dynamic models that the study used."""
    names = input_names(study)
    options = {name: value for name, value in study.changed.items() if name not in _LEFT_OUT}
    options |= {key: name for key, name in names.items() if key != "case"}
    program = str(options.get("solver", ""))
    if PurePath(program).is_absolute():
        options["solver"] = PurePath(program).name
    files = [name for key, name in names.items() if key in study.sources]
    objects = ["case"] * bool(study.case and "case" not in names)
    objects += ["profile"] * (study.profile is not None and "profile" not in names)
    is_saved = bool(objects or (study.file and files) or any(one_line(n) != n for n in files))
    if is_saved:
        why = f"The {listed(objects)} came from Python, not from a file. " * bool(objects)
        if not study.code and options.get("solver", "casadi") in ("casadi", "idaes", "ipopt"):
            return Repeat(f"{why}{_IN_FOLDER}:", f"optplace run {STUDY} --out again")
        options.pop("dyr", None)  # its models are in the saved case
        options |= {"profile": PROFILE} if study.profile is not None else {}
        case, where = study.builtin or INPUT, f"{why}{_IN_FOLDER}"
    else:
        case, where = names.get("case", ""), ""
        if PurePath(case).suffix.lower() == ".raw" and "dyr" not in names:  # its namesake
            files[1:1] = [PurePath(case).with_name(name).as_posix() for name in dyr_files]
        if files:
            where = f"In a folder that has {listed(files)}"
            where += ", with any files that the case names" * case.lower().endswith(".toml")
    if study.code:
        own = f"No command can, as the study ran its author's own {listed(list(study.code))}. "
        lead = f"{where}, in Python" if where else "In Python"
        return Repeat(f"{own}{lead}, with that code:", _python_call(study, case, options))
    return Repeat(where and f"{where}:", _command_line(study, case, options))


def _command_line(study: Study, case: str, options: dict[str, Any]) -> str:
    fields = COMMANDS[study.command].options.fields()
    words = ["optplace", *study.command.split()]
    words += [_quoted("./" * case.startswith("-") + case)] * bool(case)
    for name, value in options.items():
        flags = fields[name].flag.split("/")
        if isinstance(value, bool):
            words.append(flags[0 if value else -1])
        else:
            text = _text(fields[name], value)
            words.append(flags[0] + ("=" if text.startswith("-") else " ") + _quoted(text))
    return " ".join(words)


def _text(option: Option[Any], value: Any) -> str:
    if isinstance(value, dict):
        value = [f"{key}={each}" for key, each in value.items()]
    if not isinstance(value, list):
        return str(value).removesuffix(".0") if isinstance(value, float) else str(value)
    is_range = option.hint in (Interval, Interval | None)
    return (":" if is_range else ",").join(_text(option, each) for each in value)


def _quoted(word: str) -> str:
    """In double quotes where a POSIX shell allows it, since Windows knows no others."""
    if _BARE.fullmatch(word):
        return word
    return f'"{word}"' if _READ_IN_DOUBLE_QUOTES.isdisjoint(word) else shlex.quote(word)


def _python_call(study: Study, case: str, options: dict[str, Any]) -> str:
    def source(value: Any, is_code: bool) -> str:
        if is_code and isinstance(value, list):
            return f"[{', '.join(source(each, is_code) for each in value)}]"
        if is_code and value.startswith(MARK):
            return re.sub(r"\W|^(?=\d)", "_", value.removeprefix(MARK))
        return repr(value)

    function, *compared = study.command.split()
    arguments = [repr(each) for each in (*compared, case) if each]
    arguments += [f"{name}={source(value, name in study.code)}" for name, value in options.items()]
    return f"optplace.{function}({', '.join(arguments)})"
