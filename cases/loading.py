"""Finds a case by name or path, and hands it to its reader."""

import os
from collections.abc import Mapping
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import Any

from optplace.cases import casefile, catalog
from optplace.cases.case import Case
from optplace.cases.dynamics import Model
from optplace.cases.errors import InputError, keep_warnings, unknown
from optplace.cases.paths import either, find_file, most_alike

# Readers of other programs' formats, by extension. Each is imported when a file needs it.
_READERS = {".m": "matpower", ".mat": "matpower", ".raw": "psse.raw", ".json": "pandapower.reader"}
_EXTENSIONS = (*_READERS, ".toml")
_PICKLES = (".p", ".pkl", ".pickle")
_DEEPEST_CHAIN = 50

CaseLike = str | os.PathLike[str] | Case | Mapping[str, Any]  # a pandapower net is a mapping


def load(case: CaseLike) -> Case:
    """A case from a built-in name, `pglib:NAME`, `matpower:NAME`, a file or a pandapower net.

    A file ends in `.m`, `.mat`, `.raw`, `.json` (pandapower's) or `.toml`.
    A RAW file brings the models of its namesake `.dyr` file. A named Case is returned as is.

    >>> len(load("ieee30").buses)
    30
    """
    return _given(case, namesake=True)


def with_dynamics(case: CaseLike, dyr_path: str | os.PathLike[str]) -> Case:
    """The case with the models of a DYR file in place of its own."""
    if not isinstance(dyr_path, str | os.PathLike):
        raise InputError(f"dyr: expected a file's path; got {type(dyr_path).__name__}.")
    network = _given(case, namesake=False)
    keep_warnings(network.warnings)
    return replace(network, models=_models(os.fspath(dyr_path), Path()))


def _given(case: CaseLike, namesake: bool) -> Case:
    if isinstance(case, Case):
        return case if case.name.strip() else replace(case, name="unnamed")
    if isinstance(case, Mapping) and "pandapowerNet" in (c.__name__ for c in type(case).__mro__):
        from optplace.cases.pandapower.reader import convert

        return convert(case)
    if not isinstance(case, str | os.PathLike):
        expected = "a case, its name, its path or a pandapower net"
        raise InputError(f"Expected {expected}; got {type(case).__name__}.")
    return _load(os.fspath(case), Path(), (), namesake)


def _load(name: str, folder: Path, chain: tuple[Path, ...], namesake: bool) -> Case:
    """`chain` holds the case files whose `network` keys led here."""
    if name.lower() in catalog.BUILTIN_NAMES:
        return _read(catalog.builtin_path(name.lower()), chain, namesake)
    if name.lower().startswith(catalog.PGLIB_PREFIX):
        case = _read_foreign(catalog.pglib_path(name))
        # PGLib's problem, unlike MATPOWER's, ties no generator's Q to its P.
        units = tuple(replace(unit, mvar_per_mw=None) for unit in case.generators)
        source = "IEEE PES Power Grid Library (PGLib), CC BY 4.0"
        return replace(case, name=name, source=source, generators=units)
    if name.lower().startswith(catalog.MATPOWER_PREFIX):
        path = catalog.matpower_path(name)
        return replace(_read_foreign(path), name=name, source=f"MATPOWER's {path.name}")
    return _read(_find(name, folder), chain, namesake)


def _find(name: str, folder: Path) -> Path:
    path = folder / name
    if Path(name).stem != name or (name and os.path.exists(path)):  # noqa: PTH110 (never raises)
        return find_file(name, folder, _EXTENSIONS)
    error = unknown("case", name, [*catalog.BUILTIN_NAMES, *most_alike(path, _EXTENSIONS)])
    raise InputError(f"{error} A case may also be pglib:NAME, matpower:NAME or a file's path.")


def _models(name: str, folder: Path) -> tuple[Model, ...]:
    return _read_dyr(find_file(name, folder, (".dyr",)))


def _read_dyr(path: Path) -> tuple[Model, ...]:
    from optplace.cases.psse import dyr

    return dyr.read(path)


def _read_foreign(path: Path) -> Case:
    case: Case = import_module(f"optplace.cases.{_READERS[path.suffix.lower()]}").read(path)
    return case


def _read(path: Path, chain: tuple[Path, ...], namesake: bool) -> Case:
    extension = path.suffix.lower()
    if extension in _READERS:
        case = _read_foreign(path)
        return _with_namesake(case, path) if namesake and extension == ".raw" else case
    if extension in _PICKLES:
        raise InputError(
            f"{path}: a pickle is not opened, since that can run any code. If you trust it, read "
            "it with `pandapower.from_pickle`, and pass the net or save it with `to_json`."
        )
    if extension not in _EXTENSIONS:
        raise InputError(f"{path}: expected a file ending in {either(_EXTENSIONS)}.")
    real = path.resolve()
    if real in chain:
        raise InputError(f"network: {path} leads back to itself.")
    if len(chain) > _DEEPEST_CHAIN:
        raise InputError(f"network: more than {_DEEPEST_CHAIN} files name one another.")
    return casefile.read(
        path,
        lambda name, wanted: _load(name, real.parent, (*chain, real), namesake and wanted),
        lambda name: _models(name, real.parent),
    )


def _with_namesake(case: Case, path: Path) -> Case:
    namesakes = (path.with_suffix(suffix) for suffix in (".dyr", ".DYR", ".Dyr"))
    if (namesake := next(filter(Path.is_file, namesakes), None)) is None:
        return case
    try:
        return replace(case, models=_read_dyr(namesake))
    except InputError as error:  # a power flow needs no models
        return replace(case, warnings=(*case.warnings, f"No dynamic models were read. {error}"))
