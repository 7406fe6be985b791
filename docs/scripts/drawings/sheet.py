"""What a drawing is made of, in pixels with y upwards. It needs no drawing library."""

import hashlib
import re
from dataclasses import dataclass, field
from itertools import combinations, pairwise
from typing import NamedTuple

Point = tuple[float, float]

FONT_PX = 12
INK, SIGNAL, LIMIT = "#222", "#0b5d9b", "#a84300"


class Box(NamedTuple):
    left: float
    bottom: float
    right: float
    top: float

    @classmethod
    def around(cls, x: float, y: float, width: float, height: float) -> "Box":
        return cls(x - width / 2, y - height / 2, x + width / 2, y + height / 2)

    def meets(self, other: "Box", room: float = -0.5) -> bool:
        across = self.left - room < other.right and other.left - room < self.right
        return across and self.bottom < other.top - 0.5 and other.bottom < self.top - 0.5


class Stroke(NamedTuple):
    points: tuple[Point, ...]
    style: str = "line"  # or arrow, block, bus, dashed, limit


class Circle(NamedTuple):
    centre: Point
    radius: float
    filled: bool = False


class Text(NamedTuple):
    centre: Point
    words: str
    colour: str = INK


class Part(NamedTuple):
    """A two-terminal element of schemdraw, by its name there."""

    element: str
    start: Point
    end: Point


def width_of(words: str) -> int:
    """About that in DejaVu Sans, the widest font that a browser is likely to choose."""
    shown = re.sub(r"\$(.*?)\$", lambda math: re.sub("[_^{}]", "", math[1]), words)
    ems = {" ·.,:;'′il|jfI": 0.32, "tr()/-": 0.4, "mwMW+−=≤<>±ω": 0.88}
    each = (next((em for kind, em in ems.items() if c in kind), 0.63) for c in shown)
    return round(FONT_PX * sum(each))


@dataclass
class Sheet:
    """Marks, with the boxes that must stay clear and the wires that must keep out of them."""

    marks: list[Stroke | Circle | Text | Part] = field(default_factory=list)
    boxes: list[Box] = field(default_factory=list)
    wires: list[Box] = field(default_factory=list)

    def stroke(self, *points: Point, style: str = "line") -> None:
        self.marks.append(Stroke(points, style))

    def wire(self, *points: Point, style: str = "arrow") -> None:
        self.stroke(*points, style=style)
        for (x1, y1), (x2, y2) in pairwise(points):
            self.wires.append(Box(min(x1, x2), min(y1, y2), max(x1, x2), max(y1, y2)))

    def label(self, x: float, y: float, words: str, colour: str = SIGNAL) -> None:
        self.marks.append(Text((x, y), words, colour))
        self.boxes.append(Box.around(x, y, width_of(words), FONT_PX + 2))

    def block(self, box: Box) -> None:
        left, bottom, right, top = box
        self.stroke((left, bottom), (right, bottom), (right, top), (left, top), style="block")
        self.boxes.append(box)

    def dot(self, x: float, y: float) -> None:
        self.marks.append(Circle((x, y), 2, filled=True))

    def add(self, other: "Sheet", dx: float = 0, dy: float = 0) -> None:
        """Take over another sheet's contents, moved."""

        def moved(point: Point) -> Point:
            return round(point[0] + dx, 1) + 0.0, round(point[1] + dy, 1) + 0.0

        for mark in other.marks:
            if isinstance(mark, Stroke):
                self.marks.append(mark._replace(points=tuple(map(moved, mark.points))))
            elif isinstance(mark, Part):
                self.marks.append(Part(mark.element, moved(mark.start), moved(mark.end)))
            else:
                self.marks.append(mark._replace(centre=moved(mark.centre)))
        for mine, theirs in ((self.boxes, other.boxes), (self.wires, other.wires)):
            mine.extend(Box(*moved(box[:2]), *moved(box[2:])) for box in theirs)

    def add_below(self, other: "Sheet") -> None:
        top = self.extent.bottom - 20 if self.marks else 0
        self.add(other, -other.extent.left, top - other.extent.top)

    @property
    def extent(self) -> Box:
        lefts, bottoms, rights, tops = zip(*self.boxes, *self.wires, strict=True)
        return Box(min(lefts), min(bottoms), max(rights), max(tops))

    @property
    def labels(self) -> list[str]:
        return [mark.words for mark in self.marks if isinstance(mark, Text)]

    @property
    def digest(self) -> str:
        """It changes with the drawing, and not with the library that renders it."""
        return hashlib.sha256(ascii(self.marks).encode()).hexdigest()[:16]

    def clashes(self) -> list[tuple[Box, Box]]:
        """Boxes that overlap, wires through boxes, and wires that cross."""
        pairs = [*combinations([*self.boxes, *self.wires], 2)]
        return [(first, second) for first, second in pairs if first.meets(second)]
