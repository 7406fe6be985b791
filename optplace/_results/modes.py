"""The result of `modes`."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from optplace._results.mode_rows import describe, is_stable, mode_keys, mode_table, stability
from optplace._results.result import Result
from optplace._results.scenarios import PerScenario
from optplace._results.table import Column, Table
from optplace._results.wording import counted
from optplace.cases import Case
from optplace.formulations.dynamics.names import INPUTS
from optplace.formulations.dynamics.system import with_idle_devices
from optplace.formulations.modal.linear import StateSpace
from optplace.formulations.modal.modes import Mode
from optplace.formulations.modal.plant import Plant


@dataclass(kw_only=True, repr=False)
class ModesResult(Result):
    """The modes of a case. With several scenarios, `modes` and `state_space` are the first's."""

    command = "modes"

    _plants: PerScenario[Plant]
    _band_hz: tuple[float, float]

    @property
    def modes(self) -> list[Mode]:
        """Those in the band, one of each conjugate pair, least damped first."""
        return self._in_band(self._plants.first)

    @property
    def stable(self) -> bool:
        """Whether every mode dies away, in the band or not, in every scenario solved."""
        return all(is_stable(plant.modes) for plant in self._plants.solved)

    @property
    def case(self) -> Case:
        """The case that was linearised."""
        return self._plants.first.case

    def state_space(
        self, inputs: Sequence[str] | None = None, outputs: Sequence[str] | None = None
    ) -> StateSpace:
        """A, B, C and D with their names; by default, from every input to every speed.

        An input of a device that the case lacks adds an idle one.
        """
        plant = self._plants.first
        if inputs is None:
            names = plant.system.builder.parameter_names
            inputs = [name for name in names if name.partition("@")[0] in INPUTS]
        if outputs is None:
            outputs = [name for name in plant.linear.states if name.startswith("speed@")]
        inputs, outputs = ([each] if isinstance(each, str) else each for each in (inputs, outputs))
        plant = Plant(with_idle_devices(plant.case, inputs), plant.skip_unknown, inputs, outputs)
        return plant.linear.state_space(plant.inputs, plant.outputs)

    def _in_band(self, plant: Plant) -> list[Mode]:
        low, high = self._band_hz
        return [mode for mode in plant.modes if low <= mode.frequency_hz <= high]

    def _summary(self, plant: Plant) -> dict[str, Any]:
        modes = self._in_band(plant)
        return {
            "value": modes[0].damping if modes else 1.0,
            "frequency_hz": modes[0].frequency_hz if modes else None,
            "stable": is_stable(plant.modes),
        }

    def _plant_keys(self, plant: Plant) -> dict[str, Any]:
        modes = [mode_keys(mode) for mode in self._in_band(plant)]
        return self._summary(plant) | {"states": len(plant.linear.states), "modes": modes}

    def _keys(self) -> dict[str, Any]:
        lowest = min(self._summary(plant)["value"] for plant in self._plants.solved)
        keys = self._plant_keys(self._plants.first) | {"value": lowest, "stable": self.stable}
        del keys["frequency_hz"]
        return keys | self._plants.keys(self._plant_keys)

    def _answer(self) -> list[str]:
        plant, solved = self._plants.first, self._plants.solved
        size = counted(len(plant.linear.states), "state")
        answer = [f"{plant.case.name} is {stability(plant.modes)}. It has {size}."]
        where = "" if len(self.modes) == len(plant.modes) else " in the band"
        if self.modes:
            answer.append(f"The least damped{where} is {describe(self.modes[0])}.")
        else:
            answer.append(f"No mode lies{where or ' off the origin'}.")
        if len(self._plants.scenarios) > 1:
            stable = sum(is_stable(each.modes) for each in solved)
            lowest = min(self._summary(each)["value"] for each in solved)
            answer.append(
                f"That is the first scenario. {stable} of the {len(solved)} solved are stable, "
                f"and the lowest damping is {lowest:z.4f}."
            )
        return answer

    def _tables(self) -> list[Table]:
        columns = (
            Column("value", "Lowest damping", "z.4f"),
            Column("frequency_hz", "At (Hz)", ".3f"),
            Column("stable", "Stable"),
        )
        return [*self._plants.tables(self._summary, *columns), mode_table(self.modes)]
