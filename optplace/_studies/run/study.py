"""The same study again, or its remainder."""

import os
from contextlib import suppress
from pathlib import Path

from optplace._options import path_to
from optplace._options.checks import OptionalPath
from optplace._report.result import Result
from optplace._report.study_file import INPUT, STUDY
from optplace._report.study_record import Study, digest_of
from optplace._studies.run.reader import read_study
from optplace._studies.shared.running.study import Call, documented, explained
from optplace.cases import InputError
from optplace.cases.catalog import BUILTIN_NAMES, PREFIXES
from optplace.cases.errors import keep_warnings
from optplace.cases.loading import load, with_dynamics
from optplace.cases.profile_file.reader import read_profile

# Any other solver is a program's path, and a study file may have come from anyone.
_NAMED_SOLVERS = ("casadi", "idaes", "ipopt")


@documented
@explained()
def run(
    study: str | os.PathLike[str],
    *,
    workers: int | str | None = None,
    scheduler: str | None = None,
    out: OptionalPath = None,
    overwrite: bool = False,
) -> Result:
    """Run a study file, or the one in a folder. A search resumes where its journal ends.

    The result goes to the file's own folder, unless `out` names another.
    """
    path = _find(study)
    function, options, origin = read_study(path)
    if options.get("solver", "casadi") not in _NAMED_SOLVERS:
        raise InputError(
            f"{path}: solver: a study file may not start a program, and this one names "
            f"{options['solver']!r}. Write casadi, idaes or ipopt; or, if you trust the program, "
            "give it as --solver to the study's own command, which resumes too."
        )
    warnings = []
    if (named := options.pop("scheduler", None)) and scheduler is None:
        warnings.append(f"The scheduler {named!r} was not used; --scheduler asks for it.")
    for key, value in {"workers": workers, "scheduler": scheduler}.items():
        if value is not None and function in ("place", "tune", "compare"):
            options[key] = value
        elif value is not None:
            warnings.append(f"{key} has no effect on {function}, which is not a search.")
    keep_warnings(warnings)
    for key in {"case", "dyr"} & options.keys():
        options[key] = _beside(path, options[key])
    if isinstance(options.get("profile"), str):
        options["profile"] = _beside(path, options["profile"])
    call = Call(function, **options, out=path.parent if out is None else out, overwrite=overwrite)
    warnings += _profile_changes(path, origin, call.study)
    return call.perform(path.resolve(), warnings + _changes(path, origin, call.study.digest))


def _find(study: object) -> Path:
    path = path_to("study", study, "a study file or its folder")
    try:
        return path / STUDY if path.is_dir() else path
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}.") from None


def _beside(study: Path, name: str) -> str:
    """A case's name as it is, and a path as seen from the study file."""
    if name.lower() in BUILTIN_NAMES or name.lower().startswith((*PREFIXES, "~/")):
        return name
    return str(study.parent.absolute() / name.replace("\\", "/"))


def _profile_changes(path: Path, origin: dict[str, str], study: Study) -> list[str]:
    """A warning if the profile that is run differs from the file that it was copied from."""
    if study.profile is None or study.case is None or "profile" not in origin:
        return []
    if not (source := Path(_beside(path, origin["profile"]))).is_file():
        return []
    with suppress(InputError):
        if read_profile(source, study.case).digest == study.profile.digest:
            return []
    return [f"{origin['profile']} now differs from {study.profile.name}, which this run used."]


def _changes(study: Path, origin: dict[str, str], digest: str) -> list[str]:
    """A warning if the case, or the files that it was copied from, are no longer as recorded."""
    if origin.get("digest", digest) != digest:
        return ["The case has changed since this study was saved."]
    files = {key: _beside(study, origin[key]) for key in ("case", "dyr") if key in origin}
    if not files or not all(map(os.path.isfile, files.values())):
        return []
    network = files.get("case", study.parent / INPUT)
    try:
        now = with_dynamics(network, files["dyr"]) if "dyr" in files else load(network)
        if digest_of(now) == digest:
            return []
    except InputError:
        pass  # it could be read when the study was saved
    names = " or ".join(origin[key] for key in files)
    changed = f"{names} has changed since this study was saved, or is now read differently."
    return [f"{changed} This run used the copy in {INPUT}."]
