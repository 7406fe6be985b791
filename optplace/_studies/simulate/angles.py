"""Rotor angles as a reader sees them. In the rated frame, their common drift hides the swings."""

import numpy as np

from optplace.formulations.network import Floats


def kind_of(signal: str) -> str:
    """`angle` for `angle@2`, however it was typed."""
    return signal.partition("@")[0].strip().lower()


def relative_angles(signals: dict[str, Floats]) -> tuple[dict[str, Floats], str]:
    """The angles among these signals, and in words what they are measured from."""
    angles = {name: values for name, values in signals.items() if kind_of(name) == "angle"}
    if len(angles) < 2:
        return angles, "in a frame that turns at rated frequency"
    still = [name for name, values in angles.items() if not np.ptp(values)]
    if 0 < len(still) < len(angles):  # an infinite bus
        reference, words = angles[still[0]], f"from {still[0]}, which stands still"
    else:
        reference, words = np.mean(list(angles.values()), axis=0), "from their mean"
    return {name: values - reference for name, values in angles.items()}, words
