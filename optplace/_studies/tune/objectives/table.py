"""The objectives of tuning. A new one is a judge and a row here."""

from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

from optplace._report.wording import Measure

if TYPE_CHECKING:  # every placement reads this table, and most start faster without SciPy
    from optplace._studies.tune.objectives.judge import Judge, Seen


class TuningObjective(NamedTuple):
    """Without a `judge` it is the goal's own damping, which alone takes a band or a target."""

    name: str
    measure: Measure
    phrase: str  # follows "the" in a sentence
    axis: str  # of a chart
    judge: "Callable[[Seen], Judge] | None" = None
    meaning: str = ""  # said beside the answer
    reducible: bool = True  # whether a reduced plant holds all that it reads


def _decay(seen: "Seen") -> "Judge":
    from optplace._studies.tune.objectives.decay import Decay

    return Decay(seen)


def _itae(seen: "Seen") -> "Judge":
    from optplace._studies.tune.objectives.itae import Itae

    return Itae(seen)


LOWEST_DAMPING = TuningObjective(
    "damping",
    Measure("damping", "", "z.4f", more_is_better=True),
    "lowest damping",
    "lowest damping ratio",
)
TUNING_OBJECTIVES = {
    each.name: each
    for each in (
        LOWEST_DAMPING,
        TuningObjective(
            "decay",
            Measure("decay", "1/s", "z.4f", more_is_better=True),
            "slowest decay of a swing",
            "slowest decay",
            _decay,
            "Decay is minus a root's real part, so higher is better.",
        ),
        TuningObjective(
            "itae",
            Measure("ITAE", "pu s²", ".4g"),
            "ITAE",
            "ITAE",
            _itae,
            "It is summed over a torque pulse of 0.05 pu for 0.1 s on each machine, "
            "on the linear model; lower is better.",
            reducible=False,
        ),
    )
}
