"""The DC records that a file's MatACDC tables and its DC lines both add to."""

from dataclasses import dataclass, field

from optplace.cases.dc import Converter, DcBranch, DcBus


@dataclass
class DcGrid:
    """A file's DC records. `origins` gives the table and row of each, by its field of Case."""

    dc_buses: list[DcBus] = field(default_factory=list)
    dc_branches: list[DcBranch] = field(default_factory=list)
    converters: list[Converter] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    origins: dict[tuple[str, int], tuple[str, int]] = field(default_factory=dict)

    def add(self, key: str, record: object, table: str, row: int) -> None:
        """Append a record to the list `key`."""
        self.origins[key, len(getattr(self, key))] = table, row
        getattr(self, key).append(record)
