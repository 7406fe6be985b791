"""One scenario's modes, by the dense or the sparse method."""

from math import inf
from typing import NamedTuple

from optplace._options.commands import ModesOptions
from optplace._studies.modes.rows import is_stable
from optplace._studies.shared.watch import report_progress
from optplace.cases import Case
from optplace.formulations.dynamics.names import input_owners
from optplace.formulations.modal.free_motion import FreeMotions
from optplace.formulations.modal.modes import Mode, modes_of
from optplace.formulations.modal.plant import LinearPlant
from optplace.formulations.modal.sparse.region import BELOW, SWING_BAND_HZ, Region
from optplace.formulations.modal.sparse.search import MOST_DENSE_STATES, weak_modes

_WIDER = (0.1, 0.2, 0.4)  # the dampings under which to look, until the band has a mode


class Spectrum(NamedTuple):
    """What a result keeps of one scenario's plant, whose symbols cannot be pickled.

    The sparse method has `searched` a region, and its count says how many roots it `missed`.
    `least` is the band's least damped mode. If there is none, no damping there is under `floor`.
    """

    case: Case
    states: list[str]
    inputs: list[str]
    warnings: list[str]
    modes: list[Mode]
    least: Mode | None
    floor: float = 1.0
    searched: Region | None = None
    missed: int | None = 0

    @property
    def method(self) -> str:
        """The one that was used."""
        return "sparse" if self.searched else "dense"

    @property
    def complete(self) -> bool:
        """Whether the count of roots agreed. The dense method has every root."""
        return self.missed == 0

    @property
    def stable(self) -> bool:
        """Whether every root is known to decay."""
        return self.complete and is_stable(self.modes)

    @property
    def lowest(self) -> float:
        """The lowest damping in the band."""
        return self.least.damping if self.least else self.floor


def spectrum_of(case: Case, options: ModesOptions) -> Spectrum:
    """Linearise the case, and find its modes by the method asked for."""
    report_progress("Linearising", 0, None)
    plant = LinearPlant(case, options.skip_unknown)
    linear, system, owners = plant.linear, plant.system, input_owners()
    inputs = [name for name in system.builder.parameter_names if name.partition("@")[0] in owners]
    known = plant.case, linear.states, inputs, system.warnings
    is_small = len(linear.states) <= MOST_DENSE_STATES
    if options.method == "dense" or (options.method == "auto" and is_small):
        report_progress("Finding all modes", 0, None)
        free = FreeMotions.of(linear.a if is_small else linear.implicit_a, plant.rotors)
        modes = modes_of(linear.a, free, linear.states)
        return Spectrum(*known, modes, _least(modes, options))
    band_hz = options.band or SWING_BAND_HZ
    region = Region(
        BELOW if options.below is None else options.below,
        (min(band_hz[0], SWING_BAND_HZ[0]), max(band_hz[1], SWING_BAND_HZ[1])),
    )
    found = weak_modes(linear, plant.rotors, region, report_progress)
    least, floor = _least(found.modes, options), region.below
    for below in _WIDER:
        if least is None and found.complete and below > floor and band_hz[1] > 0:
            wider = weak_modes(linear, plant.rotors, Region(below, band_hz), report_progress)
            if not wider.complete:
                break
            least, floor = _least(wider.modes, options), below
    return Spectrum(*known, found.modes, least, floor, found.region, found.missed)


def in_band(modes: list[Mode], band_hz: tuple[float, float] | None) -> list[Mode]:
    """Those whose frequencies lie in the band, if there is one."""
    low, high = band_hz or (0.0, inf)
    return [mode for mode in modes if low <= mode.frequency_hz <= high]


def _least(modes: list[Mode], options: ModesOptions) -> Mode | None:
    return next(iter(in_band(modes, options.band)), None)
