"""The warning for a DC line whose loss formula holds in one direction only."""

from optplace.formulations.network import Network
from optplace.formulations.point import OperatingPoint

_NOTICEABLE_MW = 1e-3


def reversal_warnings(network: Network, point: OperatingPoint) -> list[str]:
    """One for each converter that loses a share of the power it draws, but supplies power."""
    return [
        f"The DC line from bus {converter.bus} runs in reverse. Its loss is a share of the power "
        "drawn at that bus, as in MATPOWER, so a reversed line's losses are negative and the "
        "total is too low. Swap the line's ends, or keep its flow from reversing."
        for index, converter in enumerate(network.dc.converters)
        if converter.loss_share > 0
        and network.base_mva * point.converter_supply.p[index] > _NOTICEABLE_MW
    ]
