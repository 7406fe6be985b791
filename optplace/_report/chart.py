"""A figure of a result, before it is drawn."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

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
