"""Solves several problems as one, in which variables of each are tied to the first one's."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from optplace.formulations.network import Floats, Ints
from optplace.formulations.nlp.form import Form, Inputs
from optplace.formulations.nlp.solver import Solution, Solver
from optplace.formulations.nlp.terms import Kernel, Uses

_DIFFERENCE = Kernel((("sum", 0, ("neg", 1)),), ())


class Member(NamedTuple):
    """One problem's numbers. Those of its ties count as its last constraints."""

    inputs: Inputs
    multipliers: Solution | None = None  # for a warm start


class Stack:
    """A form and `count` copies of another. Their objectives add up.

    Each of the `ties` is (a copy's variable, the first form's), and adds to each copy a constraint
    on their difference.
    """

    def __init__(self, solver: Solver, first: Form, other: Form, count: int, ties: Ints) -> None:
        forms = [first, *[other._replace(height=other.height + len(ties))] * count]
        sizes = [(form.height, form.width, form.data) for form in forms]
        self._starts = starts = np.cumsum([(0, 0, 0), *sizes], axis=0)
        objective: dict[Kernel, Uses] = defaultdict(Uses)
        rows: dict[Kernel, Uses] = defaultdict(Uses)
        for form, (row, variable, datum) in zip(forms, starts.tolist(), strict=False):
            _add(objective, form.objective, (0, variable, datum))
            _add(rows, form.rows, (row, variable, datum))
            if form is not first and len(ties):
                rows[_DIFFERENCE].rows += range(row + other.height, row + form.height)
                rows[_DIFFERENCE].variables += np.add(ties, (variable, 0)).ravel().tolist()
        height, width, data = starts[-1].tolist()
        self._program = solver.program(Form(objective, rows, width, height, data))

    def solve(self, members: Sequence[Member], options: dict[str, Any]) -> list[Solution]:
        """Each member's part of the solution. The objective in each is that of them all."""
        names, near = members[0].inputs, None
        inputs = {name: np.concatenate([each.inputs[name] for each in members]) for name in names}
        if len(warm := [m.multipliers for m in members if m.multipliers]) == len(members):
            near = replace(
                warm[0],
                row_multipliers=np.concatenate([each.row_multipliers for each in warm]),
                bound_multipliers=np.concatenate([each.bound_multipliers for each in warm]),
            )
        found = self._program.run(inputs, near, options)
        parts = zip(
            self._split(found.x, 1),
            self._split(found.row_multipliers, 0),
            self._split(found.bound_multipliers, 1),
            strict=True,
        )
        return [
            Solution(found.solved, found.status, found.iterations, found.objective, *p)
            for p in parts
        ]

    def _split(self, values: Floats, kind: int) -> list[Floats]:
        return np.split(values, self._starts[1:-1, kind])


def _add(total: dict[Kernel, Uses], part: dict[Kernel, Uses], shifts: tuple[int, int, int]) -> None:
    for kernel, uses in part.items():
        for (name, indices), shift in zip(vars(uses).items(), shifts, strict=True):
            getattr(total[kernel], name).extend([index + shift for index in indices])
