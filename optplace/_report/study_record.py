"""A study as data: what was asked, and of which case."""

import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from hashlib import sha256
from pathlib import Path
from typing import Any

import numpy as np

from optplace._options import names
from optplace._options.groups import TUNED
from optplace._report.own_code import MARK, is_code, name_of
from optplace.cases import Case
from optplace.cases.casefile import dumps
from optplace.cases.profile import Profile

# These leave the outcome of every evaluation as it is. The DYR file counts as part of the case.
_INCIDENTAL = ("workers", "scheduler", "verbose", "budget", "dyr")


@dataclass(frozen=True)
class Study:
    """A command, its options as plain values, and the case as it was read."""

    command: str  # as typed: "place", "compare tune"
    options: dict[str, Any]
    defaults: dict[str, Any]
    case: Case | None
    builtin: str | None  # the name that gives this very case anywhere
    sources: dict[str, Path]  # the files that the options `case`, `dyr` and `profile` named
    file: Path | None = None  # the study file that is being run
    code: dict[str, str] = field(default_factory=dict)  # by option, a digest of the user's code
    profile: Profile | None = None
    typed: dict[str, str] = field(default_factory=dict)  # those three options, where given as text

    @property
    def changed(self) -> dict[str, Any]:
        """The options that are not at their defaults."""
        return {
            name: value
            for name, value in self.options.items()
            if value is not None and _spelling(value) != _spelling(self.defaults.get(name))
        }

    @property
    def inputs(self) -> list[Path]:
        """The files that were read, which nothing may replace."""
        return [*self.sources.values(), *(self.case.files if self.case else ())]

    @cached_property
    def digest(self) -> str:
        """Of the case's data."""
        return digest_of(self.case) if self.case else ""

    @cached_property
    def identity(self) -> dict[str, Any]:
        """Equal for two studies that ask the same, however their options are spelt."""
        # Release 0.1.0 tuned without rules, so their presence is what sets a study apart.
        defaults = self.defaults | ({"rules": "none"} if tunes(self.command, self.options) else {})
        options = {
            name: _spelling(value)
            for name, value in sorted(self.options.items())
            if name not in _INCIDENTAL and _spelling(value) != _spelling(defaults.get(name))
        }
        if options.get("gap") == "0":  # it only goes on where `auto` stops, as release 0.1.0 did
            del options["gap"]
        options |= {name: f"{options[name]} {digest}" for name, digest in self.code.items()}
        if self.profile is not None:
            options["profile"] = self.profile.digest
        reads_further = options.get("emergency", "b" * ("secure" in options)) in ("b", "c")
        if self.case and reads_further:
            further = [(each.rating_b_mva, each.rating_c_mva) for each in self.case.branches]
            options["emergency ratings"] = sha256(repr(further).encode()).hexdigest()
        if self.case and "controls" in options:
            options["control data"] = sha256(ascii(_text_of(self.case)).encode()).hexdigest()
        return {"command": self.command, "case": self.digest, "options": options}


def tunes(command: str, options: Mapping[str, Any]) -> bool:
    """Whether a study with these plain options tunes damping controllers."""
    aims, kinds = (
        (_spelling(options.get(key)) or "").split(",") for key in ("objective", "device")
    )
    by_damping = (
        any(aim in TUNED for aim in aims)
        or "pss" in kinds
        or "inverter" in kinds
        or options.get("min_damping") is not None
    )
    return command.endswith("tune") or (command.endswith("place") and by_damping)


def digest_of(case: Case) -> str:
    """A digest that comments, line ends and a trip through a case file leave unchanged.

    Release 0.1.0 read no emergency ratings, tap changers or switched shunts, so those count only
    in the identity of their users.
    """
    buses = (replace(b, switched_shunts=()) if b.switched_shunts else b for b in case.buses)
    branches = (replace(b, tap_changer=None) if b.tap_changer else b for b in case.branches)
    text = _text_of(replace(case, buses=tuple(buses), branches=tuple(branches)))
    text = re.sub(r", rating_[bc]_mva = [^, ]+", "", text)
    return sha256(text.encode(errors="replace")).hexdigest()


def _text_of(case: Case) -> str:
    text = dumps(replace(case, warnings=()))
    return re.sub(r"(?<=[ \[])-0(?![.\d])", "0", text)  # TOML reads -0 as 0


def plain(value: Any) -> Any:
    """An option as None, a boolean, a number, text, or a list or table of those."""
    if isinstance(value, np.generic | np.ndarray):
        value = value.tolist()
    if value is None or isinstance(value, bool | int | float | str):
        return value
    if is_code(value):
        return MARK + name_of(value)
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    return [plain(item) for item in value] if isinstance(value, Iterable) else str(value)


def _spelling(value: Any) -> str | None:
    if value is None:
        return None
    if isinstance(value, dict):
        value = [f"{key}={item}" for key, item in value.items()]
    return ",".join(re.sub(r"^(-?\d+)\.0*$", r"\1", name.lower()) for name in names(value))
