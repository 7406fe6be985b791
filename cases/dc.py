"""DC grids. Impedances, voltages and currents are per unit on the case's base."""

from functools import partial
from math import inf
from typing import Literal

from optplace.cases.record import Limit, NonNegative, Positive, record


@record
class DcBus:
    """A node of a DC grid. `vm` is a stored solution or a guess."""

    number: int
    base_kv: NonNegative = 0.0
    vm: Positive = 1.0
    vmin: Limit = 0.9
    vmax: Limit = 1.1
    load_mw: float = 0.0


@record
class DcBranch:
    """A cable of a DC grid, whose `r` is that of one pole."""

    from_bus: int
    to_bus: int
    in_service: bool = True
    r: Positive
    poles: Literal[1, 2] = 2
    rating_mw: NonNegative = 0.0  # 0 is no limit


@record
class Converter:
    """A voltage source behind a reactor, a filter and a transformer. P and Q enter the AC bus.

    In a power flow it holds `q_mvar`, or else `voltage`; and `p_mw`, or else `dc_voltage`. With a
    `droop` it draws `dc_p_mw` + base (V - `dc_voltage`) / `droop` from its DC bus.
    """

    bus: int
    dc_bus: int
    in_service: bool = True
    p_mw: float = 0.0
    q_mvar: float = 0.0
    voltage: Positive | None = None
    dc_voltage: Positive | None = None
    droop: Positive | None = None
    dc_p_mw: float = 0.0
    transformer_r: float = 0.0
    transformer_x: float = 0.0
    tap: Positive = 1.0  # at the AC bus
    filter_b: float = 0.0
    reactor_r: float = 0.0
    reactor_x: float = 0.1
    source_vmin: Limit = 0.9
    source_vmax: Limit = 1.1
    current_max: Limit = inf
    rating_mva: Limit = inf
    pmin_mw: Limit = -inf
    pmax_mw: Limit = inf
    qmin_mvar: Limit = -inf
    qmax_mvar: Limit = inf
    losses: tuple[float, float, float] = (0.0, 0.0, 0.0)  # a + b |I| + c |I|^2
    loss_share: float = 0.0  # a further loss, as a share of the power drawn from the AC bus


# For the formats whose converters stand at the AC bus itself.
ideal_converter = partial(Converter, reactor_x=0, source_vmin=0, source_vmax=inf)
