"""Lays out a single-line circuit from left to right."""

from typing import NamedTuple

from .sheet import INK, SIGNAL, Box, Circle, Part, Sheet, Text, width_of

_DROP = 84  # from the line to the ground


class Item(NamedTuple):
    """`kind` is bus, point, flow, back-flow, ratio, converter, series or shunt."""

    kind: str
    label: str = ""
    element: str = ""  # schemdraw's, for the last two
    note: str = ""
    fed: bool = False  # a DC link joins it to the shunt before it


class Circuit:
    """`tie` labels a reactor between the buses of the first two rows."""

    def __init__(self, models: str, *rows: tuple[Item, ...], tie: str = "") -> None:
        self.models, self.rows, self.tie = models.split(), rows, tie

    def sheet(self) -> Sheet:
        sheet, feet = Sheet(), []
        for items in self.rows:
            row, buses = _row(items)
            y = sheet.extent.bottom - 24 - row.extent.top if sheet.marks else 0
            sheet.add(row, 0, y)
            feet.append((buses[0], y))
        if self.tie:
            (x, upper), (_, lower) = feet
            sheet.marks.append(Part("Inductor", (x, upper - 22), (x, lower + 22)))
            sheet.label(x - 10 - width_of(self.tie) / 2, (upper + lower) / 2, self.tie, INK)
        return sheet


def _row(items: tuple[Item, ...]) -> tuple[Sheet, list[float]]:
    sheet, buses = Sheet(), []
    x, edge, shunt_x = 0.0, None, 0.0
    for item in items:
        room = {"bus": 34, "point": 30, "shunt": 44}.get(item.kind, 56)
        room = max(room, width_of(item.label) + 12, width_of(item.note) + 12)
        x += room / 2
        drawn, half = _drawn(item)
        sheet.add(drawn, x)
        if edge is not None:
            sheet.wire((edge, 0), (x - half, 0), style="line")
        if item.fed:
            sheet.wire((shunt_x + 19, -_DROP / 2), (x, -_DROP / 2), (x, -19), style="dashed")
            sheet.label((shunt_x + 19 + x) / 2 + 8, -_DROP / 2 - 12, "DC link", INK)
        buses += [x] * (item.kind == "bus")
        shunt_x = x if item.kind == "shunt" else shunt_x
        edge, x = x + half, x + room / 2
    return sheet, buses


def _drawn(item: Item) -> tuple[Sheet, float]:
    """An item about the origin, and half the length of line that it takes."""
    sheet, half, label_at, colour = Sheet(), 0, (0.0, 32.0), INK
    match item.kind:
        case "bus":
            sheet.stroke((0, -22), (0, 22), style="bus")
            colour = SIGNAL
        case "point":
            sheet.dot(0, 0)
            label_at, colour = (0, 14), SIGNAL
        case "flow" | "back-flow":
            way = 1 if item.kind == "flow" else -1
            sheet.stroke((-14 * way, 8), (14 * way, 8), style="arrow")
            label_at, colour = (0, 22), SIGNAL
        case "ratio":
            half = 20
            sheet.marks += [Circle((x, 0), 13) for x in (-7, 7)]
        case "converter":
            half = 20
            sheet.block(Box.around(0, 0, 40, 40))
            sheet.stroke((-20, -20), (20, 20))
            sheet.marks += map(Text, ((-9, 9), (9, -9)), item.element)
        case "series":
            half = 24
            sheet.marks.append(Part(item.element, (-half, 0), (half, 0)))
            sheet.boxes.append(Box.around(0, 0, 2 * half, 36))
        case "shunt":
            sheet.dot(0, 0)
            sheet.marks.append(Part(item.element, (0, -_DROP), (0, 0)))
            sheet.boxes.append(Box.around(0, -_DROP / 2, 36, 36))
            for step, reach in enumerate((10, 6, 2)):
                sheet.stroke((-reach, -_DROP - 4 * step), (reach, -_DROP - 4 * step))
            label_at = (0, -_DROP - 22)
    if item.label:
        sheet.label(*label_at, item.label, colour)
    if item.note:
        sheet.label(0, -_DROP - 38 if item.kind == "shunt" else -32, item.note, INK)
    return sheet, half
