"""The result of `place`."""

from dataclasses import dataclass
from typing import Any

from optplace._results.devices import DEVICE_NAMES, device_keys, device_table
from optplace._results.search import ALGORITHM_NAMES, SearchResult
from optplace._results.table import Column, Table
from optplace._results.wording import MEASURES, counted, listed
from optplace.cases.devices import Device
from optplace.formulations.network import Network

_ENDINGS = {
    "exhausted": "",
    "bound": "; no untried placement promises more",
    "budget": " and spent its budget; a better one may exist",
    "interrupted": " before it was interrupted; a better one may exist",
}


@dataclass(frozen=True)
class Placement:
    """New devices with their settings, and the objective's value with them."""

    value: float
    devices: tuple[Device, ...]


@dataclass(kw_only=True, repr=False)
class PlaceResult(SearchResult):
    """The best placements that a search tried, out of `placements` that exist."""

    command = "place"

    objective: str
    placements: int
    below_bound: int  # solved placements that did better than guided search's bound allowed
    ranking: list[Placement]
    _network: Network

    @property
    def best(self) -> Placement:
        """The first of the ranking."""
        return self.ranking[0]

    def _keys(self) -> dict[str, Any]:
        return super()._keys() | {
            "objective": self.objective,
            "placements": self.placements,
            "below_bound": self.below_bound,
            "best": self._placement_keys(self.best),
            "ranking": [self._placement_keys(placement) for placement in self.ranking],
        }

    def _placement_keys(self, placement: Placement) -> dict[str, Any]:
        devices = [device_keys(device, self._network.sites) for device in placement.devices]
        return {"value": placement.value, "devices": devices}

    def _answer(self) -> list[str]:
        measure, devices = MEASURES[self.objective], self.best.devices
        what = counted(len(devices), DEVICE_NAMES[devices[0].kind])
        found = (
            f"{self._network.case.name}: {measure.name} {measure.show(self.best.value)} "
            f"with {what} at {listed([device.site for device in devices])}."
        )
        return [found, self._comparison(), self._effort()]

    def _comparison(self) -> str:
        if self.baseline is None:
            return "Without new devices there is no solution."
        measure = MEASURES[self.objective]
        gain = measure.gain(self.baseline, self.best.value)
        share = f" ({abs(gain / self.baseline):.2%})" if self.baseline and measure.unit else ""
        change = f"{'gain' if gain > -1e-9 else 'loss'} of {measure.show(abs(gain))}{share}"
        return f"Without new devices it is {measure.show(self.baseline)}: a {change}."

    def _effort(self) -> str:
        text = (
            f"{ALGORITHM_NAMES[self.algorithm]} tried {self.evaluations:,} of "
            f"{counted(self.placements, 'placement')}{_ENDINGS[self.stop]}."
        )
        if self.failed:
            text += f" {self.failed:,} had no solution."
        if self.below_bound:
            text += f" {self.below_bound:,} did better than promised, as the OPF is not convex."
        return text

    def _tables(self) -> list[Table]:
        measure = MEASURES[self.objective]
        columns = [
            Column("rank", "Rank", "d"),
            Column("sites", "Sites"),
            Column("value", measure.heading, measure.spec),
            Column("gain", measure._replace(name="gain").heading, measure.spec),
        ]
        rows = [
            {
                "rank": rank,
                "sites": ", ".join(device.site for device in placement.devices),
                "value": placement.value,
                "gain": None
                if self.baseline is None
                else measure.gain(self.baseline, placement.value),
            }
            for rank, placement in enumerate(self.ranking, start=1)
        ]
        return [
            device_table(self._placement_keys(self.best)["devices"]),
            Table("ranking", "The best placements tried", columns, rows),
        ]
