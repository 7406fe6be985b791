"""What is reported with every design of damping controllers."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from optplace._report.table import Column, Table
from optplace._report.wording import counted, listed
from optplace._studies.modes.rows import (
    describe,
    eigenvalue_keys,
    is_stable,
    mode_keys,
    mode_table,
    stability,
    who_takes_part,
)
from optplace._studies.shared.scenarios import SCENARIO_COLUMNS, PerScenario, scenario_head
from optplace._studies.tune.clearing_check import ClearingCheck
from optplace._studies.tune.fault_check import FaultCheck
from optplace.cases import Case
from optplace.cases.dynamics import Controller
from optplace.cases.scenarios import Scenario
from optplace.formulations.modal.locus import LoopModes
from optplace.formulations.modal.margins import Margins, tightest
from optplace.formulations.modal.modes import Mode, decays
from optplace.formulations.modal.pairing import Pair
from optplace.formulations.modal.weak_part import WeakPart

_LARGE_SHIFT = 0.25
_MOST_NAMED = 4
_ENDLESS = "Where stability ends as one loop changes alone. A dash means that it does not end."

_SWING_COLUMNS = (
    Column("who", "Who takes part"),
    Column("frequency_before_hz", "Before (Hz)", ".3f"),
    Column("frequency_hz", "After (Hz)", ".3f"),
    Column("damping_before", "Damping before", "z.4f"),
    Column("damping", "Damping after", "z.4f"),
)
_MARGIN_COLUMNS = (
    Column("input", "Input"),
    Column("signal", "Signal"),
    Column("gain_down", "Least gain factor", ".3g"),
    Column("gain_up", "Largest gain factor", ".3g"),
    Column("delay_s", "Delay (s)", ".3g"),
)


@dataclass(frozen=True)
class Effect:
    """A design in one scenario. A loop that is out of service there has None for its margins."""

    scenario: Scenario
    before: list[Mode]
    after: list[Mode]
    pairs: list[Pair]
    margins: list[Margins | None]
    weak: WeakPart | None = None  # where the modes are the weak ones alone


@dataclass(frozen=True)
class Assessment:
    """The modes before and after, each loop's margins, and a fault on the nonlinear model."""

    loops: Sequence[Controller]
    effects: PerScenario[Effect]
    simulation: FaultCheck
    clearing: ClearingCheck
    loop_modes: Mapping[Controller, LoopModes | None]  # in the scenario of the faults
    case: Case  # likewise, with the design
    skip_unknown: bool

    @property
    def effect(self) -> Effect:
        """In the scenario of the faults, where the design is least damped."""
        return next(e for e in self.effects.solved if e.scenario == self.simulation.scenario)

    @property
    def stable(self) -> bool:
        """Whether every mode decays, however slow, in every scenario that has a solution."""
        return all(is_stable(effect.after) for effect in self.effects.solved)

    @property
    def margins(self) -> list[Margins]:
        """Each loop's tightest over the scenarios. An unstable design has none."""
        by_loop = zip(*(effect.margins for effect in self.effects.solved), strict=True)
        return [tightest([m for m in each if m and self.stable]) for each in by_loop]

    @property
    def warnings(self) -> list[str]:
        """Whatever speaks against the design."""
        roots = (
            f"The grid has {counted(self._at_origin, 'root')} at the origin, which `modes` calls "
            "undamped. No controller with a washout moves such a root, so the damping, the margins "
            "and the rules leave it out. Integrating exciters that share a bus are the usual cause."
        )
        origin = [roots] * bool(self._at_origin)
        faults = [*self.clearing.warnings(), *self.simulation.warnings()]
        return [*self._instability(), *self._uncounted(), *origin, *self._shifts(), *faults]

    def sentences(self) -> list[str]:
        """Stability, the tightest margins, and what faults do."""
        faults = [self.simulation.sentence(), self.clearing.sentence()]
        if weak := self.effects.first.weak:
            faults.append(
                f"{weak.scope} The best design's damping and margins come from the whole system, "
                "and other designs' from a reduced model."
            )
        if not self.stable:
            return [*self._instability(), *faults]
        where = " in every solved scenario" * (len(self.effects.scenarios) > 1)
        down, up, delay_s = tightest(self.margins)
        gain = f"from {down or 0:.3g} " + (f"to {up:.3g}" if up else "upwards")
        delay = "any delay" if delay_s is None else f"a delay of under {1000 * delay_s:.3g} ms"
        margins = f"It stays so with any one loop's gain times a factor {gain}, " + (
            "but not with any delay." if delay_s == 0 else f"or with {delay} in one loop."
        )
        if doubts := self._uncounted():
            return [*doubts, *faults]
        where += ", but for its roots at the origin" * bool(self._at_origin)
        return [f"The closed loop is stable{where}. {margins}", *faults]

    def tables(self) -> list[Table]:
        """The swings, margins and runs to show, and all modes and scenarios for the files."""
        first = self.effects.first
        title = "Electromechanical modes" + self._where(first)
        margins = self._margin_rows(self.margins)
        tables = [
            Table("swings", title, _SWING_COLUMNS, _swing_rows(first), shown=10, ranked=True),
            Table("margins", "Margins", _MARGIN_COLUMNS, margins, note=_ENDLESS * self.stable),
            *[self.simulation.table()] * self.simulation.was_run,
            mode_table(first.after, "modes", "Modes after", shown=0),
            mode_table(first.before, "modes_before", "Modes before", shown=0),
        ]
        if len(self.effects.scenarios) > 1:
            for name, columns in (("swings", _SWING_COLUMNS), ("margins", _MARGIN_COLUMNS)):
                title, wide = f"{name.title()} in each scenario", [*SCENARIO_COLUMNS, *columns]
                rows = [
                    scenario_head(effect.scenario) | row
                    for effect in self.effects.solved
                    for row in self._rows(effect)[name]
                ]
                tables.append(Table(f"scenario_{name}", title, wide, rows, shown=0))
        return tables

    def keys(self) -> dict[str, Any]:
        """The modes are the first solved scenario's; `stable` and `margins` cover them all."""
        first = self.effects.first
        return {
            "stable": self._verdict(self.effects.solved),
            **({"method": "sparse", "below": first.weak.below} if first.weak else {}),
            "modes": [mode_keys(mode) for mode in first.after],
            "modes_before": [mode_keys(mode) for mode in first.before],
            "swings": _swing_rows(first),
            "margins": self._margin_rows(self.margins),
            "simulation": self.simulation.keys(),
            "clearing": self.clearing.keys(),
        }

    def scenario_keys(self, index: int) -> dict[str, Any]:
        """The same for one scenario; nothing if it has no solution."""
        if (effect := self.effects.answers[index]) is None:
            return {}
        return {
            "stable": self._verdict([effect]),
            "modes": [eigenvalue_keys(mode) for mode in effect.after],
            "modes_before": [eigenvalue_keys(mode) for mode in effect.before],
        } | self._rows(effect)

    def _rows(self, effect: Effect) -> dict[str, list[dict[str, Any]]]:
        return {"swings": _swing_rows(effect), "margins": self._margin_rows(effect.margins)}

    def _margin_rows(self, margins: Sequence[Margins | None]) -> list[dict[str, Any]]:
        return [
            {"input": loop.input, "signal": loop.signal} | each._asdict()
            for loop, each in zip(self.loops, margins, strict=True)
            if each is not None
        ]

    def _where(self, effect: Effect) -> str:
        alone = self.effects.scenarios == [Scenario()]
        return "" if alone else f" ({effect.scenario.name})"

    def _instability(self) -> list[str]:
        failing = [effect for effect in self.effects.solved if not is_stable(effect.after)]
        texts = []
        for effect in failing[:_MOST_NAMED]:
            lasting = (mode for mode in effect.after if not decays(mode.eigenvalue))
            worst = max(lasting, key=lambda mode: mode.eigenvalue.real)
            texts.append(
                f"The closed loop{self._where(effect)} is {stability(effect.after)}; "
                f"the worst is {describe(worst)}."
            )
        if others := [effect.scenario.name for effect in failing[_MOST_NAMED:]]:
            texts.append(f"Nor is it stable in {listed(others)}.")
        return texts

    @property
    def _at_origin(self) -> int:
        return max((e.weak.at_origin for e in self.effects.solved if e.weak), default=0)

    @staticmethod
    def _verdict(effects: Sequence[Effect]) -> bool | None:
        """Whether every root decays; None if one may have been missed."""
        if any(not is_stable(e.after) or (e.weak and e.weak.at_origin) for e in effects):
            return False
        return all(e.weak.complete for e in effects if e.weak) or None

    def _uncounted(self) -> list[str]:
        return [
            f"The closed loop{self._where(effect)} is not shown to be stable: the modes found do "
            "not agree with their independent count, so a weaker one may be missing."
            for effect in self.effects.solved
            if effect.weak and not effect.weak.complete
        ]

    def _shifts(self) -> list[str]:
        moved = [
            (pair, effect)
            for effect in self.effects.solved
            for pair in effect.pairs
            if abs(pair.frequency_shift) > _LARGE_SHIFT
        ]
        moved.sort(key=lambda each: -abs(each[0].frequency_shift))
        texts = [
            f"{who_takes_part(pair.before)} from {pair.before.frequency_hz:.3f} to "
            f"{pair.after.frequency_hz:.3f} Hz{self._where(effect)}"
            for pair, effect in moved[:_MOST_NAMED]
        ]
        texts += [f"and {len(moved) - _MOST_NAMED} more"] * (len(moved) > _MOST_NAMED)
        opening = "The design moves a mode's frequency by more than a quarter"
        return [f"{opening}: {'; '.join(texts)}."] if moved else []


def _swing_rows(effect: Effect) -> list[dict[str, Any]]:
    return [
        {
            "who": who_takes_part(before),
            "frequency_before_hz": before.frequency_hz,
            "frequency_hz": after.frequency_hz,
            "damping_before": before.damping,
            "damping": after.damping,
        }
        for before, after in effect.pairs
    ]
