"""Finds a case by name or path, and hands it to its reader."""

import os
from collections.abc import Callable
from dataclasses import replace
from difflib import get_close_matches
from pathlib import Path

from optplace.cases import casefile, catalog, matpower
from optplace.cases.case import Case
from optplace.cases.errors import InputError, unknown

# Readers of other programs' formats, by extension.
_READERS: dict[str, Callable[[Path], Case]] = {".m": matpower.read}
_EXTENSIONS = (*_READERS, ".toml")
_DEEPEST_CHAIN = 50

CaseLike = str | os.PathLike[str] | Case


def load(case: CaseLike) -> Case:
    """A case from a built-in name, `pglib:NAME`, or a `.m` or `.toml` file; a Case as it is.

    >>> len(load("ieee30").buses)
    30
    """
    if isinstance(case, Case):
        return case
    if not isinstance(case, str | os.PathLike):
        raise InputError(f"Expected a case, its name or its path; got {type(case).__name__}.")
    return _load(os.fspath(case), Path(), ())


def _load(name: str, folder: Path, chain: tuple[Path, ...]) -> Case:
    """`chain` holds the case files whose `network` keys led here."""
    if name.lower() in catalog.BUILTIN_NAMES:
        return _read(catalog.builtin_path(name.lower()), chain)
    if name.lower().startswith(catalog.PGLIB_PREFIX):
        case = matpower.read(catalog.pglib_path(name))
        return replace(case, name=name, source="IEEE PES Power Grid Library (PGLib), CC BY 4.0")
    try:
        path = folder / (Path(name).expanduser() if name.startswith("~/") else name)
        if chain and not path.exists():  # a case file may have been written on Windows
            path = folder / name.replace("\\", "/")
        if not path.is_file():
            raise _not_found(name, path)
    except OSError as error:
        raise InputError(f"{name}: cannot be read: {error.strerror}.") from None
    return _read(path, chain)


def _read(path: Path, chain: tuple[Path, ...]) -> Case:
    extension = path.suffix.lower()
    if extension in _READERS:
        return _READERS[extension](path)
    if extension not in _EXTENSIONS:
        raise InputError(f"{path}: expected a file ending in {' or '.join(_EXTENSIONS)}.")
    real = path.resolve()
    if real in chain:
        raise InputError(f"network: {path} leads back to itself.")
    if len(chain) > _DEEPEST_CHAIN:
        raise InputError(f"network: more than {_DEEPEST_CHAIN} files name one another.")
    return casefile.read(path, lambda network: _load(network, real.parent, (*chain, real)))


def _not_found(name: str, path: Path) -> InputError:
    if name and path.is_dir():
        return InputError(f"{path} is a folder; expected a {' or '.join(_EXTENSIONS)} file.")
    try:
        files = [file.name for file in path.parent.iterdir() if file.suffix.lower() in _EXTENSIONS]
    except (OSError, ValueError):
        files = []
    if not path.suffix and Path(name).name == name:
        error = unknown("case", name, [*catalog.BUILTIN_NAMES, *get_close_matches(name, files, 1)])
        return InputError(f"{error} A case may also be pglib:NAME or a file's path.")
    nearest = get_close_matches(path.name, files, n=1)
    return InputError(f"{path}: no such file." + "".join(f" Did you mean {n!r}?" for n in nearest))
