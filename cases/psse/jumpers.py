"""Branches without impedance."""

from optplace.cases.psse.rawfile import RawFile

# With less, round-off in the branch's flow would exceed a power flow's tolerance of 1e-10.
JUMPER_X = 1e-5


def nonzero(raw: RawFile, impedance: complex, name: str, threshold: float = 0.0) -> complex:
    """The impedance, or a negligible one in place of none or of a reactance up to `threshold`."""
    is_jumper = not impedance.real and abs(impedance.imag) <= threshold
    if abs(impedance) >= JUMPER_X / 2 and not is_jumper:
        return impedance
    raw.note(f"Branches without impedance are given x = {JUMPER_X:g} pu", name)
    return 1j * JUMPER_X
