"""The public `Objective`."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Objective:
    """Your own aim for `opf` and `place`: a `function` of the grid, minimised unless `maximise`.

    Its argument has `vm[bus]`, `va[bus]` (radians), `p_mw[site]` and `q_mvar[site]` of generators,
    `flow[site]` (MW and Mvar into a branch), `rating_mva[site]`, `cost` and `losses_mw`. They are
    the OPF's unknowns, so the function is called once for each model, and returns an expression.

    >>> import optplace
    >>> lost = Objective("lost", lambda grid: grid.losses_mw, unit="MW")
    >>> round(optplace.opf("pjm5", objective=lost).value, 3)
    1.056
    """

    name: str
    function: Callable[[Any], Any]
    unit: str = ""
    maximise: bool = False

    def __post_init__(self) -> None:
        from optplace.cases.errors import InputError  # help loads the standard library only

        for field, is_valid, expected in (
            ("name", isinstance(self.name, str) and self.name.strip(), "some text"),
            ("function", callable(self.function), "a function of the grid"),
            ("unit", isinstance(self.unit, str), "text"),
            ("maximise", self.maximise in (True, False), "True or False"),
        ):
            if not is_valid:
                given = getattr(self, field)
                raise InputError(f"Objective: expected {expected} as its {field}; got {given!r}.")


Objectives = str | Objective | Sequence[str | Objective] | None
