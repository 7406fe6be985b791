"""Modes as JSON, as a table and in words."""

import cmath
import math
from collections.abc import Sequence
from typing import Any

from optplace._report.table import MOST_ENTRIES, Column, Table
from optplace._report.wording import counted, listed
from optplace.cases.errors import first_few
from optplace.formulations.modal.modes import SWINGS, Mode, decays, largest_parts

_SWINGS = 0.25  # of the largest swing
_MOST_NAMED = 4

_COLUMNS = (
    Column("frequency_hz", "Frequency (Hz)", ".3f"),
    Column("damping", "Damping", "z.4f"),
    Column("real", "Real (1/s)", "z.4f"),
    Column("imag", "Imag (rad/s)", ".4f"),
    Column("kind", "Kind"),
    Column("who", "Who takes part"),
)


def eigenvalue_keys(mode: Mode) -> dict[str, Any]:
    """A mode's eigenvalue and kind."""
    return {
        "real": mode.eigenvalue.real,
        "imag": mode.eigenvalue.imag,
        "frequency_hz": mode.frequency_hz,
        "damping": mode.damping,
        "kind": mode.kind,
    }


def mode_keys(mode: Mode) -> dict[str, Any]:
    """Those, with its participation and shape."""
    return eigenvalue_keys(mode) | {
        "participation": largest_parts(mode, MOST_ENTRIES),
        "shape": {
            name: {"magnitude": abs(entry), "angle_deg": math.degrees(cmath.phase(entry))}
            for name, entry in largest_swings(mode)[:MOST_ENTRIES]
        },
    }


def largest_swings(mode: Mode) -> list[tuple[str, complex]]:
    """The entries of a mode's shape, largest first."""
    return sorted(mode.shape.items(), key=lambda item: -abs(item[1]))


def mode_table(
    modes: Sequence[Mode], name: str = "modes", title: str = "Modes", shown: int = 12
) -> Table:
    """The modes, with who takes part in words."""
    rows = [eigenvalue_keys(mode) | {"who": who_takes_part(mode)} for mode in modes]
    return Table(name, title, _COLUMNS, rows, shown, ranked=True)


def who_takes_part(mode: Mode) -> str:
    """`2, 3 against 1` for a swing of machines, else the states with the largest participation."""
    if mode.kind not in SWINGS:
        largest = largest_parts(mode, 2).items()
        return ", ".join(name for name, factor in largest if factor > 0.01)
    swings, texts = largest_swings(mode), []
    for along in (True, False):
        if side := [(name, abs(entry)) for name, entry in swings if (entry.real > 0) == along]:
            named = [name.partition("@")[2] for name, size in side if size >= _SWINGS * side[0][1]]
            texts.append(first_few(named, _MOST_NAMED))
    return " against ".join(texts) if len(texts) == 2 else f"{texts[0]} against the grid"


def describe(mode: Mode) -> str:
    """A mode in a few words."""
    if not mode.frequency_hz:
        return f"a real root at {mode.eigenvalue.real:z.4g} 1/s ({who_takes_part(mode)})"
    return (
        f"the {mode.frequency_hz:.3f} Hz {mode.kind} mode ({who_takes_part(mode)}), "
        f"with a damping of {mode.damping:z.4f}"
    )


def is_stable(modes: Sequence[Mode]) -> bool:
    """Whether every mode dies away."""
    return all(decays(mode.eigenvalue) for mode in modes)


def stability(modes: Sequence[Mode]) -> str:
    """`stable`, or how it is not."""
    growing = sum(bool(decays(-mode.eigenvalue)) for mode in modes)
    undamped = sum(not decays(mode.eigenvalue) for mode in modes) - growing
    counts = {"growing mode": growing, "undamped mode": undamped}
    faults = [counted(count, noun) for noun, count in counts.items() if count]
    return f"{'unstable' if growing else 'marginal'}, with {listed(faults)}" if faults else "stable"
