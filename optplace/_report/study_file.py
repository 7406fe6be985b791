"""Writes study.toml, and the copies of the case and the profile that it names."""

import os
from pathlib import Path
from typing import Any

import tomli_w

from optplace._report.study_record import Study
from optplace.cases.casefile import dumps
from optplace.cases.profile_file.writer import profile_csv

FORMAT = 1
STUDY, INPUT, PROFILE = "study.toml", "input.toml", "input-profile.csv"
JOURNAL = ".optplace-journal"


def study_files(study: Study, folder: Path) -> dict[str, str]:
    """The files, by name, from which `run` repeats the study wherever the folder is."""
    head = {"format": FORMAT, "command": study.command}
    files = {INPUT: dumps(study.case)} if study.case and not study.builtin else {}
    if study.case:
        head["case"] = study.builtin or INPUT
    options = {name: value for name, value in study.options.items() if name != "dyr"}
    if study.profile is not None:
        files[PROFILE], options["profile"] = profile_csv(study.profile), PROFILE
    # TOML has no null, and a table would take in the keys that follow it.
    given = {
        name: [f"{key}={item}" for key, item in value.items()] if isinstance(value, dict) else value
        for name, value in options.items()
        if value is not None
    }
    unset = "".join(f"# {name} is not set\n" for name in options if name not in given)
    origin = {key: _seen_from(folder, path) for key, path in study.sources.items()}
    parts: list[dict[str, Any]] = [head, given, {"origin": origin | {"digest": study.digest}}]
    first, second, last = map(tomli_w.dumps, parts)
    return files | {STUDY: f"{first}\n{second}{unset}\n{last}"}


def _seen_from(folder: Path, path: Path) -> str:
    try:
        return Path(os.path.relpath(path, folder.resolve())).as_posix()
    except ValueError:  # on another drive
        return path.as_posix()
