"""Our models, changed to differ from the standard ones as ANDES 2.0's do."""

from contextlib import contextmanager
from copy import copy
from dataclasses import asdict
from unittest.mock import patch

from optplace.formulations.dynamics import binding
from optplace.formulations.dynamics.exciters.commutator import Esdc2a, Exdc2
from optplace.formulations.dynamics.exciters.compound import Esst3a
from optplace.formulations.dynamics.governors.steam import Ieeeg1
from optplace.formulations.dynamics.machines.subtransient import _Subtransient


class Exdc2BySpeed(Exdc2):
    """The field voltage is multiplied by the speed, and the regulator's limits are fixed."""

    bus_fed = False

    def declare(self, blocks, unit):
        return super().declare(blocks, unit) * (1 + unit.speed)


class Esdc2aAsWritten(Esdc2a):
    """The transducer is bypassed, and zeros in ke and vrmax are no request to compute them."""

    def declare(self, blocks, unit):
        figures = {"tr": 0.0, "ke": self.ke or 1e-12, "vrmax": self.vrmax or 999.0}
        return Esdc2a(**asdict(self) | figures).declare(blocks, unit)


class Esst3aOnCaseBase(Esst3a):
    """The source's current is on the case's base."""

    def declare(self, blocks, unit):
        scaled = copy(unit)
        scaled.id, scaled.iq = unit.id * unit.to_case_base, unit.iq * unit.to_case_base
        return super().declare(blocks, scaled)


class Esst3aHeldSource(Esst3aOnCaseBase):
    """In ANDES's Jacobian, the source is also constant."""

    def declare(self, blocks, unit):
        held = copy(unit)
        held.vd, held.vq, held.id, held.iq = map(blocks.value, (unit.vd, unit.vq, unit.id, unit.iq))
        return super().declare(blocks, held)


class Ieeeg1OnCaseBase(Ieeeg1):
    """The valve's rate limits are on the case's base."""

    def declare(self, blocks, unit):
        rates = {"uo": self.uo / unit.to_case_base, "uc": self.uc / unit.to_case_base}
        return Ieeeg1(**asdict(self) | rates).declare(blocks, unit)


def undivided():
    """A context in which mechanical power counts as torque, as it does in ANDES."""
    return patch.object(_Subtransient, "divides_by_speed", False)


@contextmanager
def imitating(*, jacobian=False):
    """A context in which optplace has ANDES's equations, or those of its Jacobian."""
    models = {
        "exdc2": Exdc2BySpeed,
        "esdc2a": Esdc2aAsWritten,
        "esst3a": Esst3aHeldSource if jacobian else Esst3aOnCaseBase,
        "ieeeg1": Ieeeg1OnCaseBase,
    }
    with undivided(), patch.dict(binding._BY_LOWER_NAME, models):
        yield
