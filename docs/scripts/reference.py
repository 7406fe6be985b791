"""An extension of Griffe: the Python reference shows the exports as they are once imported.

The source alone would not do. Its four folders join only on import, the exports load lazily, and
each study's docstring gains its options then.
"""

import inspect
import textwrap
from dataclasses import is_dataclass
from importlib import import_module
from typing import Any

import griffe

# Notes that readers and studies keep for themselves.
PRIVATE_FIELDS = {
    "Bus.unscaled_load",
    "Case.moving",
    "Case.normal_ratings",
    "Model.lines",
    "Model.origin",
}
# The help of an option gives no type, and `compare` takes some as `**options`.
PARSING = {"warn_missing_types": False, "warn_unknown_params": False}


class Exports(griffe.Extension):
    def on_package(self, *, pkg: griffe.Module, **_: Any) -> None:
        pkg.members.clear()
        for name in ("algorithms", "cases"):
            pkg.set_member(name, griffe.Module(name, filepath=pkg.filepath))
        seen = []
        for module in (pkg, *pkg.modules.values()):
            imported = import_module(module.path)
            functions_first = sorted(imported.__all__, key=lambda name: name[0].isupper())
            module.imports, module.exports = {}, functions_first
            for name in imported.__all__:
                if (export := getattr(imported, name)) not in seen:
                    seen.append(export)
                    module.set_member(name, _described(name, export))


def _described(name: str, export: Any) -> griffe.Object:
    text, prompt, example = inspect.getdoc(export).partition(">>>")
    if example:
        text += "Examples:\n" + textwrap.indent(prompt + example, "    ")
    docstring = griffe.Docstring(text, parser="google", parser_options=PARSING)
    if not inspect.isclass(export):
        return griffe.Function(name, parameters=_parameters(export), docstring=docstring)
    described = griffe.Class(name, docstring=docstring)
    if is_dataclass(export):
        parameters = _parameters(export)
        described.set_member("__init__", griffe.Function("__init__", parameters=parameters))
    return described


def _parameters(export: Any) -> griffe.Parameters:
    return griffe.Parameters(
        *(
            griffe.Parameter(
                name,
                kind=griffe.ParameterKind[parameter.kind.name.lower()],
                default=None if parameter.default is parameter.empty else repr(parameter.default),
            )
            for name, parameter in inspect.signature(export).parameters.items()
            if f"{export.__name__}.{name}" not in PRIVATE_FIELDS
        )
    )
