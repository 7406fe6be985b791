"""Which gains damp the oscillations?"""

from optplace._options import Interval, Names, Numbers
from optplace._results.tune import TuneResult
from optplace._studies.inputs.dynamic_case import File, dynamic_case
from optplace._studies.running.study import Folder, study
from optplace._studies.searching.search import SearchOptions, solve
from optplace._studies.searching.settings import Settings
from optplace._studies.tuning.loops import tuning_problem
from optplace.cases.loading import CaseLike


@study
def tune(
    case: CaseLike,
    *,
    pss: Names = (),
    upfc: Names = (),
    loop: Names = (),
    band: Interval | None = None,
    target: float | None = None,
    gain: Interval | None = None,
    time_constant: Interval = "0.01:2",
    ratio: float = 20,
    washout: float = 10,
    limit: float = 0.1,
    fault: str | int | None = None,
    dyr: File = None,
    loads: Names = None,
    skip_unknown: bool = False,
    scale: Numbers = 1.0,
    outage: Names = (),
    algorithm: str = "auto",
    budget: int | None = None,
    seed: int = 0,
    population: int | None = None,
    neighbourhood: str | None = None,
    setting: Settings = (),
    workers: int | str = "auto",
    scheduler: str | None = None,
    out: Folder = None,
    overwrite: bool = False,
) -> TuneResult:
    """Tune damping controllers together, for the lowest damping ratio in all scenarios.

    >>> round(tune("wscc9", pss=[2, 3]).best.value, 2)
    0.06
    """
    options = dict(locals())
    searching = SearchOptions.of(options)
    return solve(tuning_problem(dynamic_case(case, dyr, loads), options), searching)
