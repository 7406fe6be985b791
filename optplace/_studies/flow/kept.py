"""What a study keeps of each power flow."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from optplace._studies.shared.point.dc import reversal_warnings
from optplace.formulations.network import Network
from optplace.formulations.point import OperatingPoint, loadings, losses_mw


class Flow(NamedTuple):
    """One scenario's network and its solution."""

    network: Network
    point: OperatingPoint


@dataclass(frozen=True)
class Kept:
    """What answers and tables need of a power flow. `whole` may solve it again."""

    summary: dict[str, Any]  # its losses and extremes, and where those are
    slack_mw: float
    slack_over_pmax: bool
    warnings: tuple[str, ...]
    reversals: list[str]
    whole: Callable[[], Flow]

    @classmethod
    def of(cls, flow: Flow, whole: Callable[[], Flow], lost: int | None = None) -> "Kept":
        """`lost` is a branch that the flow's network still lists."""
        network, point = flow
        at_slack = network.is_slack[network.generator_bus]
        output, most = point.generation.p[at_slack].sum(), network.p_range[at_slack, 1].sum()
        slack = float(output * network.base_mva), bool(output > most)
        return cls(_summary(*flow, lost), *slack, point.warnings, reversal_warnings(*flow), whole)

    @property
    def network(self) -> Network:
        """The scenario's own."""
        return self.whole().network


def _summary(network: Network, point: OperatingPoint, lost: int | None) -> dict[str, Any]:
    vm, rated = point.vm[: len(network.buses)], network.rating > 0
    if lost is not None:
        rated[lost] = False
    loading, at = None, None
    if rated.any():
        every = np.where(rated, loadings(network, point), -1.0)
        loading, at = float(every.max()), network.sites.end_of(network.branch_rows[every.argmax()])
    return {
        "value": losses_mw(network, point),
        "highest_loading": loading,
        "highest_loading_at": at and at.name,
        "lowest_vm": float(vm.min()),
        "lowest_vm_at": network.buses[vm.argmin()].number,
        "highest_vm": float(vm.max()),
        "highest_vm_at": network.buses[vm.argmax()].number,
    }
