"""What is reported with every design of damping controllers."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from optplace._report.table import Column, Table
from optplace._report.wording import counted, listed
from optplace._studies.modes.rows import (
    eigenvalue_keys,
    is_stable,
    mode_keys,
    mode_table,
    who_takes_part,
)
from optplace._studies.modes.spectrum import in_band
from optplace._studies.shared.scenarios import SCENARIO_COLUMNS, PerScenario, scenario_head
from optplace._studies.tune.clearing_check import ClearingCheck
from optplace._studies.tune.effect import Effect
from optplace._studies.tune.fault_check import FaultCheck
from optplace._studies.tune.rules import NO_ROOT, MarginColumn
from optplace.cases import Case
from optplace.cases.dynamics import Controller
from optplace.cases.scenarios import Scenario
from optplace.formulations.modal.locus import LoopModes
from optplace.formulations.modal.margins import Margins, tightest
from optplace.formulations.modal.pairing import Pair

_LARGE_SHIFT = 0.25
_MOST_NAMED = 4
_MARGINS_NOTE = "Where a root reaches the axis as one loop changes alone."
_EVERY, _MOVABLE = "every root", "all but the unmoved roots"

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
    MarginColumn("gain_down", "Least gain factor", ".3g"),
    MarginColumn("gain_up", "Largest gain factor", ".3g"),
    MarginColumn("delay_s", "Delay (s)", ".3g"),
)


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
    given: Case
    band_hz: tuple[float, float] | None

    @property
    def effect(self) -> Effect:
        """In the scenario of the faults, where the design is least damped."""
        return next(e for e in self.effects.solved if e.scenario == self.simulation.scenario)

    @property
    def stable(self) -> bool:
        """Whether every mode decays, however slow, in every scenario that has a solution."""
        return all(is_stable(effect.after) for effect in self.effects.solved)

    @property
    def holds(self) -> bool:
        """The same, but for the roots that the grid has anyway and that no loop can cure."""
        return all(effect.holds for effect in self.effects.solved)

    @property
    def excuses_real_roots(self) -> bool:
        """Whether the objective leaves out a root that it would otherwise count."""
        unmoved = [mode for effect in self.effects.solved for mode in effect.unmoved]
        return any(not mode.frequency_hz for mode in in_band(unmoved, self.band_hz))

    @property
    def margins(self) -> list[Margins]:
        """Each loop's tightest over the scenarios. A design that does not hold has none."""
        by_loop = zip(*(effect.margins for effect in self.effects.solved), strict=True)
        return [tightest([m for m in each if m and self.holds]) for each in by_loop]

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
        modes = [*self._instability(), *self._uncounted(), *origin, *self._shifts()]
        return [*modes, *self._cut_off(), *faults]

    def sentences(self) -> list[str]:
        """Stability, the tightest margins, and what faults do."""
        faults = [self.simulation.sentence(), self.clearing.sentence()]
        if weak := self.effects.first.weak:
            faults.append(
                f"{weak.scope} The best design's damping and margins come from the whole system, "
                "and other designs' from a reduced model."
            )
        if not self.holds:
            return [*self._instability(), *faults]
        where = " in every solved scenario" * (len(self.effects.scenarios) > 1)
        down, up, delay_s = tightest(self.margins)
        gain = f"from {down or 0:.3g} " + (f"to {up:.3g}" if up else "upwards")
        delay = "any delay" if delay_s is None else f"a delay of under {1000 * delay_s:.3g} ms"
        margins = f"with any one loop's gain times a factor {gain}, " + (
            "but not with any delay." if delay_s == 0 else f"or with {delay} in one loop."
        )
        if doubts := self._uncounted():
            return [*self._instability(), *doubts, *faults]
        if not self.stable:
            rest = f"Every other root decays{where}, and the margins and rules speak only of those."
            return [*self._instability(), f"{rest} They still decay {margins}", *faults]
        where += ", but for its roots at the origin" * bool(self._at_origin)
        return [f"The closed loop is stable{where}. It stays so {margins}", *faults]

    def tables(self) -> list[Table]:
        """The swings, margins and runs to show, and all modes and scenarios for the files."""
        first = self.effects.first
        title = "Electromechanical modes" + self._where(first)
        margins = self._margin_rows(self.margins, self.effects.solved)
        margin_columns = (*_MARGIN_COLUMNS, *[Column("scope", "They cover")] * (not self.stable))
        inside = in_band([pair.before for pair in first.pairs], self.band_hz)
        swings = _swing_rows(sorted(first.pairs, key=lambda pair: pair.before not in inside))
        title += ", those in the band first" * (0 < len(inside) < len(swings))
        filed = _swing_rows(first.pairs)
        tables = [
            Table("swings", title, _SWING_COLUMNS, swings, shown=10, filed=filed, ranked=True),
            Table("margins", "Margins", margin_columns, margins, note=_MARGINS_NOTE * self.holds),
            *[self.simulation.table()] * self.simulation.was_run,
            mode_table(first.after, "modes", "Modes after", shown=0),
            mode_table(first.before, "modes_before", "Modes before", shown=0),
        ]
        if len(self.effects.scenarios) > 1:
            for name, columns in (("swings", _SWING_COLUMNS), ("margins", margin_columns)):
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
            "unmoved": [eigenvalue_keys(mode) for mode in first.unmoved],
            "swings": _swing_rows(first.pairs),
            "margins": self._margin_rows(self.margins, self.effects.solved),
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
            "unmoved": [eigenvalue_keys(mode) for mode in effect.unmoved],
        } | self._rows(effect)

    def _rows(self, effect: Effect) -> dict[str, list[dict[str, Any]]]:
        margins = self._margin_rows(effect.margins, [effect])
        return {"swings": _swing_rows(effect.pairs), "margins": margins}

    def _margin_rows(
        self, margins: Sequence[Margins | None], effects: Sequence[Effect]
    ) -> list[dict[str, Any]]:
        scope = _EVERY if all(is_stable(effect.after) for effect in effects) else _MOVABLE
        scope = scope if all(effect.holds for effect in effects) else NO_ROOT
        return [
            {"input": loop.input, "signal": loop.signal} | each._asdict() | {"scope": scope}
            for loop, each in zip(self.loops, margins, strict=True)
            if each is not None
        ]

    def _where(self, effect: Effect) -> str:
        alone = self.effects.scenarios == [Scenario()]
        return "" if alone else f" ({effect.scenario.name})"

    def _instability(self) -> list[str]:
        failing = [effect for effect in self.effects.solved if not is_stable(effect.after)]
        failing.sort(key=lambda effect: effect.holds)
        count = _MOST_NAMED
        if any(effect.holds for effect in failing):  # the grid's own roots are told of once
            count = min(count, 1 + sum(not effect.holds for effect in failing))
        texts = [effect.instability(self._where(effect)) for effect in failing[:count]]
        if others := [effect.scenario.name for effect in failing[count:]]:
            texts.append(f"Nor is it stable in {listed(others)}.")
        checks = (text for effect in failing[:count] for text in effect.to_check(self.given))
        return [*texts, *dict.fromkeys(checks)]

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

    def _cut_off(self) -> list[str]:
        idle = [
            f"{loop.input}={loop.signal}{self._where(effect)}"
            for effect in self.effects.solved
            for loop, margins in zip(self.loops, effect.margins, strict=True)
            if margins is None
        ]
        warning = "A loop does nothing while its input or its signal is out of service"
        return [f"{warning}: {listed(idle, short=True)}."] if idle else []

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


def _swing_rows(pairs: Sequence[Pair]) -> list[dict[str, Any]]:
    return [
        {
            "who": who_takes_part(before),
            "frequency_before_hz": before.frequency_hz,
            "frequency_hz": after.frequency_hz,
            "damping_before": before.damping,
            "damping": after.damping,
        }
        for before, after in pairs
    ]
