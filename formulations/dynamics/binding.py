"""From a case's model records to checked models, generator by generator."""

import math
from collections import defaultdict
from dataclasses import MISSING, fields
from typing import Any, NamedTuple

from optplace.cases import Case, InputError
from optplace.cases.dynamics import Model
from optplace.cases.errors import first_few, unknown
from optplace.cases.sites import Sites
from optplace.formulations.dynamics.compensator import Csvgn1
from optplace.formulations.dynamics.exciters import EXCITERS
from optplace.formulations.dynamics.governors import GOVERNORS
from optplace.formulations.dynamics.inverters import INVERTERS
from optplace.formulations.dynamics.loads import LOAD_MODELS
from optplace.formulations.dynamics.machines import MACHINES
from optplace.formulations.dynamics.model import Source, UnitModel
from optplace.formulations.dynamics.notes import Notes, counted
from optplace.formulations.dynamics.saturation import falls
from optplace.formulations.dynamics.stabilisers import STABILISERS

MODELS: dict[str, type[UnitModel]] = {**MACHINES, **EXCITERS, **GOVERNORS, **STABILISERS}
MODELS["CSVGN1"] = Csvgn1
MODELS |= INVERTERS
_BY_LOWER_NAME = {name.lower(): kind for name, kind in MODELS.items()}
_SITES_NAMED = 3
_OTHER_LIMITS = {
    "uc": "uo",
    "vcl": "vcu",
    "vr2": "vr1",
}  # every other pair is named ...min and ...max


class Bound(NamedTuple):
    """A model, and the record that it came from."""

    model: UnitModel
    record: Model


def role_of(record: Model) -> str | None:
    """Such as `machine` or `exciter`; None for an unknown model."""
    kind = _BY_LOWER_NAME.get(record.name.lower())
    return kind.role if kind else None


def source_of(models: dict[str, Bound]) -> Bound | None:
    """The one of a generator's models that gives its current."""
    sources = (bound for bound in models.values() if isinstance(bound.model, Source))
    first, other = next(sources, None), next(sources, None)
    if first and other:
        raise InputError(
            f"{where(other.record)}: its generator has a {first.model.role}, {first.record.name}."
        )
    return first


def where(record: Model) -> str:
    """A model's name and place, to start a message."""
    return f"{record.origin}: " * bool(record.origin) + f"{record.name} at {record.site}"


def bind(case: Case, skip_unknown: bool) -> tuple[dict[int, dict[str, Bound]], list[str]]:
    """The models of each generator in service, by its row and their roles; and warnings."""
    sites = Sites(case)
    units: dict[int, dict[str, Bound]] = defaultdict(dict)
    strangers: dict[str, list[str]] = defaultdict(list)
    absent, idle, notes = [], [], Notes()
    for record in case.models:
        if record.name.upper() in LOAD_MODELS:
            continue
        role = role_of(record)
        row = sites.find_generator(record.site)
        if row is not None and not case.generators[row].in_service:
            idle.append(f"{record.name} at {record.site}")
        elif role is None:
            strangers[record.name].append(record.site)
        elif row is None:
            absent.append(f"{record.name} at {record.site}")
        elif other := units[row].get(role):
            raise InputError(f"{where(record)}: its generator has a {role}, {other.record.name}.")
        else:
            units[row][role] = Bound(model_of(record, notes), record)
    warnings = [_unknown_models(strangers, skip_unknown)] if strangers else []
    if absent:
        warnings.append(f"Left out, as there is no such generator: {counted(absent)}.")
    if idle:
        warnings.append(f"Left out, as the generator is out of service: {counted(idle)}.")
    return units, warnings + notes.sentences()


def _unknown_models(strangers: dict[str, list[str]], skip: bool) -> str:
    listing = "; ".join(
        f"{name} ({len(sites)}, at {first_few(sites, _SITES_NAMED)})"
        for name, sites in strangers.items()
    )
    effect = (
        "a missing exciter holds the field voltage, a missing governor the mechanical power, a "
        "missing inverter control its starting orders, and a generator without a machine or a "
        "converter becomes a negative load"
    )
    if written := sum(len(sites) for name, sites in strangers.items() if name.startswith("USR")):
        listing += f". A DYR file lacks the equations of user-written records: {written} of these"
    if skip:
        return f"Unknown dynamic models left out: {listing}. So {effect}."
    raise InputError(
        f"Unknown dynamic models: {listing}. Known are {', '.join([*MODELS, *LOAD_MODELS])}. "
        f"--skip-unknown carries on without them: {effect}."
    )


def model_of(record: Model, notes: Notes) -> UnitModel:
    """A known record's model, with its figures checked."""
    model: UnitModel = checked_model(_BY_LOWER_NAME[record.name.lower()], record, notes)
    return model


def checked_model(kind: Any, record: Model, notes: Notes) -> Any:
    """A model of this kind, with the record's figures."""
    names = [field.name for field in fields(kind)]
    required = [field.name for field in fields(kind) if field.default is MISSING]
    try:
        if record.values and not len(required) <= len(record.values) <= len(names):
            raise InputError(f"expected {len(names)} values; got {len(record.values)}.")
        given: dict[str, Any] = dict(zip(names, record.values, strict=False))
        for name, value in record.parameters.items():
            if name.lower() not in names:
                raise unknown("parameter", name, names)
            given[name.lower()] = value
        if missing := [name for name in required if name not in given]:
            raise InputError(f"it needs {', '.join(missing)}.")
        for field in fields(kind):
            value = given.get(field.name, 0.0)
            if field.type is float and (isinstance(value, str) or math.isnan(value)):
                raise InputError(f"{field.name}: expected a number; got {value!r}.")
        for low, high in _swapped_limits(given, kind.special_zeros):
            notes.add(
                f"{record.name} {low}",
                where(record),
                f"has {low} = {given[low]:g} above {high} = {given[high]:g}; the limits are "
                "swapped back.",
            )
            given[low], given[high] = given[high], given[low]
        if falls(*(given.get(name, 0.0) for name in ("e1", "se1", "e2", "se2"))):
            fault = "has a saturation that does not grow with the voltage; it is taken as none."
            notes.add("saturation", where(record), fault)
            given["se1"] = given["se2"] = 0.0
        model = kind(**given)
    except InputError as error:
        raise InputError(f"{where(record)}: {error}") from None
    return model


def _swapped_limits(given: dict[str, Any], special_zeros: tuple[str, ...]) -> list[tuple[str, str]]:
    """The pairs whose lower limit is the greater. A zero in `special_zeros` is not a limit."""
    limits = {name for name, value in given.items() if value or name not in special_zeros}
    uppers = {name: name[:-3] + "max" for name in given if name.endswith("min")} | _OTHER_LIMITS
    return [(lo, hi) for lo, hi in uppers.items() if {lo, hi} <= limits and given[lo] > given[hi]]
