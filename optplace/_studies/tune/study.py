"""Which gains damp the oscillations?"""

from optplace._options import Interval, Names, Numbers
from optplace._studies.shared.inputs.dynamic_case import File, dynamic_case
from optplace._studies.shared.running.study import Folder, study
from optplace._studies.shared.searching.search import SearchOptions, solve
from optplace._studies.shared.searching.settings import Settings
from optplace._studies.tune.loops import tuning_problem
from optplace._studies.tune.result import TuneResult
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

    The result has the `best` design, the `baseline` without it, and the modes before and after.
    The search's keywords are those of `place`.

    Args:
        pss: The generators that get a stabiliser, or "all".
        upfc: Sites of UPFCs whose quadrature voltage is fed by their line's power.
        loop: Other loops, each as "INPUT" or "INPUT=SIGNAL".
        band: Count only the modes in this range of Hz.
        target: Reach this damping with the least gain, instead of the most damping.
        gain, time_constant, ratio: The ranges of the gain, of T1 to T4, and of lead over lag.
        washout, limit: Each controller's washout in seconds, and the limit of its output.
        fault: The bus of the fault that checks the design; one that stirs the mode unless given.
        dyr, loads, skip_unknown: As in `modes`.
        scale, outage: Factors on loads and generation, and branches to lose, or "all".
        out, overwrite: A folder for the result, and whether another study there is replaced.

    >>> round(tune("wscc9", pss=[2, 3]).best.value, 2)
    0.06
    """
    options = dict(locals())
    searching = SearchOptions.of(options)
    return solve(tuning_problem(dynamic_case(case, dyr, loads), options), searching)
