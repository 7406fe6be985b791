"""Which oscillations are there, and who takes part?"""

from math import inf

from optplace._options import Interval, Names, Numbers, interval
from optplace._results.modes import ModesResult, Spectrum
from optplace._studies.inputs.dynamic_case import File, dynamic_case
from optplace._studies.inputs.scenarios import in_each, scenarios_of
from optplace._studies.running.study import Folder, study
from optplace.cases.loading import CaseLike
from optplace.formulations.modal.plant import Plant


@study
def modes(
    case: CaseLike,
    *,
    band: Interval | None = None,
    dyr: File = None,
    loads: Names = None,
    skip_unknown: bool = False,
    scale: Numbers = 1.0,
    outage: Names = (),
    out: Folder = None,
    overwrite: bool = False,
) -> ModesResult:
    """Linearise the case at its power flow and find its modes, least damped first.

    >>> mode = modes("wscc9").modes[0]
    >>> round(mode.frequency_hz, 2), round(mode.damping, 4)
    (1.33, 0.0228)
    """
    band_hz = (0.0, inf) if band is None else interval("band", band)
    loaded = dynamic_case(case, dyr, loads)
    scenarios = scenarios_of(loaded, scale, outage)
    spectra = in_each(loaded, scenarios, lambda each: Spectrum.of(Plant(each, skip_unknown)))
    warnings = dict.fromkeys(text for each in spectra.solved for text in each.warnings)
    return ModesResult(
        warnings=[*warnings, *spectra.warnings()],
        _spectra=spectra,
        _band_hz=band_hz,
        _skip_unknown=skip_unknown,
    )
