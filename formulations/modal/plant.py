"""A case linearised at its operating point, with inputs and outputs of the caller's choice."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from optplace.cases import Case
from optplace.cases.devices import DEVICES
from optplace.formulations.dynamics.names import lacking_devices, owner_of
from optplace.formulations.dynamics.system import Extras, System
from optplace.formulations.modal.free_motion import FreeMotions, Rotors
from optplace.formulations.modal.linear import Linearisation
from optplace.formulations.modal.modes import Complexes, Mode, modes_of
from optplace.formulations.modal.sampler import Sampler
from optplace.formulations.modal.weak_part import Wanted, WeakPart, is_large, weak_part
from optplace.formulations.network import Floats

# Where the frequency response is sampled. A sparse plant's has sharper modes left in it.
_POINTS = np.logspace(-2, 3, 60)
_CLOSE_POINTS = np.concatenate(
    [np.geomspace(*span) for span in ((0.01, 0.5, 12), (0.6, 20, 46), (23, 1000, 16))]
)


class LinearPlant:
    """An input of a device that the case lacks is that of an idle one, taken after its lag.

    An idle device leaves the operating point alone, so one linearisation serves every site.
    With `wanted`, a large plant is sparse: it never forms A, and its `modes` are the weak ones.
    """

    def __init__(
        self,
        case: Case,
        skip_unknown: bool = False,
        inputs: Sequence[str] = (),
        outputs: Sequence[str] = (),
        wanted: Wanted | None = None,
    ) -> None:
        self.case, self.skip_unknown, self._wanted = case, skip_unknown, wanted
        probes = lacking_devices(case, inputs)
        self.system = system = System(case, skip_unknown, Extras(probes=list(probes.values())))
        self.inputs, self.outputs = [system.input(name) for name in inputs], list(outputs)
        self._columns = {name: index for index, name in enumerate(self.inputs)}
        self._rows = {name: index for index, name in enumerate(self.outputs)}
        lag_s = {kind: getattr(record(site=""), "lag_s", 0.0) for kind, record in DEVICES.items()}
        self.lags_s = np.array(
            [lag_s[owner_of(probes[name])] if name in probes else 0.0 for name in inputs]
        )
        self.linear = Linearisation(system.finish(list(dict.fromkeys(outputs))))

    def find(self, input_name: str, output_name: str) -> tuple[int, int] | None:
        """The indices of an input and an output, if the plant has both."""
        if input_name in self._columns and output_name in self._rows:
            return self._columns[input_name], self._rows[output_name]
        return None

    def names(self, outputs: Sequence[int], inputs: Sequence[int]) -> tuple[list[str], list[str]]:
        """The outputs and the inputs that have these indices."""
        return [self.outputs[i] for i in outputs], [self.inputs[i] for i in inputs]

    @cached_property
    def weak(self) -> WeakPart | None:
        """What was found of a sparse plant's modes; None for a dense plant."""
        return self._wanted and weak_part(self.linear, self.rotors, self._wanted)

    @property
    def points(self) -> Complexes:
        """Those of `response`, on the imaginary axis."""
        return np.asarray(1j * (_CLOSE_POINTS if self.weak else _POINTS), complex)

    def response(self, outputs: Sequence[int], inputs: Sequence[int]) -> Complexes:
        """[point, output, input]."""
        if not self.weak:
            return self.linear.response(self.points, *self.names(outputs, inputs))
        return self.sampler.response(outputs, inputs)

    @cached_property
    def sampler(self) -> Sampler:
        """Of a sparse plant."""
        return Sampler(self.linear, self.points, self.outputs, self.inputs)

    def seen(self, rights: Complexes, outputs: Sequence[int]) -> Complexes:
        """[output, vector]: C v for each column v."""
        if self.weak:
            return self.linear.sight(self.names(outputs, [])[0], rights)
        return np.asarray(self.c[list(outputs)] @ rights)

    def reached(self, lefts: Complexes, inputs: Sequence[int]) -> Complexes:
        """[vector, input]: w B for each row w, without the devices' lags."""
        if self.weak:
            return self.linear.reach(lefts.T, self.names([], inputs)[1])
        return np.asarray(lefts @ self.b[:, list(inputs)])

    @cached_property
    def roots(self) -> Complexes:
        """The eigenvalues of `modes`."""
        return np.array([mode.eigenvalue for mode in self.modes], complex)

    @cached_property
    def b(self) -> Floats:
        """A column for each input."""
        return self.linear.b(self.inputs)

    @cached_property
    def c(self) -> Floats:
        """A row for each output."""
        return self.linear.c(self.outputs)

    @cached_property
    def rotors(self) -> list[Rotors]:
        """The rotor states of each island."""
        return rotors_of(self.system, self.linear.states)

    @cached_property
    def modes(self) -> list[Mode]:
        """Least damped first."""
        if self.weak:
            return self.weak.modes
        a = self.linear.a
        free = FreeMotions.of(self.linear.implicit_a if is_large(len(a)) else a, self.rotors)
        return modes_of(a, free, self.linear.states)


def rotors_of(system: System, states: Sequence[str]) -> list[Rotors]:
    """Where each island's angles and speeds stand among the states."""
    index = {name: position for position, name in enumerate(states)}
    turning = ([unit.name for unit in each if unit.speed is not None] for each in system.islands)
    return [
        Rotors([index[f"angle@{n}"] for n in names], [index[f"speed@{n}"] for n in names])
        for names in turning
        if names
    ]
