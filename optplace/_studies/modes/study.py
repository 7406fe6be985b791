"""Which oscillations are there, and who takes part?"""
# mypy: disable-error-code="empty-body"

from math import inf

from optplace._options.checks import Interval, Names, OptionalPath, Scales
from optplace._options.commands import ModesOptions
from optplace._studies.modes.result import ModesResult, count_warnings
from optplace._studies.modes.spectrum import spectrum_of
from optplace._studies.shared.inputs.scenarios import in_each, scenarios_of
from optplace._studies.shared.running.study import study
from optplace.cases import Case
from optplace.cases.loading import CaseLike


def _modes(case: Case, options: ModesOptions) -> ModesResult:
    spectra = in_each(case, scenarios_of(case, options), lambda each: spectrum_of(each, options))
    return ModesResult(
        warnings=spectra.warnings(lambda each: [*each.warnings, *count_warnings(each)]),
        _spectra=spectra,
        _band_hz=options.band or (0.0, inf),
        _below=inf if options.below is None else options.below,
        _skip_unknown=options.skip_unknown,
    )


@study(_modes)
def modes(
    case: CaseLike,
    *,
    band: Interval | None = None,
    method: str = "auto",
    below: float | None = None,
    dyr: OptionalPath = None,
    loads: Names = None,
    skip_unknown: bool = False,
    scale: Scales = 1.0,
    outage: Names = (),
    emergency: float | str | None = None,
    out: OptionalPath = None,
    overwrite: bool = False,
) -> ModesResult:
    """Linearise the case at its power flow and find its modes, least damped first.

    The result has the `modes`, whether the case is `stable`, and its `state_space`. On a large
    grid it has only the weak modes, and says whether a count of them is `complete`.

    >>> mode = modes("wscc9").modes[0]
    >>> round(mode.frequency_hz, 2), round(mode.damping, 4)
    (1.33, 0.0228)
    """
