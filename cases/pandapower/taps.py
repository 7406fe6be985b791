"""What a transformer's tap changers do to it, and the tables that give an element's steps."""

import cmath
from math import asin, degrees, radians
from typing import NamedTuple

from optplace.cases.controls import TapChanger
from optplace.cases.errors import InputError
from optplace.cases.pandapower.net import Net, Row, refusal

_KINDS = ("Ratio", "Symmetrical", "Ideal", "Tabular")
_SIDES = ("hv", "mv", "lv")
_MOST_POSITIONS = 1000


class Tap(NamedTuple):
    """A winding's voltage times `ratio`, turned by `shift_deg`."""

    side: str
    ratio: float = 1.0
    shift_deg: float = 0.0
    ratios: tuple[float, float, int] | None = None  # the least, the most and how many, if even

    def changer(self, tap: float) -> TapChanger | None:
        """For a branch that has this at its from end, and so has `tap`."""
        if self.ratios is None:
            return None
        least, most = (tap * ratio / self.ratio for ratio in self.ratios[:2])
        return TapChanger(tap_min=least, tap_max=most, positions=self.ratios[2], regulates=False)


def at_step(net: Net, row: Row, table: str, column: str) -> Row:
    """The row of a characteristic table for the step in an element's `column`."""
    wanted = row.number("id_characteristic_table"), row.number(column)
    if (found := net.steps(table).get(wanted)) is None:
        raise InputError(f"{table} has no step {wanted[1]:g} for characteristic {wanted[0]:g}.")
    return found


def with_tabulated(net: Net, row: Row) -> Row:
    """A transformer with the impedances, ratio and angle that a table gives for its position."""
    if row.flag("tap_dependent_impedance") and "tap_dependency_table" not in net.columns(row.table):
        raise refusal("an impedance that follows a spline of the tap position")
    if not row.flag("tap_dependency_table"):
        return row
    cells = at_step(net, row, "trafo_characteristic_table", "tap_pos").cells
    wanted = ("vk", "voltage_ratio", "angle_deg")
    return row.but(**{key: value for key, value in cells.items() if key.startswith(wanted)})


def tap_of(net: Net, row: Row, tap: str = "tap") -> Tap:
    """The changer whose columns begin with `tap` or `tap2`."""
    if not (side := row.word(f"{tap}_side", _SIDES)):
        return Tap("")
    if tap == "tap" and row.flag("tap_dependency_table"):
        return Tap(side, row.positive("voltage_ratio"), row.number("angle_deg"))
    if not {f"{tap}_pos", f"{tap}_neutral"} <= row.cells.keys():
        return Tap("")
    steps = row.number(f"{tap}_pos") - row.number(f"{tap}_neutral")
    share, angle = row.number(f"{tap}_step_percent", 0) / 100, row.number(f"{tap}_step_degree", 0)
    kind = _kind(net, row, tap)
    if kind == "Ideal":
        if (share and angle) or abs(steps * share) > 2 or row.flag("tap_at_star_point"):
            raise InputError(
                "an ideal phase shifter stands at a terminal, and has a step in degrees or one in "
                "percent, within 200% in all."
            )
        return Tap(side, 1.0, steps * angle + 2 * degrees(asin(steps * share / 2)))
    lacks_angle = row.flag("tap_at_star_point") and "tap_step_degree" not in row.cells
    if kind not in ("Ratio", "Symmetrical") or lacks_angle:
        if steps and (share or angle) and row.in_service:
            lacking = "tap_step_degree, at a star point," if lacks_angle else "tap_changer_type"
            net.note(f"As in runpp, a tap without {lacking} counts as neutral", row.label)
        return Tap("")
    factor = 1 + steps * cmath.rect(share, radians(angle))
    if factor.real <= 0:
        raise InputError(f"{tap}_pos takes the winding's voltage to 0 or below.")
    ratios = None if angle else _ratios(row, tap, share)
    return Tap(side, abs(factor), degrees(cmath.phase(factor)), ratios)


def _kind(net: Net, row: Row, tap: str) -> str:
    if f"{tap}_changer_type" in net.columns(row.table):
        return row.word(f"{tap}_changer_type", _KINDS)
    if f"{tap}_phase_shifter" in net.columns(row.table) or net.is_version_2:
        return "Ideal" if row.flag(f"{tap}_phase_shifter") else "Ratio"
    return ""


def _ratios(row: Row, tap: str, share: float) -> tuple[float, float, int] | None:
    if not share or not {f"{tap}_min", f"{tap}_max"} <= row.cells.keys():
        return None
    ends = [row.number(f"{tap}_{end}") - row.number(f"{tap}_neutral") for end in ("min", "max")]
    least, most = sorted(1 + share * end for end in ends)
    count = round(abs(ends[1] - ends[0])) + 1
    return (least, most, count) if least > 0 and 1 < count <= _MOST_POSITIONS else None
