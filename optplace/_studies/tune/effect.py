"""What a design does in one scenario, and what is said if a root does not decay there."""

from dataclasses import dataclass, field

import numpy as np

from optplace._studies.modes.rows import describe, is_stable, stability
from optplace._studies.modes.suspects import what_to_check
from optplace.cases import Case
from optplace.cases.scenarios import Scenario
from optplace.formulations.modal.margins import Margins
from optplace.formulations.modal.modes import Complexes, Mode, decays
from optplace.formulations.modal.pairing import Pair
from optplace.formulations.modal.stuck import NONE, successors
from optplace.formulations.modal.weak_part import WeakPart


@dataclass(frozen=True)
class Effect:
    """A design in one scenario. A loop that is out of service there has None for its margins."""

    scenario: Scenario
    before: list[Mode]
    after: list[Mode]
    pairs: list[Pair]
    margins: list[Margins | None]
    weak: WeakPart | None = None  # where the modes are the weak ones alone
    stuck: Complexes = field(default_factory=NONE.copy)  # the roots before that no loop can cure

    @property
    def unmoved(self) -> list[Mode]:
        """The modes after that are those roots, hardly moved."""
        found = successors(self.stuck, np.array([m.eigenvalue for m in self.after], complex))
        return [mode for mode, is_stuck in zip(self.after, found, strict=True) if is_stuck]

    @property
    def movable(self) -> list[Mode]:
        """The other modes after."""
        unmoved = self.unmoved
        return [mode for mode in self.after if mode not in unmoved]

    @property
    def holds(self) -> bool:
        """Whether those all decay."""
        return is_stable(self.movable)

    def instability(self, where: str) -> str:
        """For a closed loop that is not stable: how, and whether the design is the cause."""
        worst = _worst(self.after if self.holds else self.movable)
        text = f"The closed loop{where} is {stability(self.after)}; the worst"
        text += " that the loops move" * bool(self.unmoved and not self.holds)
        text += f" is {describe(worst)}."
        if self.holds:
            old = self.stuck[np.abs(self.stuck - worst.eigenvalue).argmin()]
            return (
                f"{text} The design did not cause that, and hardly moves it: the grid is "
                f"{stability(self.before).partition(',')[0]} without it too, with that root's real "
                f"part at {old.real:z.4g} 1/s."
            )
        if not self.before:
            return text
        if is_stable(self.before):
            return f"{text} The design causes that: the grid is stable without it."
        return (
            f"{text} Without the design the grid is not stable either; the worst is then "
            f"{describe(_worst(self.before))}."
        )

    def to_check(self, given: Case) -> list[str]:
        """The records behind what does not decay even without the design."""
        return what_to_check(given, self.before)


def _worst(modes: list[Mode]) -> Mode:
    lasting = (mode for mode in modes if not decays(mode.eigenvalue))
    return max(lasting, key=lambda mode: mode.eigenvalue.real)
