"""The rules of practice: their limits, and how a design's standing is reported."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from optplace._report.table import Column, Table
from optplace._report.wording import listed

if TYPE_CHECKING:
    from optplace.cases import Controller
    from optplace.formulations.modal.margins import Margins

SLOW_MEASUREMENT_S = 0.1  # the longest lag with which a frequency may be measured
NO_ROOT = "no root"  # the scope of an unstable design's margins


class Rules(NamedTuple):
    """The limits. A search on a reduced plant aims inside the margins by the share `spare`."""

    phase_error_deg: float
    noise_gain: float
    gain_margin: float
    delay_margin_s: float
    spare: float = 0.0


class Check(NamedTuple):
    """One rule for one loop, at its worst. A margin is None if it is endless, or never kept."""

    rule: str
    input: str
    value: float | None
    limit: float
    kept: bool


class MarginColumn(Column):
    """It says why a margin has no value."""

    def show(self, row: Mapping[str, Any]) -> str:
        """A row tells of an unstable design by its `scope`, or by a rule that is not `kept`."""
        if row.get(self.key) is not None:
            return super().show(row)
        return "no limit" if row.get("kept", row.get("scope") != NO_ROOT) else "unstable"


_UNITS = {"phase": "°", "noise": "", "gain-margin": " times", "delay-margin": " s"}
_NOTE = (
    "Phase is in degrees and delay in seconds. The limits on phase and noise are ceilings, and "
    "those on margins are floors."
)
_MOST_NAMED = 4


def broken_rules(checks: Sequence[Check]) -> list[str]:
    """The names of those that some loop breaks."""
    return [rule for rule in _UNITS if any(c.rule == rule and not c.kept for c in checks)]


def on_the_whole(
    checks: Sequence[Check],
    loops: Sequence["Controller"],
    margins: Sequence["Margins"],
    *,
    stable: bool,
) -> list[Check]:
    """Checks from a reduced plant, with each margin no wider than the whole system's."""
    whole = {
        (rule, loop.input): value
        for loop, each in zip(loops, margins, strict=True)
        for rule, value in (("gain-margin", each.gain_up), ("delay-margin", each.delay_s))
    }

    def narrowed(check: Check) -> Check:
        if (key := (check.rule, check.input)) not in whole:
            return check
        both = (check.value, whole[key]) if stable else ()
        value = min((each for each in both if each is not None), default=None)
        return check._replace(value=value, kept=stable and (value is None or value >= check.limit))

    return list(map(narrowed, checks))


def verdict(checks: Sequence[Check]) -> str:
    """Whether the rules are kept, or else which are not, where and by how much."""
    if not (broken := broken_rules(checks)):
        return "The design keeps every rule of practice."
    texts = []
    for rule in broken:
        failing, unit = [c for c in checks if c.rule == rule and not c.kept], _UNITS[rule]
        where = [f"{c.value:.4g}{unit} at {c.input}" for c in failing if c.value is not None]
        if len(where) > _MOST_NAMED:
            where[_MOST_NAMED:] = [f"{len(where) - _MOST_NAMED} more"]
        found = f"{listed(where)}, against {failing[0].limit:g}{unit}" if where else "not stable"
        texts.append(f"the {rule} rule ({found})")
    return (
        "No design was found that keeps every rule of practice. This is the nearest, and it "
        f"breaks {listed(texts)}."
    )


def rule_rows(checks: Sequence[Check]) -> list[dict[str, Any]]:
    """As JSON."""
    return [check._asdict() for check in checks]


def rule_table(checks: Sequence[Check]) -> Table:
    """Broken rules first."""
    columns = (
        Column("rule", "Rule"),
        Column("input", "Input"),
        MarginColumn("value", "Value", ".4g"),
        Column("limit", "Limit", "g"),
        Column("kept", "Kept"),
    )
    rows = rule_rows(sorted(checks, key=lambda check: check.kept))
    return Table("rules", "Rules of practice", columns, rows, shown=16, note=_NOTE)
