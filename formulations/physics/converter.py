"""A VSC station and a DC cable."""

from typing import Any, NamedTuple

from optplace.cases.dc import Converter
from optplace.formulations.physics.branch import Power, Quantity

# |I| is taken as sqrt(|I|^2 + this^2), since an idle converter's losses would have a kink.
CURRENT_FLOOR = 1e-4


class Source(NamedTuple):
    """A converter's voltage source, by the squares of its voltage and current, and its power."""

    voltage_squared: Quantity
    current_squared: Quantity
    p: Quantity  # towards the AC grid

    @property
    def floored_current_squared(self) -> Quantity:
        """The square of the current on which the losses depend."""
        return self.current_squared + CURRENT_FLOOR**2


def source_behind(station: Converter, vm: Quantity, supplied: Power) -> Source:
    """The source that supplies this power to an AC bus at the voltage `vm`."""
    voltage = (vm / station.tap, 0.0)
    current = (supplied.p / voltage[0], -supplied.q / voltage[0])
    voltage = _behind(voltage, station.transformer_r, station.transformer_x, current)
    current = _behind(current, 0.0, station.filter_b, voltage)
    voltage = _behind(voltage, station.reactor_r, station.reactor_x, current)
    return Source(
        voltage[0] ** 2 + voltage[1] ** 2,
        current[0] ** 2 + current[1] ** 2,
        voltage[0] * current[0] + voltage[1] * current[1],
    )


def dc_draw(
    source: Source, current: Quantity, supplied: Power, losses: Any, loss_share: float
) -> Quantity:
    """The power drawn from the DC bus. `current` is the root of `floored_current_squared`."""
    a, b, c = losses
    return source.p + a + b * current + c * source.current_squared - loss_share * supplied.p


def converter_draw(station: Converter, vm: Quantity, supplied: Power) -> Quantity:
    """The power that a station draws from its DC bus while it supplies an AC bus."""
    source = source_behind(station, vm, supplied)
    current = source.floored_current_squared**0.5
    return dc_draw(source, current, supplied, station.losses, station.loss_share)


def cable_flow(here: Quantity, there: Quantity, r: Quantity, poles: Quantity) -> Quantity:
    """The power that enters a DC cable at the end whose voltage is `here`."""
    return poles / r * here * (here - there)


def _behind(start: Any, real: float, imaginary: float, phasor: Any) -> tuple[Quantity, Quantity]:
    """start + (real + j imaginary) phasor, with complex numbers as pairs."""
    if not (real or imaginary):
        return start[0], start[1]
    return (
        start[0] + real * phasor[0] - imaginary * phasor[1],
        start[1] + real * phasor[1] + imaginary * phasor[0],
    )
