"""The fields that pandapower's export adds to a MATPOWER case."""

from dataclasses import replace
from itertools import compress
from math import isfinite

from optplace.cases.grid import Branch
from optplace.cases.matpower.file import File


def with_end_shunts(file: File, branches: list[Branch]) -> list[Branch]:
    """The branches with their conductance, such as iron losses, and what their to ends add."""
    for name in ("branch_r_asym", "branch_x_asym"):
        if any(_by_branch(file, name, len(branches))):
            raise file.error(
                name,
                "an impedance that differs by direction is not modelled, and leaving it out "
                "would change the answer.",
            )
    names = ("branch_g", "branch_g_asym", "branch_b_asym")
    columns = [_by_branch(file, name, len(branches)) for name in names]
    # Half stands at each end. The from end's half is behind the tap, and `from_g` is before it.
    return [
        replace(
            branch, from_g=g / 2 / (branch.tap or 1) ** 2, to_g=(g + more_g) / 2, to_b=more_b / 2
        )
        if g or more_g or more_b
        else branch
        for branch, g, more_g, more_b in zip(branches, *columns, strict=True)
    ]


def _by_branch(file: File, name: str, count: int) -> list[float]:
    if not file.has(name):
        return [0.0] * count
    values = _vector(file, name)
    # These vectors keep the branches out of service, which mpc.branch leaves out.
    if len(values) != count and file.has("internal.branch_is"):
        exported = _vector(file, "internal.branch_is")
        values = list(compress(values, exported)) if len(exported) == len(values) else values
    if len(values) != count:
        raise file.error(name, f"{len(values)} values for {count} branches.")
    if not all(map(isfinite, values)):
        raise file.error(name, "expected finite numbers.")
    return values


def _vector(file: File, name: str) -> list[float]:
    return [value for row in file.records(name, list, 1) for value in row]
