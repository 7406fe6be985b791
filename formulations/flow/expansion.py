"""The network that a power flow solves, in which links have become converters."""

from dataclasses import replace

from optplace.cases import InputError
from optplace.cases.devices import Device, Link
from optplace.cases.links import expand_links
from optplace.formulations.network import Network


class Expansion:
    """`network` keeps the numbering of `given`, and adds the links' buses and converters last."""

    def __init__(self, given: Network) -> None:
        self.given, case = given, given.case
        self.devices: list[Device] = []
        self.device_names: list[str] = []
        self.converter_names = [f"the converter at bus {c.bus}" for c in given.dc.converters]
        self.warnings: list[str] = []
        for device in case.devices:
            site = given.sites.of(device)
            name = f"the {device.noun} at {site.name}"
            if not given.holds(site):
                if device.place == "pair":
                    raise InputError(f"{case.name}: {name} ends at an isolated bus.")
                self.warnings.append(f"No source reaches {name}, which is left out.")
                continue
            self.devices.append(device)
            self.device_names.append(name)
            if isinstance(device, Link):
                far = f"bus {site.far_bus}" if site.branch is None else "line side"
                self.converter_names += [f"{name} (bus {site.bus})", f"{name} ({far})"]
        if len(self.devices) < len(case.devices):
            case = replace(case, devices=tuple(self.devices))
        case = expand_links(case)
        self.network = given if case is given.case else Network(case)
