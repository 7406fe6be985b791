"""Writes a case as TOML."""

import json
import os
import re
from dataclasses import fields, is_dataclass
from pathlib import Path
from typing import Any

from optplace.cases.case import Case
from optplace.cases.casefile.layout import FORMAT, SETTINGS, tables
from optplace.cases.errors import InputError
from optplace.cases.paths import write_atomically

_CONTROLS = re.compile(r"[\x7f-\x9f\u2028-\u202e\u2066-\u2069]")


def dumps(case: Case) -> str:
    """The whole case as TOML, without the values that equal their defaults."""
    lines = [f"format = {FORMAT}"]
    stated = [key for key in SETTINGS if getattr(case, key) or key == "name"]
    lines += [f"{key} = {_toml(getattr(case, key))}" for key in stated]
    # In TOML, plain keys must come before the first [[section]].
    for key, table in sorted(tables().items(), key=lambda item: not item[1].compact):
        records = [each for each in getattr(case, table.field) if isinstance(each, table.record)]
        if not table.compact:
            lines += [line for each in records for line in ("", f"[[{key}]]", *_pairs(each))]
        elif records:
            lines += ["", f"{key} = [", *(f"  {_toml(each)}," for each in records), "]"]
    return "\n".join(lines) + "\n"


def save(case: Case, path: str | os.PathLike[str]) -> None:
    """Write a case to a `.toml` file that stands alone. `load` gives back an equal case."""
    if Path(path).suffix.lower() != ".toml":
        raise InputError(f"{path}: a case is saved as TOML, so its name must end in .toml.")
    write_atomically(path, dumps(case))


def _pairs(record: Any) -> list[str]:
    return [
        f"{field.name} = {_toml(value)}"
        for field in fields(record)
        if field.compare and (value := getattr(record, field.name)) not in (field.default, {})
    ]


def _toml(value: Any) -> str:
    """One value on one line, which tomli-w does not offer for a long record."""
    if isinstance(value, float):
        return repr(float(value)).removesuffix(".0")
    if isinstance(value, tuple):
        return f"[{', '.join(map(_toml, value))}]"
    if isinstance(value, dict):
        keys = (key if re.fullmatch(r"[\w-]+", key, re.ASCII) else _toml(key) for key in value)
        pairs = (f"{key} = {_toml(item)}" for key, item in zip(keys, value.values(), strict=True))
        return f"{{ {', '.join(pairs)} }}"
    if is_dataclass(value):
        return f"{{ {', '.join(_pairs(value))} }}"
    # JSON spells text, integers and booleans as TOML does, but leaves some controls unescaped.
    return _CONTROLS.sub(lambda c: f"\\u{ord(c[0]):04x}", json.dumps(value, ensure_ascii=False))
