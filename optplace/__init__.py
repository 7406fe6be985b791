"""Where to put a UPFC, a VSC-HVDC link or a stabiliser, and how to tune it."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path
from typing import TYPE_CHECKING, Any

from optplace._memory import claim_blas_buffers, frugal

if TYPE_CHECKING:
    from optplace._options.own_objective import Objective
    from optplace._studies.bifurcate.study import bifurcate
    from optplace._studies.catalog import list_cases
    from optplace._studies.compare.study import compare
    from optplace._studies.flow.study import flow
    from optplace._studies.infeed.study import infeed
    from optplace._studies.modes.study import modes
    from optplace._studies.opf.study import opf
    from optplace._studies.place.study import place
    from optplace._studies.rank.study import rank
    from optplace._studies.run.study import run
    from optplace._studies.simulate.study import simulate
    from optplace._studies.tune.study import tune
    from optplace.cases import InputError, load
    from optplace.formulations.errors import NoSolution

__all__ = [
    "InputError",
    "NoSolution",
    "Objective",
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
_HOMES = {name: f"_studies.{name}.study" for name in __all__} | {
    "InputError": "cases",
    "NoSolution": "formulations.errors",
    "Objective": "_options.own_objective",
    "list_cases": "_studies.catalog",
    "load": "cases",
}


class _Checkout:
    """Finds the subpackages in a clone, where they stand beside this folder instead of in it.

    Python that is started in the clone's root imports this folder, whatever is installed.
    """

    root = Path(__file__).absolute().parents[1]

    @classmethod
    def find_spec(cls, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        ours = name in ("optplace.algorithms", "optplace.cases", "optplace.formulations")
        return PathFinder.find_spec(name, [str(cls.root)]) if ours else None


if not Path(__file__).with_name("cases").is_dir():
    sys.meta_path.insert(0, _Checkout)


def __getattr__(name: str) -> Any:
    if name in ("algorithms", "cases"):
        return import_module(f"optplace.{name}")
    if name not in _HOMES:
        raise AttributeError(f"module 'optplace' has no attribute {name!r}")
    if _HOMES[name].endswith((".study", ".catalog")):
        with frugal():
            claim_blas_buffers()
    return getattr(import_module(f"optplace.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
