"""A net's entries, from the Python object or from its JSON file.

A file is plain data. The modules and classes that it names are never looked up, and no text in it
is taken for a path.
"""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from optplace.cases.errors import InputError, located
from optplace.cases.pandapower.net import Frame
from optplace.cases.text import Text, read_text

_DEEPEST = 3  # of the lists in a cell: a piecewise cost has two


def of_object(net: Mapping[str, Any]) -> dict[str, Any]:
    """A copy, so that nothing can change the net."""
    return {key: _copied(value) for key, value in net.items() if _is_input(key)}


def of_file(path: Path) -> tuple[dict[str, Any], Text]:
    """What `pandapower.to_json` wrote, and the file's text."""
    text = read_text(path)
    with located(path):
        content = _parsed(text.content)
        if _class_of(content) == "pandapowerNet":
            content = content["_object"]
        if isinstance(content, str) and content.lstrip().startswith("{"):  # as before 2.1
            content = _parsed(content)
        if not isinstance(content, dict) or _class_of(content.get("bus")) != "DataFrame":
            raise InputError(
                "not a pandapower net. A .json case is what `pandapower.to_json` writes, in "
                "version 2 or later."
            )
        entries = {}
        for key in filter(_is_input, content):
            with located(key):
                is_table = _class_of(content[key]) == "DataFrame"
                entries[key] = _frame(content[key]) if is_table else _plain(content[key])
    return entries, text


def _is_input(key: object) -> bool:
    """Not a result, a cache or a drawing. Elements hold their own copy of a standard type."""
    if not isinstance(key, str) or key == "std_types":
        return False
    return not (key.startswith(("_", "res_")) or key.endswith("_geodata"))


def _copied(value: Any) -> Any:
    if not (hasattr(value, "columns") and hasattr(value, "isna")):
        return _plain(value)
    columns = [
        [None if gap else _plain(cell) for cell, gap in zip(cells, cells.isna(), strict=True)]
        for _, cells in value.items()
    ]
    data = list(zip(*columns, strict=True)) if columns else [()] * len(value)
    return Frame(list(value.columns), value.index.tolist(), data)


def _parsed(text: str) -> Any:
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        where = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"not JSON, or cut short: {error.msg} ({where}).") from None
    except (RecursionError, ValueError):
        raise InputError("the JSON is nested too deeply, or a number in it is too long.") from None


def _class_of(value: object) -> object:
    return value.get("_class") if isinstance(value, dict) and "_object" in value else None


def _frame(entry: dict[str, Any]) -> Frame:
    content = entry["_object"]
    content = _parsed(content) if isinstance(content, str) else content
    match content:
        case {"columns": [*columns], "index": [*index], "data": [*data]}:
            pass
        case dict() if all(isinstance(cells, dict) for cells in content.values()):  # by columns
            columns = list(content)
            keys = list(next(iter(content.values()), ()))
            if any(cells.keys() != set(keys) for cells in content.values()):
                raise InputError("the table's columns differ in their indices.")
            index = [int(key) if key.isdecimal() and len(key) < 16 else key for key in keys]
            data = [[cells[key] for cells in content.values()] for key in keys]
        case _:
            raise InputError("expected a table with columns, an index and data.")
    if len(index) != len(data) or any(type(r) is not list or len(r) != len(columns) for r in data):
        raise InputError("the table's data do not fit its columns and index.")
    return Frame(list(map(str, columns)), index, [list(map(_plain, row)) for row in data])


def _plain(value: Any, depth: int = _DEEPEST) -> Any:
    """NumPy's numbers and arrays as Python's, in memory or as a file spells them."""
    if value is None or type(value) in (float, int, str, bool) or not depth:
        return value
    if isinstance(value, list | tuple):
        return [_plain(item, depth - 1) for item in value]
    if not isinstance(value, dict):
        return value.tolist() if type(value).__module__ == "numpy" else value
    if value.get("_module") not in ("numpy", "builtins") or "_object" not in value:
        return {key: _plain(item, depth - 1) for key, item in value.items()}
    match value["_object"]:
        case "true" | "false" as word:
            return word == "true"
        case "nan":
            return None
        case list() as items:
            return _plain(items, depth)
        case other:
            return other
