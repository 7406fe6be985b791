"""Which gains damp the oscillations?"""
# mypy: disable-error-code="empty-body"

from optplace._options.checks import Interval, NameOrFunction, Names, OptionalPath, Scales, Settings
from optplace._options.commands import TuneOptions
from optplace._studies.shared.running.study import study
from optplace._studies.shared.searching.search import SearchOptions, solve
from optplace._studies.tune.loops import tuning_problem
from optplace._studies.tune.result import TuneResult
from optplace.cases import Case
from optplace.cases.loading import CaseLike


def _tune(case: Case, options: TuneOptions) -> TuneResult:
    searching = SearchOptions.of(options, options.algorithm)
    return solve(tuning_problem(case, options), searching)


@study(_tune)
def tune(
    case: CaseLike,
    *,
    pss: Names = (),
    upfc: Names = (),
    loop: Names = (),
    objective: str = "damping",
    band: Interval | None = None,
    target: float | None = None,
    gain: Interval | None = None,
    time_constant: Interval = "0.01:2",
    ratio: float = 20,
    washout: float = 10,
    limit: float = 0.1,
    rules: str = "practice",
    phase_error: float = 30,
    noise_gain: float = 500,
    gain_margin: float = 3,
    delay_margin: float = 0.05,
    fault: str | int | None = None,
    trip: Names = (),
    dyr: OptionalPath = None,
    loads: Names = None,
    skip_unknown: bool = False,
    scale: Scales = 1.0,
    outage: Names = (),
    emergency: float | str | None = None,
    algorithm: NameOrFunction = "auto",
    budget: int | None = None,
    seed: int = 0,
    population: int | None = None,
    neighbourhood: str | None = None,
    setting: Settings = (),
    workers: int | str = "auto",
    scheduler: str | None = None,
    out: OptionalPath = None,
    overwrite: bool = False,
) -> TuneResult:
    """Tune damping controllers together, for the `objective` in the worst scenario.

    The result has the `best` design, the `baseline` without it, and the modes before and after.

    >>> round(tune("wscc9", pss=[2, 3]).best.value, 2)
    0.05
    """
