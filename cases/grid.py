"""Buses, generators and branches. Impedances and voltages are per unit on the case's base."""

from collections.abc import Sequence
from math import inf
from typing import Annotated, Any, Literal

from pydantic import Field

from optplace.cases.controls import SwitchedShunt, TapChanger
from optplace.cases.record import NonNegative, Positive, Unchecked, record

# A bus's fields for the P and the Q of the load that goes with the voltage to the power 0, 1, 2.
LOAD_PARTS = tuple((f"{p}load_mw", f"{p}load_mvar") for p in ("", "current_", "impedance_"))
LOAD_FIELDS = tuple(field for part in LOAD_PARTS for field in part)
_Rating = Annotated[float, Field(ge=0, allow_inf_nan=True)]
_Loads = tuple[float, float, float, float, float, float]


@record
class Bus:
    """A node with its load and shunt. `vm` and `va_deg` are a stored solution or a guess."""

    number: int
    kind: Literal["pq", "pv", "slack", "isolated"] = "pq"
    name: str = ""
    base_kv: NonNegative = 0.0
    area: int = 1
    vm: NonNegative = 1.0
    va_deg: float = 0.0
    vmin: Unchecked = 0.9
    vmax: Unchecked = 1.1
    load_mw: float = 0.0
    load_mvar: float = 0.0
    current_load_mw: float = 0.0  # at 1 pu; grows with the voltage
    current_load_mvar: float = 0.0
    impedance_load_mw: float = 0.0  # at 1 pu; grows with the voltage squared
    impedance_load_mvar: float = 0.0
    unscaled_load: tuple[()] | _Loads = ()  # the part of those six that stays where loads grow
    shunt_mw: float = 0.0  # drawn at 1 pu
    shunt_mvar: float = 0.0  # supplied at 1 pu, with what is switched in
    switched_shunts: tuple[SwitchedShunt, ...] = ()
    joined_to: int | None = None  # by closed switches; that bus has the kind, loads and limits
    auxiliary: bool = False  # inside an element, as a star point is, so no candidate for a device


def total_load_mw(buses: Sequence[Bus]) -> float:
    """At 1 pu, of the buses in service."""
    live = (bus for bus in buses if bus.kind != "isolated")
    return float(sum(getattr(bus, field) for bus in live for field in LOAD_FIELDS[::2]))


@record
class Cost:
    """A cost curve: a `polynomial`, highest power first, or lines through (MW, $/h) `points`."""

    polynomial: tuple[Unchecked, ...] = ()
    points: tuple[tuple[Unchecked, Unchecked], ...] = ()


@record
class Generator:
    """A generator with its schedule, limits and cost."""

    bus: int
    id: str | None = None  # the file's own; None counts generators at the bus in file order
    in_service: bool = True
    p_mw: float = 0.0
    q_mvar: float = 0.0
    voltage: NonNegative = 1.0  # held where the bus is "pv" or "slack"
    regulated_bus: int | None = None  # where `voltage` is held, if not at its own bus
    q_share: Positive = 1.0  # its plant's weight among those that hold one bus
    pmin_mw: Unchecked = 0.0
    pmax_mw: Unchecked = inf
    qmin_mvar: Unchecked = -inf
    qmax_mvar: Unchecked = inf
    mvar_per_mw: float | None = None  # a power factor that the OPF keeps, as for a load
    # (MW, least Mvar, most Mvar), twice
    capability: tuple[tuple[Unchecked, Unchecked, Unchecked], ...] = ()
    base_mva: Positive | None = None  # None is the case's base
    source_r: float = 0.0  # on its own base; for the PSS/E machine models
    source_x: float = 1.0
    step_up_r: float = 0.0  # a transformer between machine and bus, outside the power flow
    step_up_x: float = 0.0
    step_up_tap: Positive = 1.0
    cost: Cost | None = None
    reactive_cost: Cost | None = None
    holds_voltage: bool = True  # if not, it keeps its P and Q at any bus, and balances no island
    fixed_voltage: bool = False  # then an OPF too holds its bus at `voltage`
    element: str = ""  # what it is in a pandapower net, as "sgen 3"
    name: str = ""


@record
class Branch:
    """A line or a transformer: a pi section behind an ideal transformer at its from end."""

    from_bus: int
    to_bus: int
    circuit: str | None = None  # the file's own; None counts parallel branches in file order
    in_service: bool = True
    r: float = 0.0
    x: float = 0.0
    b: float = 0.0  # total charging
    from_g: float = 0.0  # admittances to ground at the buses, which are switched with the branch
    from_b: float = 0.0
    to_g: float = 0.0
    to_b: float = 0.0
    metered_at_buses: bool = False  # then what those draw counts in its flows and loading
    tap: NonNegative = 0.0  # 0 marks a line
    shift_deg: float = 0.0
    rating_mva: NonNegative = 0.0  # 0 is no limit
    rating_b_mva: _Rating = 0.0  # for emergencies; 0 is the normal rating, and inf no limit
    rating_c_mva: _Rating = 0.0
    rating_is_current: bool = False  # then the MVA is that at 1 pu, and follows the voltage
    angle_min_deg: Unchecked = -inf
    angle_max_deg: Unchecked = inf
    tap_changer: TapChanger | None = None
    element: str = ""  # what it is in a pandapower net, as "line 3"
    name: str = ""


def further_ratings(normal: float, b: object, c: object) -> dict[str, Any]:
    """A branch's fields for a file's second and third ratings. Unusable ones are left out."""
    return {
        f"rating_{letter}_mva": rating
        for letter, rating in (("b", b), ("c", c))
        if isinstance(rating, int | float) and rating > 0 and rating != normal
    }
