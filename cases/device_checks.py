"""The checks that compare one device's fields with each other."""

from collections.abc import Iterator

from optplace.cases.devices import Device, Hvdc, Link, Svc, Tcsc, Upfc

_SLACK = 1e-6  # an OPF's settings sit on their limits, to the solver's tolerance
# Each order, and the setting that it overrides.
_OVERRIDES = {
    "upfc": (("p_mw", "series_pu"), ("q_mvar", "series_pu"), ("voltage", "shunt_pu")),
    "b2b": (("from_voltage", "from_q_mvar"), ("to_voltage", "q_mvar")),
    "hvdc": (("from_voltage", "from_q_mvar"), ("to_voltage", "to_q_mvar")),
}


def device_faults(device: Device) -> Iterator[str]:
    """What is wrong with a device, wherever it stands."""
    for order, setting in _OVERRIDES.get(device.kind, ()):
        if getattr(device, order) is not None and getattr(device, setting):
            yield f"{order} overrides {setting}; give one of them."
    if isinstance(device, Upfc):
        yield from _within(device, "series_pu", 0, device.series_max_pu)
        yield from _within(device, "shunt_pu", -device.shunt_max_pu, device.shunt_max_pu)
    elif isinstance(device, Tcsc):
        yield from _within(device, "compensation", device.compensation_min, device.compensation_max)
    elif isinstance(device, Svc):
        low, high = device.susceptance_min_pu, device.susceptance_max_pu
        yield from _within(device, "susceptance_pu", low, high)
    else:
        yield from _link(device)


def _within(device: Device, key: str, low: float, high: float) -> Iterator[str]:
    value = getattr(device, key)
    if low > high:
        yield f"the least {key} ({low:g}) is above the greatest ({high:g})."
    elif not low - _SLACK <= value <= high + _SLACK:
        yield f"{key} ({value}) is outside the device's range, {low:g} to {high:g}."


def _link(link: Link) -> Iterator[str]:
    if link.source_vmin > link.source_vmax:
        yield f"source_vmin ({link.source_vmin}) is above source_vmax ({link.source_vmax})."
    if any(link.loss_percent) and not link.rating_mva:
        yield "loss_percent needs rating_mva, of which it is a share."
    if isinstance(link, Hvdc) and link.resistance_ohm and not link.voltage_kv:
        yield "resistance_ohm needs voltage_kv, the voltage from pole to pole."
