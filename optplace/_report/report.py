"""What the terminal, the page and the folder are given."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from optplace._report.chart import Chart
from optplace._report.table import Table


class Report(NamedTuple):
    """An answer in sentences, with its evidence. `files` holds further texts to save, by name."""

    command: str
    answer: Sequence[str]
    warnings: Sequence[str]
    tables: Sequence[Table]
    charts: Sequence[Chart] = ()
    options: Mapping[str, str] = {}
    files: Mapping[str, str] = {}
