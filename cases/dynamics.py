"""Dynamic models and damping controllers."""

from dataclasses import field

from optplace.cases.record import NonNegative, Positive, record

LOAD_KINDS = ("power", "current", "impedance")


@record
class Model:
    """A machine, exciter, governor or stabiliser of the generator at `site`.

    Its figures stand by name in `parameters`, or in `values` in the order of a DYR record. They
    are checked when a dynamic study uses them.
    """

    name: str
    site: str
    parameters: dict[str, float] = field(default_factory=dict)
    values: tuple[float | str, ...] = ()
    origin: str = field(default="", compare=False, repr=False)  # file and line, for messages
    # A DYR file's lines before the record, its own and, for the last, those after; to write again.
    lines: tuple[str, ...] = field(default=(), compare=False, repr=False)


@record
class Controller:
    """A damping controller, which feeds a `signal` to an `input`.

    It has a `gain`, a `washout` and two lead-lag stages, and stays within ±`limit`. Times are in
    seconds.
    """

    input: str
    signal: str
    gain: float
    washout: Positive = 10.0
    t1: NonNegative = 0.0
    t2: NonNegative = 0.0
    t3: NonNegative = 0.0
    t4: NonNegative = 0.0
    limit: Positive = 0.1
