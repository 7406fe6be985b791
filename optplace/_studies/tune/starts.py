"""Starting designs by phase compensation: a controller H moves a mode by its residue times H."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import zip_longest

import numpy as np

from optplace._studies.tune.tuner import Tuner
from optplace.algorithms.problem import Candidate
from optplace.formulations.dynamics.controller import washed_out
from optplace.formulations.modal import indices
from optplace.formulations.modal.linear_filters import Phasors, magnitudes
from optplace.formulations.modal.modes import Complexes, damping_ratio
from optplace.formulations.modal.plant import LinearPlant
from optplace.formulations.network import Floats, Ints

_ADDED_DAMPING = (0.1, 0.03, 0.3, 0.01)  # what a loop's gain is set to give its mode
_FURTHER_DAMPING = (1.0, 0.5, 0.17, 0.05, 0.003)  # the margins may leave a narrow range of gains
_HOPED_GAIN = 0.15  # modes this far above the weakest are of no concern yet
_WEAK_MODES = 12
_MODES_AIMED_AT = 3
_MOST_LOOPS_OFFERED = 400
_MOST_REPLACED = 2  # inputs offered at each stage on a huge plant
_STAGGER = (1, 2, 2, 0.5, 0.5)  # on the gain and T1 to T4


@dataclass(frozen=True)
class Starts:
    """Proposes candidates to a search. `groups` is the space's."""

    tuner: Tuner
    groups: tuple[int, ...]
    count: int

    def __call__(self, partial: Candidate) -> list[Candidate]:
        """Designs for all the loops if there is no choice of sites, else with one loop more."""
        if len(self.groups) == self.count:
            return self.textbook(range(self.count)) + self._aimed_together() + self._either_sign()
        eigenvalues, residues = self._open_loop
        need = self._need(eigenvalues, partial)
        taken = {self.groups[site] for site in partial.sites}
        free = [site for site in self._by_promise(need) if self.groups[site] not in taken]
        starts = []
        for site in self._affordable(free)[:_MOST_LOOPS_OFFERED]:
            aims = np.argsort(-need * np.abs(residues[site]))[:2]
            for aim, added in [(aims[0], 0.1), (aims[0], 0.02), (aims[-1], 0.05)]:
                (genes,) = self._compensated(
                    [site], eigenvalues[[aim]], residues[site, [aim]], added
                )
                design = dict(zip(partial.sites, partial.genes, strict=True)) | {site: genes}
                sites = tuple(sorted(design))
                starts.append(Candidate(sites, tuple(design[each] for each in sites)))
        return starts

    def textbook(self, sites: Sequence[int], flip: int | Ints = 1) -> list[Candidate]:
        """Each loop compensated for the weak mode that it reaches best, at several gains."""
        eigenvalues, residues = self._residues(self.tuner.open_plants(sites), sites)
        aims = (self._need(eigenvalues, Candidate()) * np.abs(residues)).argmax(axis=1)
        aimed = residues[np.arange(len(sites)), aims]
        return [
            Candidate(tuple(sites), self._compensated(sites, eigenvalues[aims], aimed, added, flip))
            for added in _ADDED_DAMPING + (_FURTHER_DAMPING if self.tuner.rules else ())
        ]

    def _affordable(self, sites: list[int]) -> list[int]:
        """Each controller that is replaced costs a plant, so a huge one offers only the first."""
        inputs = [self.tuner.loops[site].input for site in sites]
        taken = [name for name in dict.fromkeys(inputs) if name in self.tuner.taken]
        dropped = set(taken[_MOST_REPLACED:] if self.tuner.is_huge else ())
        return [site for site, name in zip(sites, inputs, strict=True) if name not in dropped]

    def _either_sign(self) -> list[Candidate]:
        """For each loop whose sign is free: the textbook's designs with that sign reversed.

        Lag with one sign turns a residue as lead does with the other, in a basin of its own. The
        stages are set apart, since two that are alike have like slopes, and a polish keeps them so.
        """
        sites = range(self.count)
        coding, designs = self.tuner.coding(sites), []
        for loop in np.flatnonzero(coding.sign == 0):
            for design in self.textbook(sites, np.where(np.equal(sites, loop), -1, 1)):
                genes = coding.genes(coding.parameters(np.array(design.genes)) * _STAGGER)
                designs.append(design._replace(genes=tuple(map(tuple, genes.tolist()))))
        return designs

    def _aimed_together(self) -> list[Candidate]:
        """All loops compensated for one weak mode, each at a gain in proportion to its reach."""
        sites = range(self.count)
        eigenvalues, residues = self._residues(self.tuner.open_plants(sites), sites)
        reach = np.abs(residues) * self.tuner.coding(sites).most_gain[:, None]
        shares = reach**2 / np.maximum((reach**2).sum(axis=0), 1e-300)
        designs = (
            self._compensated(sites, eigenvalues[[aim]], residues[:, aim], added * shares[:, aim])
            for added in _ADDED_DAMPING
            for aim in range(min(_MODES_AIMED_AT, len(eigenvalues)))
        )
        return [Candidate(tuple(sites), genes) for genes in designs]

    @cached_property
    def _open_loop(self) -> tuple[Complexes, Complexes]:
        return self._residues(self.tuner.plants.solved, range(len(self.groups)))

    def _residues(
        self, plants: list[LinearPlant], sites: Sequence[int]
    ) -> tuple[Complexes, Complexes]:
        """The weakest oscillations of all scenarios, and [loop, mode] their residues."""
        modes = [(plant, mode) for plant in plants for mode in plant.modes]
        modes.sort(
            key=lambda each: (
                not each[1].frequency_hz,
                not self.tuner.goal.in_band(np.array(each[1].eigenvalue)),
                each[1].damping,
            )
        )
        modes = [each for each in modes[:_WEAK_MODES] if each[1].frequency_hz] or modes[:1]
        columns = []
        for plant, mode in modes:
            found = [plant.find(*self.tuner.loops[site]) for site in sites]
            inputs, outputs = np.array([each or (0, 0) for each in found]).T
            residues = indices.residues(plant, mode, inputs, outputs) if any(found) else 0
            columns.append(residues * np.array([each is not None for each in found]))
        eigenvalues = np.array([mode.eigenvalue for _, mode in modes])
        return eigenvalues, np.nan_to_num(np.transpose(columns))

    def _need(self, eigenvalues: Complexes, partial: Candidate) -> Floats:
        """How much each mode lacks, once the partial design is in place, per unit of its shift."""
        now = eigenvalues
        if partial.sites:
            closed = np.concatenate(self.tuner.roots(partial))
            now = closed[np.abs(eigenvalues[:, None] - closed).argmin(axis=1)]
        damping = np.where(self.tuner.goal.in_band(eigenvalues), damping_ratio(now), 1.0)
        lack = np.maximum(damping.min() + _HOPED_GAIN - damping, 1e-3)
        return np.asarray(lack**2 / np.maximum(np.abs(eigenvalues), 1e-3))

    def _by_promise(self, need: Floats) -> list[int]:
        """Loops of unlike kinds have unlike units, so each kind in turn offers its best."""
        promise = np.abs(self._open_loop[1]) @ need
        kinds = defaultdict(list)
        for site in np.argsort(-promise, kind="stable").tolist():
            kinds[tuple(name.partition("@")[0] for name in self.tuner.loops[site])].append(site)
        return [site for turn in zip_longest(*kinds.values()) for site in turn if site is not None]

    def _compensated(
        self,
        sites: Sequence[int],
        eigenvalues: Complexes,
        residues: Complexes,
        added: float | Floats,
        flip: int | Ints = 1,
    ) -> tuple[tuple[float, ...], ...]:
        """Genes that turn each residue to point left, and add so much damping to its eigenvalue."""
        coding, washout_s = self.tuner.coding(sites), self.tuner.ranges.washout_s
        washed = washed_out(Phasors(eigenvalues), residues, washout_s)
        sign = np.where(coding.sign, coding.sign, flip * np.where(washed.real > 0, -1, 1))
        turn = np.angle(-sign * washed.conj())
        # An exciter that lags by just over half a turn still needs lead, not lag.
        stage = np.clip(np.where(turn < -0.75 * np.pi, turn + 2 * np.pi, turn) / 2, -1.4, 1.4)
        spread = np.sqrt((1 + np.sin(stage)) / (1 - np.sin(stage)))
        centre_s = 1 / np.maximum(np.abs(eigenvalues), 1e-3)
        parameters = np.column_stack([sign, *[centre_s * spread, centre_s / spread] * 2])
        parameters = coding.parameters(coding.genes(parameters))  # within their ranges
        ruled = self.tuner.rules and self.tuner.stabilisers(sites, self._plants_for(sites))
        if ruled:
            ruled.set_stages(parameters)
        passed = np.abs(washed) * magnitudes(eigenvalues[:, None], parameters)
        size = passed / np.abs(parameters[:, 0])
        parameters[:, 0] = sign * (added * np.abs(eigenvalues) + 1e-30) / np.maximum(size, 1e-30)
        if ruled:
            ruled.cap_gains(parameters)
        return tuple(map(tuple, coding.genes(parameters).tolist()))

    def _plants_for(self, sites: Sequence[int]) -> list[LinearPlant]:
        """A single loop of many is offered on the case as given, which costs no new plant."""
        alone = len(sites) == 1 < len(self.groups)
        return self.tuner.plants.solved if alone else self.tuner.open_plants(sites)
