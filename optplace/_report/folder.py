"""The folder of `--out`, which holds one study and lets one at a time write to it."""

import errno
import json
import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

from optplace._options import path_to
from optplace._report.own_files import OwnFiles
from optplace._report.report import Report
from optplace._report.study_file import INPUT, JOURNAL, PROFILE, STUDY, study_files
from optplace._report.study_record import Study
from optplace._report.table import as_csv
from optplace.cases import Case
from optplace.cases.casefile import dumps
from optplace.cases.errors import InputError
from optplace.cases.paths import write_atomically

# Says whose results these are. study.toml cannot, because users edit it.
_HOLDER = ".optplace-study"
_RESULT, _CASE = "result.json", "case.toml"
_LOCK = ".optplace-lock"
_held: dict[Path, object] = {}  # the system's lock does not tell a process's threads apart


class StudyFolder:
    """A folder that this study may write to. Every refusal comes before any change."""

    def __init__(self, root: Path, study: Study | None, overwrite: bool) -> None:
        self.root, self._study = root, study
        self._files = OwnFiles(root, study.inputs if study else [])
        self._holder = _read_holder(root / _HOLDER)
        self._is_new = self._holder.get("study") != (study and study.identity)
        self._description = study_files(study, root) if study else {}
        self._kept = set(self._description)
        if study and study.file and study.file == (root / STUDY).resolve():
            self._description, self._kept = {}, {STUDY, INPUT, PROFILE}  # as the user left them
        if overwrite:
            self._files.adopt(STUDY)
        elif difference := self._difference():
            raise InputError(
                f"{root} holds another study: {difference}. "
                "Choose another folder, or replace it with --overwrite."
            )

    def __fspath__(self) -> str:
        return str(self.root)

    @property
    def has_result(self) -> bool:
        """Whether this study has saved a result here."""
        return not self._is_new and (self.root / _RESULT).exists()

    def check(self, gives_a_case: bool) -> None:
        """Refuse now what `save` would refuse after the work, as far as it can be known."""
        expected = {_RESULT, "report.html", *([_CASE] if gives_a_case else [])}
        again = set() if self._is_new else self._files.names - self._kept - {_CASE, INPUT, PROFILE}
        with _usable(self.root):
            for name in sorted(expected | again):
                self._files.refuse_loss(name)
            for name, text in self._description.items():
                self._files.refuse_loss(name, text)

    def begin(self) -> None:
        """Make the folder this study's, so that `run` can resume it."""
        with _usable(self.root):
            if self._is_new:
                self._files.remove_all_but(self._kept)
                if self._holder:
                    (self.root / JOURNAL).unlink(missing_ok=True)
            self._is_new = False
            self._hold(self._study.options.get("budget") if self._study else None)
            self._files.write(self._description)

    def give_up(self) -> None:
        """Let a study that found no solution stand in no other's way."""
        if self._holder and not self._is_new and not self.has_result:
            write_atomically(self.root / _HOLDER, json.dumps(self._holder | {"unsolved": True}))

    def save(self, report: Report, case: Case | None, result_json: str, spent: int | None) -> None:
        """Write the report's files, case.toml and result.json. `spent` counts evaluations."""
        from optplace._report.page import report_files

        texts = {f"{table.name}.csv": as_csv(table) for table in report.tables}
        texts |= {**report.files, **report_files(report)}
        if case is not None:
            texts[_CASE] = dumps(case)
            self._files.inputs += case.files
        texts[_RESULT] = result_json
        with _usable(self.root):
            for name, text in (self._description | texts).items():
                self._files.refuse_loss(name, text)
            self.begin()
            self._files.write(texts)
            self._files.remove_all_but({*texts, *self._kept})
        if self._holder.get("budget") is None and spent is not None:
            self._hold(spent)

    def _hold(self, budget: object) -> None:
        if self._study:
            self._holder = {"study": self._study.identity, "budget": budget}
            write_atomically(self.root / _HOLDER, json.dumps(self._holder))

    def _difference(self) -> str | None:
        """How the study that is here differs, if losing it would matter."""
        if self._study is None or self._holder.get("unsolved"):
            return None
        if not self._holder:
            return f"it has a {_RESULT}" if _RESULT in self._files.names else None
        old, new = self._holder["study"], self._study.identity
        if old["command"] != new["command"]:
            return f"its command is {old['command']}"
        if old["case"] != new["case"]:
            return "its case is another, or the case or its dynamic models have changed since"
        before, now = old["options"], new["options"]
        if changed := [name for name in before | now if before.get(name) != now.get(name)]:
            own = " (a function's code counts, and so do the values that it uses)"
            hint = own if self._study.code.keys() & changed else ""
            return f"it differs in {', '.join(changed)}{hint}"
        spent, budget = self._holder.get("budget"), self._study.options.get("budget")
        shorter = isinstance(spent, int) and isinstance(budget, int) and budget < spent
        return "it had a larger budget" if shorter and self.has_result else None


@contextmanager
def opened(folder: object, study: Study | None, overwrite: bool) -> Iterator[StudyFolder]:
    """Make the folder and hold it. If nothing gets written, it is removed again."""
    if isinstance(folder, StudyFolder):  # a running study saves to the folder that it holds
        yield folder
        return
    root = path_to("out", folder, "a folder")
    with ExitStack() as stack:
        with _usable(root):
            if root.exists() and not root.is_dir():
                raise InputError(f"{root} is a file; expected a folder for the results.")
            for missing in reversed([path for path in (root, *root.parents) if not path.exists()]):
                missing.mkdir(exist_ok=True)
                stack.callback(_remove_if_empty, missing)
            stack.enter_context(_locked(root))
            for draft in root.glob(".optplace-*.tmp"):  # of a process that was killed
                draft.unlink()
            target = StudyFolder(root, study, overwrite)
        yield target


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    """Hold the folder. The system lets go if the process dies, and workers inherit nothing."""
    path, me = folder.resolve() / _LOCK, object()
    busy = InputError(f"{folder} is in use by a running study. Wait, or choose another folder.")
    if _held.setdefault(path, me) is not me:
        raise busy
    with ExitStack() as stack:
        stack.callback(_held.pop, path)
        file = stack.enter_context(path.open("ab"))
        if not _lock(file.fileno(), path):
            raise busy
        try:
            yield
        finally:
            if sys.platform == "win32":  # an open file cannot be removed there
                file.close()
            with suppress(OSError):
                path.unlink()


def _lock(descriptor: int, path: Path) -> bool:
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.lockf(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        # The holder before may have removed the file since it was opened.
        return os.path.samestat(os.fstat(descriptor), path.stat())
    except OSError as error:  # some network drives have no locks, and are still of use
        return error.errno not in (errno.EACCES, errno.EAGAIN, errno.ENOENT)


@contextmanager
def _usable(root: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"{error.filename or root}: cannot be used: {error.strerror}.") from None


def _remove_if_empty(folder: Path) -> None:
    with suppress(OSError):
        folder.rmdir()


def _read_holder(path: Path) -> dict[str, Any]:
    with suppress(FileNotFoundError, ValueError):
        match holder := json.loads(path.read_bytes()):
            case {"study": {"command": str(), "case": str(), "options": dict()}}:
                return dict(holder)
    return {}
