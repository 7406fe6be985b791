"""What the terminal, the page and the folder are given."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

from optplace._report.table import Table

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Chart:
    """`name` names its SVG file. `draw` fills an empty figure, which has the house style."""

    name: str
    title: str
    caption: str
    draw: Callable[["Figure"], None]
    size_inches: tuple[float, float] = (7.0, 4.0)
    is_flat: bool = False  # it says nothing, so the page leaves it out


class Repeat(NamedTuple):
    """A command that repeats a study, and the words that lead to it."""

    lead: str
    command: str


class Report(NamedTuple):
    """An answer in sentences, with its evidence. `files` holds further texts to save, by name.

    The page opens with the tables of the `design`, in place of those that have their names, and
    then with the `facts` of what was studied.
    """

    command: str
    answer: Sequence[str]
    warnings: Sequence[str]
    tables: Sequence[Table]
    charts: Sequence[Chart] = ()
    files: Mapping[str, str] = {}
    design: Sequence[Table] = ()
    design_title: str = ""
    facts: Mapping[str, str] = {}
    repeat: Repeat | None = None
