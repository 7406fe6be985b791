"""Writes the folder of `--out`."""

import json
import os
from hashlib import sha256
from pathlib import Path

from optplace._reports.csv_table import as_csv
from optplace._results.result import Result
from optplace.cases.atomic import write_atomically
from optplace.cases.casefile import dumps
from optplace.cases.errors import InputError

# A digest and a name for each file written here. Only a file that still matches is replaced.
_LEDGER = ".optplace-files"


def save_result(result: Result, folder: str | os.PathLike[str]) -> None:
    """Write result.json, the CSV tables and case.toml. A refusal comes before any change."""
    if not isinstance(folder, str | os.PathLike) or not str(folder) or "\0" in str(folder):
        raise InputError(f"out: expected a folder's path; got {folder!r}.")
    root, case = Path(folder), result.case
    if root.parts[:1] == ("~",):
        root = root.expanduser()
    texts = {f"{table.name}.csv": as_csv(table) for table in result._tables()} | result._files()
    if case is not None:
        texts["case.toml"] = dumps(case)
    texts["result.json"] = json.dumps(result.to_dict(), indent=2, allow_nan=False) + "\n"
    entries = {name: _entry(name, text.encode(errors="replace")) for name, text in texts.items()}
    try:
        ledger = _read_ledger(root)
        unchanged = {name for name in texts if _entry_of(root / name) == entries[name]}
        due = [name for name in texts if name not in unchanged]
        for name in due:
            _refuse_loss(root / name, ledger, case.files if case else ())
    except OSError as error:
        raise InputError(f"{error.filename or root}: cannot be used: {error.strerror}.") from None
    # The ledger goes first, so that a save that is cut short can be repeated.
    ledger |= {entries[name] for name in due}
    write_atomically(root / _LEDGER, "".join(f"{entry}\n" for entry in sorted(ledger)))
    for name in due:
        write_atomically(root / name, texts[name])


def _read_ledger(root: Path) -> set[str]:
    if root.exists() and not root.is_dir():
        raise InputError(f"{root} is a file; expected a folder for the results.")
    path = root / _LEDGER
    return set(path.read_text("utf-8", "replace").splitlines()) if path.exists() else set()


def _entry(name: str, content: bytes) -> str:
    return f"{sha256(content).hexdigest()}  {name}"


def _entry_of(path: Path) -> str | None:
    return _entry(path.name, path.read_bytes()) if path.is_file() else None


def _refuse_loss(path: Path, ledger: set[str], inputs: tuple[Path, ...]) -> None:
    if not path.exists():
        return
    if any(source.exists() and path.samefile(source) for source in inputs):
        raise InputError(f"{path} is the case that this study read. Choose another folder.")
    if _entry_of(path) not in ledger:
        raise InputError(
            f"{path} was not written by optplace, or has been changed since. "
            "Move it, or choose another folder."
        )
