"""The TCSC and the SVC."""

from optplace.cases.devices import Svc, Tcsc
from optplace.formulations.dynamics.devices.effects import svc_current, tcsc_effect
from optplace.formulations.dynamics.devices.placed import Placed
from optplace.formulations.point import DeviceState


def add_tcsc(at: Placed, record: Tcsc, _: DeviceState) -> None:
    """A compensation that follows its order."""
    limits = record.compensation_min, record.compensation_max
    compensation = at.setting("tcsc", "reactance", record.compensation, record.lag_s, limits)
    at.add(tcsc_effect(at.span(), compensation))


def add_svc(at: Placed, record: Svc, _: DeviceState) -> None:
    """A susceptance that follows its order."""
    limits = record.susceptance_min_pu, record.susceptance_max_pu
    susceptance = at.setting("svc", "susceptance", record.susceptance_pu, record.lag_s, limits)
    at.node.draw(svc_current(at.node.voltage, susceptance))
