"""The result of `modes`."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from optplace._report.report import Chart
from optplace._report.result import Result
from optplace._report.table import Column, Table
from optplace._report.wording import counted
from optplace._studies.modes.rows import describe, is_stable, mode_keys, mode_table, stability
from optplace._studies.shared.scenarios import PerScenario
from optplace.cases import Case
from optplace.cases.outages import with_normal_ratings
from optplace.formulations.dynamics.names import input_owners, with_idle_devices
from optplace.formulations.modal.linear import StateSpace
from optplace.formulations.modal.modes import Mode
from optplace.formulations.modal.plant import LinearPlant


class Spectrum(NamedTuple):
    """What a result keeps of one scenario's plant, whose symbols cannot be pickled."""

    case: Case
    modes: list[Mode]
    states: list[str]
    inputs: list[str]
    warnings: list[str]

    @classmethod
    def of(cls, plant: LinearPlant) -> "Spectrum":
        """The plant's modes and names."""
        parameters, owners = plant.system.builder.parameter_names, input_owners()
        inputs = [name for name in parameters if name.partition("@")[0] in owners]
        return cls(plant.case, plant.modes, plant.linear.states, inputs, plant.system.warnings)


@dataclass(kw_only=True, repr=False, eq=False)
class ModesResult(Result):
    """The modes of a case. With several scenarios, `modes` and `state_space` are the first's."""

    command = "modes"

    _spectra: PerScenario[Spectrum]
    _band_hz: tuple[float, float]
    _skip_unknown: bool

    @property
    def modes(self) -> list[Mode]:
        """Those in the band, one of each conjugate pair, least damped first."""
        return self._in_band(self._spectra.first)

    @property
    def stable(self) -> bool:
        """Whether every mode dies away, in the band or not, in every scenario solved."""
        return all(is_stable(spectrum.modes) for spectrum in self._spectra.solved)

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

    def _in_band(self, spectrum: Spectrum) -> list[Mode]:
        low, high = self._band_hz
        return [mode for mode in spectrum.modes if low <= mode.frequency_hz <= high]

    def _summary(self, spectrum: Spectrum) -> dict[str, Any]:
        modes = self._in_band(spectrum)
        return {
            "value": modes[0].damping if modes else 1.0,
            "frequency_hz": modes[0].frequency_hz if modes else None,
            "stable": is_stable(spectrum.modes),
        }

    def _own_keys(self, spectrum: Spectrum) -> dict[str, Any]:
        modes = [mode_keys(mode) for mode in self._in_band(spectrum)]
        return self._summary(spectrum) | {"states": len(spectrum.states), "modes": modes}

    def _keys(self) -> dict[str, Any]:
        lowest = min(self._summary(spectrum)["value"] for spectrum in self._spectra.solved)
        keys = self._own_keys(self._spectra.first) | {"value": lowest, "stable": self.stable}
        del keys["frequency_hz"]
        return keys | self._spectra.keys(self._own_keys)

    def _answer(self) -> list[str]:
        spectrum, solved = self._spectra.first, self._spectra.solved
        name = self._spectra.title(spectrum.case)
        name += "," * (name != spectrum.case.name)
        size = counted(len(spectrum.states), "state")
        answer = [f"{name} is {stability(spectrum.modes)}. It has {size}."]
        where = "" if len(self.modes) == len(spectrum.modes) else " in the band"
        if self.modes:
            answer.append(f"The least damped{where} is {describe(self.modes[0])}.")
        else:
            answer.append(f"No mode lies{where or ' off the origin'}.")
        if len(solved) > 1:
            stable = sum(is_stable(each.modes) for each in solved)
            lowest = min(self._summary(each)["value"] for each in solved)
            text = f"Over {len(solved)} solved scenarios, it is stable in {stable}"
            banded = any(map(self._in_band, solved))
            answer.append(text + f", and the lowest damping is {lowest:z.4f}" * banded + ".")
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
