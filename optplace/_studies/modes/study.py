"""Which oscillations are there, and who takes part?"""
# mypy: disable-error-code="empty-body"

from math import inf

from optplace._options.checks import Interval, Names, OptionalPath, Scales
from optplace._options.commands import ModesOptions
from optplace._studies.modes.result import ModesResult, Spectrum
from optplace._studies.shared.inputs.scenarios import in_each, scenarios_of
from optplace._studies.shared.running.study import study
from optplace.cases import Case
from optplace.cases.loading import CaseLike
from optplace.formulations.modal.plant import LinearPlant


def _modes(case: Case, options: ModesOptions) -> ModesResult:
    scenarios, skip_unknown = scenarios_of(case, options), options.skip_unknown
    spectra = in_each(case, scenarios, lambda each: Spectrum.of(LinearPlant(each, skip_unknown)))
    return ModesResult(
        warnings=spectra.warnings(lambda spectrum: spectrum.warnings),
        _spectra=spectra,
        _band_hz=options.band or (0.0, inf),
        _skip_unknown=skip_unknown,
    )


@study(_modes)
def modes(
    case: CaseLike,
    *,
    band: Interval | None = None,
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

    The result has the `modes`, whether the case is `stable`, and its `state_space`.

    >>> mode = modes("wscc9").modes[0]
    >>> round(mode.frequency_hz, 2), round(mode.damping, 4)
    (1.33, 0.0228)
    """
