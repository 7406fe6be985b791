"""Where to put a UPFC, a VSC-HVDC link or a stabiliser, and how to tune it."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from optplace._studies.bifurcate import bifurcate
    from optplace._studies.catalog import list_cases
    from optplace._studies.compare import compare
    from optplace._studies.flow import flow
    from optplace._studies.infeed import infeed
    from optplace._studies.modes import modes
    from optplace._studies.opf import opf
    from optplace._studies.place import place
    from optplace._studies.rank import rank
    from optplace._studies.run import run
    from optplace._studies.simulate import simulate
    from optplace._studies.tune import tune
    from optplace.cases import InputError, load
    from optplace.formulations.errors import NoSolution

__all__ = [
    "InputError",
    "NoSolution",
    "bifurcate",
    "compare",
    "flow",
    "infeed",
    "list_cases",
    "load",
    "modes",
    "opf",
    "place",
    "rank",
    "run",
    "simulate",
    "tune",
]

# Names load on first use, so that `--help` and `import optplace.cases` import no solver.
_HOMES = {
    "InputError": "cases",
    "NoSolution": "formulations.errors",
    "bifurcate": "_studies.bifurcate",
    "compare": "_studies.compare",
    "flow": "_studies.flow",
    "infeed": "_studies.infeed",
    "list_cases": "_studies.catalog",
    "load": "cases",
    "modes": "_studies.modes",
    "opf": "_studies.opf",
    "place": "_studies.place",
    "rank": "_studies.rank",
    "run": "_studies.run",
    "simulate": "_studies.simulate",
    "tune": "_studies.tune",
}


def __getattr__(name: str) -> Any:
    if name in ("algorithms", "cases"):
        return import_module(f"optplace.{name}")
    if name not in _HOMES:
        raise AttributeError(f"module 'optplace' has no attribute {name!r}")
    return getattr(import_module(f"optplace.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
