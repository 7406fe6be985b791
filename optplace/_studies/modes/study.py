"""Which oscillations are there, and who takes part?"""

from math import inf

from optplace._options import Interval, Names, Numbers, interval
from optplace._studies.modes.result import ModesResult, Spectrum
from optplace._studies.shared.inputs.dynamic_case import File, dynamic_case
from optplace._studies.shared.inputs.scenarios import in_each, scenarios_of
from optplace._studies.shared.running.study import Folder, study
from optplace.cases.loading import CaseLike
from optplace.formulations.modal.plant import LinearPlant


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

    The result has the `modes`, whether the case is `stable`, and its `state_space`.

    Args:
        band: List only the modes in this range of Hz. Stability is still judged by all.
        dyr: A DYR file, whose models replace the case's own.
        loads: "power", "current" or "impedance", or one for P and one for Q. Unless given, the
            case's, else "impedance".
        skip_unknown: Carry on without the dynamic models that are unknown.
        scale, outage: Factors on loads and generation, and branches to lose, or "all".
        out, overwrite: A folder for the result, and whether another study there is replaced.

    >>> mode = modes("wscc9").modes[0]
    >>> round(mode.frequency_hz, 2), round(mode.damping, 4)
    (1.33, 0.0228)
    """
    band_hz = (0.0, inf) if band is None else interval("band", band)
    loaded = dynamic_case(case, dyr, loads)
    scenarios = scenarios_of(loaded, scale, outage)
    spectra = in_each(loaded, scenarios, lambda each: Spectrum.of(LinearPlant(each, skip_unknown)))
    return ModesResult(
        warnings=spectra.warnings(lambda spectrum: spectrum.warnings),
        _spectra=spectra,
        _band_hz=band_hz,
        _skip_unknown=skip_unknown,
    )
