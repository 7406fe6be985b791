"""How each objective's value reads."""

from typing import NamedTuple

from optplace._report.table import Column
from optplace.cases.errors import first_few

_MOST_NAMED = 5


class Measure(NamedTuple):
    """A value's name, unit and format, and whether more of it is better."""

    name: str
    unit: str
    spec: str
    more_is_better: bool = False

    @property
    def heading(self) -> str:
        """The name with its unit, for a column or an axis."""
        name = self.name if self.name.isupper() else self.name.capitalize()
        return name + (f" ({self.unit})" if self.unit else "")

    @property
    def is_percent(self) -> bool:
        """Whether a fraction is shown as a percentage."""
        return self.spec.endswith("%")

    def column(self, key: str = "value") -> Column:
        """A table's column of such values."""
        return Column(key, self.heading, self.spec)

    def show(self, value: float) -> str:
        """A value with its unit."""
        return f"{value:{self.spec}} {self.unit}".rstrip()

    def gain(self, before: float, after: float) -> float:
        """By how much `after` is better."""
        return after - before if self.more_is_better else before - after


def listed(names: list[str], *, short: bool = False) -> str:
    """`a`, `a and b`, `a, b and c`; a `short` list ends in `and 7 more`."""
    if short and len(names) > _MOST_NAMED + 1:
        return first_few(names, _MOST_NAMED)
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def counted(count: int, noun: str) -> str:
    """`1 placement`, `2,244 placements`."""
    return f"{count:,} {noun if count == 1 else noun + 's'}"
