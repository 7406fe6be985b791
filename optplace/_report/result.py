"""What all results share."""

import json
import os
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, ClassVar, TextIO

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from optplace._report.report import Chart, Report
    from optplace._report.study_record import Study
    from optplace._report.table import Table
    from optplace.cases import Case

_FORMAT = 1


def head_keys(command: str | None, warnings: list[str]) -> dict[str, Any]:
    """The keys of every JSON object, an error's too."""
    return {"format": _FORMAT, "command": command, "warnings": list(warnings)}


def as_json(content: dict[str, Any]) -> str:
    """The text of `--json` and of result.json."""
    return json.dumps(content, indent=2, allow_nan=False) + "\n"


@dataclass(kw_only=True, repr=False, eq=False)
class Result(ABC):
    """The answer to a study. It prints as a few sentences and tables."""

    command: ClassVar[str]

    warnings: list[str]
    _study: "Study | None" = field(init=False, default=None)
    _describe: "Callable[[Result, Report], Report] | None" = field(init=False, default=None)

    def to_dict(self) -> dict[str, Any]:
        """The object that `--json` writes."""
        return head_keys(self.command, self.warnings) | self._keys()

    def save(self, folder: str | os.PathLike[str], *, overwrite: bool = False) -> None:
        """Write the files of `--out`. A folder that holds another study needs `overwrite`."""
        from optplace._report.folder import opened

        with opened(folder, self._study, overwrite) as target:
            keys = self.to_dict()
            target.save(self._full_report(), self.case, as_json(keys), keys.get("evaluations"))

    def plot(self, name: str | None = None) -> "Figure":
        """The report's figures, one below another, or the one that is named."""
        from optplace._report.figures import stacked
        from optplace.cases.errors import InputError

        if not (charts := self._charts()):
            raise InputError(f"The result of {self.command} has no figure.")
        if not (chosen := [chart for chart in charts if name in (None, chart.name)]):
            names = ", ".join(chart.name for chart in charts)
            raise InputError(f"name: this result has no figure {name!r}; expected one of {names}.")
        return stacked(chosen)

    @property
    def case(self) -> "Case | None":
        """The case with what the study found, ready for any other study."""
        return None

    def __eq__(self, other: object) -> bool:
        """Results are equal if their JSON is."""
        return self.to_dict() == other.to_dict() if isinstance(other, Result) else NotImplemented

    __hash__ = None  # type: ignore[assignment]

    def __repr__(self) -> str:
        return self._text()

    def _repr_html_(self) -> str:
        from optplace._report.page import notebook_html

        return notebook_html(self._report())

    def _text(self, *, tables: bool = True, stream: TextIO | None = None) -> str:
        from optplace._report.terminal import report_text

        return report_text(self._report(tables=tables), stream)

    def _report(self, *, tables: bool = True) -> "Report":
        from optplace._report.report import Report

        return Report(self.command, self._answer(), self.warnings, self._tables() if tables else [])

    def _full_report(self) -> "Report":
        report = self._report()._replace(charts=self._charts(), files=self._files())
        return self._describe(self, report) if self._describe else report

    @property
    def _states(self) -> int | None:
        """How many states the dynamic model has, if that is at hand."""
        return None

    def _searches(self) -> tuple[dict[str, dict[str, Any]], dict[str, Any]]:
        """The settings of each algorithm that ran, by its name; and those of them all."""
        return {}, {}

    def _sized_devices(self) -> list[dict[str, Any]]:
        """The rows of the table of devices, if more is known of them than it holds."""
        return []

    def _charts(self) -> "list[Chart]":
        """The figures. Their module is imported only here, since it loads matplotlib."""
        return []

    def _files(self) -> dict[str, str]:
        """Further files for `--out`, by name."""
        return {}

    @abstractmethod
    def _keys(self) -> dict[str, Any]:
        """This kind of result's own JSON keys."""

    @abstractmethod
    def _answer(self) -> list[str]:
        """The answer in a few sentences."""

    @abstractmethod
    def _tables(self) -> "list[Table]":
        """The evidence."""
