"""The result of `modes`."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from optplace._report.report import Chart
from optplace._report.result import Result
from optplace._report.table import Column, Table
from optplace._report.wording import counted
from optplace._studies.modes.rows import describe, is_stable, mode_keys, mode_table, stability
from optplace._studies.modes.spectrum import Spectrum, in_band
from optplace._studies.modes.suspects import what_to_check
from optplace._studies.shared.scenarios import PerScenario
from optplace.cases import Case
from optplace.cases.outages import with_normal_ratings
from optplace.formulations.dynamics.names import with_idle_devices
from optplace.formulations.modal.linear import StateSpace
from optplace.formulations.modal.modes import Mode, decays
from optplace.formulations.modal.plant import LinearPlant


@dataclass(kw_only=True, repr=False, eq=False)
class ModesResult(Result):
    """The modes of a case. With several scenarios, `modes` and `state_space` are the first's."""

    command = "modes"

    _spectra: PerScenario[Spectrum]
    _band_hz: tuple[float, float]
    _below: float
    _skip_unknown: bool

    @property
    def modes(self) -> list[Mode]:
        """Those in the band, one of each conjugate pair, least damped first."""
        return self._listed(self._spectra.first)

    @property
    def stable(self) -> bool:
        """Whether every mode dies away, in the band or not, in every scenario solved."""
        return all(spectrum.stable for spectrum in self._spectra.solved)

    @property
    def method(self) -> str:
        """`dense`, which finds every mode, or `sparse`, which finds the weak ones."""
        return self._spectra.first.method

    @property
    def complete(self) -> bool:
        """Whether the count of roots agreed in every scenario solved, which `stable` needs."""
        return all(spectrum.complete for spectrum in self._spectra.solved)

    @property
    def case(self) -> Case:
        """The case that was linearised."""
        return with_normal_ratings(self._spectra.first.case)

    def state_space(
        self, inputs: Sequence[str] | None = None, outputs: Sequence[str] | None = None
    ) -> StateSpace:
        """A, B, C and D with their names; by default, from every input to every speed.

        An input of a device that the case lacks adds an idle one.
        """
        first = self._spectra.first
        if inputs is None:
            inputs = first.inputs
        if outputs is None:
            outputs = [name for name in first.states if name.startswith("speed@")]
        inputs, outputs = ([each] if isinstance(each, str) else each for each in (inputs, outputs))
        plant = LinearPlant(
            with_idle_devices(first.case, inputs), self._skip_unknown, inputs, outputs
        )
        return plant.linear.state_space(plant.inputs, plant.outputs)

    @property
    def _states(self) -> int:
        return len(self._spectra.first.states)

    def _listed(self, spectrum: Spectrum) -> list[Mode]:
        modes = in_band(spectrum.modes, self._band_hz)
        return [mode for mode in modes if mode.damping < self._below or not decays(mode.eigenvalue)]

    def _summary(self, spectrum: Spectrum) -> dict[str, Any]:
        return {
            "value": spectrum.lowest,
            "frequency_hz": spectrum.least.frequency_hz if spectrum.least else None,
            "stable": spectrum.stable,
        }

    def _own_keys(self, spectrum: Spectrum) -> dict[str, Any]:
        keys: dict[str, Any] = {"method": spectrum.method, "complete": spectrum.complete}
        if region := spectrum.searched:
            keys["searched"] = {"below": region.below, "band_hz": list(region.band_hz)}
        modes = [mode_keys(mode) for mode in self._listed(spectrum)]
        return self._summary(spectrum) | keys | {"states": len(spectrum.states), "modes": modes}

    def _keys(self) -> dict[str, Any]:
        lowest = min(spectrum.lowest for spectrum in self._spectra.solved)
        overall = {"value": lowest, "stable": self.stable, "complete": self.complete}
        keys = self._own_keys(self._spectra.first) | overall
        del keys["frequency_hz"]
        return keys | self._spectra.keys(self._own_keys)

    def _answer(self) -> list[str]:
        spectrum, solved = self._spectra.first, self._spectra.solved
        name = self._spectra.title(spectrum.case)
        name += "," * (name != spectrum.case.name)
        size = counted(len(spectrum.states), "state")
        answer = [f"{name} is {_verdict(spectrum)}. It has {size}."]
        whole = len(in_band(spectrum.modes, self._band_hz)) == len(spectrum.modes)
        where = "" if whole else " in the band"
        if spectrum.least:
            found = " found" * bool(spectrum.searched)
            answer.append(f"The least damped{found}{where} is {describe(spectrum.least)}.")
            answer += _behind_zero_roots(in_band(spectrum.modes, self._band_hz))
        elif spectrum.searched:
            answer.append(f"No mode{where} was found with a damping under {spectrum.floor:g}.")
        else:
            answer.append(f"No mode lies{where or ' off the origin'}.")
        if lasting := next((each for each in solved if not is_stable(each.modes)), None):
            answer += what_to_check(lasting.case, lasting.modes)
        if len(solved) > 1:
            stable = sum(each.stable for each in solved)
            lowest = min(each.lowest for each in solved)
            text = f"Over {len(solved)} solved scenarios, it is stable in {stable}"
            banded = any(each.least for each in solved)
            answer.append(text + f", and the lowest damping is {lowest:z.4f}" * banded + ".")
        if region := spectrum.searched:
            low, high = region.band_hz
            answer.append(
                f"The sparse method sought every root that does not decay, and those damped under "
                f"{region.below:g} from {low:g} to {high:.4g} Hz; no others are listed. "
                f"An independent count {'agrees' if self.complete else 'does not confirm it'}."
            )
        return answer

    def _charts(self) -> list[Chart]:
        from optplace._studies.modes.charts import charts

        modes = [mode for each in self._spectra.solved for mode in each.modes]
        return charts(modes, self.modes, self._band_hz)

    def _tables(self) -> list[Table]:
        columns = (
            Column("value", "Lowest damping", "z.4f"),
            Column("frequency_hz", "At (Hz)", ".3f"),
            Column("stable", "Stable"),
        )
        return [*self._spectra.tables(self._summary, *columns), mode_table(self.modes)]


def count_warnings(spectrum: Spectrum) -> list[str]:
    """What to say when the count of roots does not agree."""
    if spectrum.complete:
        return []
    if (missed := spectrum.missed) is None:
        fault = "The roots could not be counted"
    else:
        fault = f"The count gives {counted(abs(missed), 'root')} "
        fault += f"{'more' if missed > 0 else 'fewer'} than the search found"
    return [f"{fault}, so a weak or growing mode may be missing. `--method dense` finds them all."]


def _behind_zero_roots(modes: list[Mode]) -> list[str]:
    """Several roots at zero would hide the oscillation that the user came for."""
    zeros, swings = sum(not m.eigenvalue for m in modes), [m for m in modes if m.frequency_hz]
    if zeros < 2 or not swings or modes[0].eigenvalue:
        return []
    return [
        (
            f"{zeros} roots lie at zero, as when integrators share one error; `--band 0.1:3` hides "
            f"them. The weakest oscillation is {describe(swings[0])}."
        )
    ]


def _verdict(spectrum: Spectrum) -> str:
    if spectrum.complete or any(decays(-mode.eigenvalue) for mode in spectrum.modes):
        return stability(spectrum.modes)
    return "not shown to be stable"
