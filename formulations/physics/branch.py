"""Power flow through a pi section behind an ideal transformer."""

from typing import Any, NamedTuple

# A float, an array, or a Pyomo or CasADi expression.
Quantity = Any


class Voltage(NamedTuple):
    """A phasor."""

    magnitude: Quantity
    angle: Quantity


class Power(NamedTuple):
    """Active and reactive power."""

    p: Quantity
    q: Quantity

    @property
    def apparent_squared(self) -> Quantity:
        """|S| squared."""
        return self.p**2 + self.q**2


class Line(NamedTuple):
    """A branch's parameters, with its transformer at the near end."""

    r: Quantity
    x: Quantity
    b: Quantity = 0.0
    tap: Quantity = 1.0
    shift: Quantity = 0.0


class Admittance(NamedTuple):
    """One end's row of a branch's admittance matrix."""

    g_self: Quantity
    b_self: Quantity
    g_mutual: Quantity
    b_mutual: Quantity


def admittances(line: Line, m: Any) -> tuple[Admittance, Admittance]:
    """The rows of the near and the far end."""
    impedance_squared = line.r**2 + line.x**2
    g, b = line.r / impedance_squared, -line.x / impedance_squared
    cos, sin = m.cos(line.shift) / line.tap, m.sin(line.shift) / line.tap
    b_self = b + line.b / 2
    return (
        Admittance(g / line.tap**2, b_self / line.tap**2, b * sin - g * cos, -g * sin - b * cos),
        Admittance(g, b_self, -b * sin - g * cos, g * sin - b * cos),
    )


def end_flow(y: Admittance, here: Voltage, there: Voltage, m: Any) -> Power:
    """The power that enters a branch at one end."""
    angle = here.angle - there.angle
    cos, sin = m.cos(angle), m.sin(angle)
    vm, far_vm = here.magnitude, there.magnitude
    return Power(
        vm * (far_vm * (y.g_mutual * cos + y.b_mutual * sin) + y.g_self * vm),
        vm * (far_vm * (y.g_mutual * sin - y.b_mutual * cos) - y.b_self * vm),
    )


def end_slopes(y: Admittance, here: Voltage, there: Voltage, m: Any) -> tuple[Power, Power, Power]:
    """The derivatives of `end_flow` by the angle across, this end's voltage, and the far end's."""
    vm, far_vm = here.magnitude, there.magnitude
    mutual = y._replace(g_self=0.0, b_self=0.0)
    p, q = end_flow(mutual, Voltage(1.0, here.angle), Voltage(1.0, there.angle), m)
    return (
        Power(-vm * far_vm * q, vm * far_vm * p),
        Power(far_vm * p + 2 * y.g_self * vm, far_vm * q - 2 * y.b_self * vm),
        Power(vm * p, vm * q),
    )


def line_flows(line: Line, near: Voltage, far: Voltage, m: Any) -> tuple[Power, Power]:
    """The power that enters a branch at its near and its far end."""
    near_row, far_row = admittances(line, m)
    return end_flow(near_row, near, far, m), end_flow(far_row, far, near, m)


def series_current_squared(line: Line, near: Voltage, far: Voltage, m: Any) -> Quantity:
    """|I| squared in the series impedance of a line without a tap."""
    across = 2 * near.magnitude * far.magnitude * m.cos(near.angle - line.shift - far.angle)
    return (near.magnitude**2 + far.magnitude**2 - across) / (line.r**2 + line.x**2)


def seen_from(line: Line, at_from_end: Any) -> Line:
    """A line as seen from one of its ends, or back. It has no tap, so only its shift turns."""
    return line._replace(shift=line.shift * (2 * at_from_end - 1))


def load_draw(parts: Any, vm: Quantity) -> Power:
    """The power that a load draws, from the (P, Q) of its constant power, current and impedance."""
    return Power(*(p + vm * (i + vm * z) for p, i, z in zip(*parts, strict=True)))


def shunt_draw(g: Quantity, b: Quantity, vm: Quantity) -> Power:
    """The power that an admittance to ground draws."""
    return Power(g * vm**2, -b * vm**2)
