"""A case's models and stabilising controllers as the records of a DYR file."""

import math
import textwrap
from collections.abc import Sequence
from dataclasses import astuple, replace
from typing import Any, cast

from optplace.cases import Case, InputError
from optplace.cases.dynamics import Controller, Model
from optplace.cases.psse.dyr import own_lines
from optplace.cases.psse.words import number
from optplace.cases.sites import Sites
from optplace.formulations.dynamics.binding import MODELS, Bound, bind, model_of, role_of
from optplace.formulations.dynamics.exciters.static import Esst1a
from optplace.formulations.dynamics.names import input_name, signal_name
from optplace.formulations.dynamics.notes import Notes
from optplace.formulations.dynamics.stabilisers.ieeest import Ieeest

_TEXTBOOK = [name for name in MODELS if name.islower()]
_BUS_CODES = {"frequency": 2, "voltage": 5}
_ACCELERATING_POWER = 4
_NO_LIMIT = 1e10  # DYR has no word for infinity
_WIDTH = 78


def dyr_text(
    case: Case, earlier: Sequence[Model] = (), remark: str = ""
) -> tuple[str | None, list[str]]:
    """The file's text, or None if it would have no record; and warnings of what it lacks.

    If every machine is a textbook one, only the IEEEST records are written. Records keep their
    files' lines. A new one stands in place of the `earlier` one that it replaces, or else last, and
    its comment ends with the `remark`.
    """
    sites, (units, _) = Sites(case), bind(case, skip_unknown=True)
    warnings = _add_controllers(case, sites, units)
    bound = [each for roles in units.values() for each in roles.values()]
    whole = any(role_of(m) == "machine" and m.name.lower() not in _TEXTBOOK for m in case.models)
    in_use = {id(each.record): each for each in bound}
    given = set(map(id, case.models))
    added = [each.record for each in bound if id(each.record) not in given]
    records, lacking = [], []
    for record, old in _in_order(sites, case.models, added, earlier):
        wanted = record.name.lower() not in _TEXTBOOK if whole else record.name.upper() == "IEEEST"
        values = _values(record, in_use.get(id(record))) if wanted else None
        if values is None or not (head := _head(case, sites, record)):
            lacking.append(record.name)
            continue
        own = own_lines(record) if values == record.values else None
        comment = "changed by optplace: VOS is 1" * (values != record.values != ())
        if id(record) not in given:
            comment = f"tuned by optplace, replaces {old.name}" if old else "added by optplace"
            comment += f"; {remark}" * bool(remark)
        comment *= id(record) not in given or not record.parameters
        lead = "".join((old or record).lines[:1])
        records.append(lead + (own or _record(head, values, comment)))
    if not records:
        return None, warnings
    # What followed the last record may end the reading, so it follows the new ones too.
    text = "".join([*records, *(earlier or case.models or added)[-1].lines[2:]])
    if "\r\n" in text:
        text = text.replace("\r\n", "\n").replace("\n", "\r\n")
    if lacking:
        names = ", ".join(dict.fromkeys(lacking))
        only = "" if whole else " It holds only the IEEEST records."
        warnings.append(f"The DYR file lacks the models {names}.{only}")
    if whole and case.loads and set(case.loads) != {"impedance"}:
        warnings.append(
            f"A DYR file cannot hold the kind of load; use it with --loads {','.join(case.loads)}."
        )
    return text, warnings


def _in_order(
    sites: Sites, models: Sequence[Model], added: list[Model], earlier: Sequence[Model]
) -> list[tuple[Model, Model | None]]:
    """Each record to write, with the one whose place it takes."""
    kept, known = set(map(id, models)), set(map(id, earlier))
    new = {sites.find_generator(record.site): record for record in added}
    order: list[tuple[Model, Model | None]] = []
    for old in earlier:
        if id(old) in kept:
            order.append((old, None))
        elif role_of(old) == "stabiliser" and (row := sites.find_generator(old.site)) in new:
            order.append((new.pop(row), old))
    return order + [(each, None) for each in (*models, *new.values()) if id(each) not in known]


def _add_controllers(case: Case, sites: Sites, units: dict[int, dict[str, Bound]]) -> list[str]:
    """Give each controller that IEEEST can express to its machine, and name the others."""
    warnings, left = [], []
    for controller in case.controllers:
        quantity, site = input_name(sites, controller.input)
        row = sites.generator(site) if quantity == "vref" else None
        roles = {} if row is None else units.get(row, {})
        free = "machine" in roles and "exciter" in roles and "stabiliser" not in roles
        model = _ieeest(controller, sites, site, roles["machine"].model) if free else None
        if model is None:
            left.append(f"{controller.input}={controller.signal}")
            continue
        roles["stabiliser"] = Bound(model, Model(name="IEEEST", site=site))
        if model.ics == _ACCELERATING_POWER:
            warnings.append(
                f"In the DYR file, IEEEST at {site} has ICS = 4 and T5 = 0, since its machine's D "
                "is not 0. That needs a program which takes the washout's numerator as 1 when "
                "T5 is 0; in one that does not, such as ANDES, the stabiliser does nothing."
            )
        exciter, record = roles["exciter"]
        if isinstance(exciter, Esst1a) and exciter.vos != 1:
            roles["exciter"] = Bound(replace(exciter, vos=1), record)
            warnings.append(
                f"In the DYR file, ESST1A at {site} has VOS = 1, since its new stabiliser acts "
                "on the voltage reference."
            )
    if left:
        warnings.append(
            f"No DYR record is written for {', '.join(left)}. IEEEST holds one stabiliser for a "
            "machine, fed by its own speed or accelerating power, or a bus's frequency or voltage."
        )
    return warnings


def _ieeest(controller: Controller, sites: Sites, site: str, machine: Any) -> Ieeest | None:
    quantity, place = signal_name(sites, controller.signal)
    bus, gain, washout_gain_s = 0, controller.gain, controller.washout
    if quantity in _BUS_CODES:  # by number: bus 0 would be the terminal behind a step-up
        code, bus = _BUS_CODES[quantity], int(place)
    elif place == site and (quantity == "speed" or (quantity == "accelerating" and not machine.d)):
        code = 1  # without damping, the integral of accelerating power over 2H is the speed
    elif (quantity, place) == ("accelerating", site):  # the integral cancels the washout's zero
        code, washout_gain_s = _ACCELERATING_POWER, 0.0
        gain = float(f"{gain * controller.washout / (2 * machine.h):.9g}")
    else:
        return None
    return Ieeest(
        ics=code,
        ib=bus,
        **dict.fromkeys(("a1", "a2", "a3", "a4", "a5", "a6", "vcu", "vcl"), 0.0),
        t1=controller.t1,
        t2=controller.t2,
        t3=controller.t3,
        t4=controller.t4,
        t5=washout_gain_s,
        t6=controller.washout,
        ks=gain,
        lsmax=controller.limit,
        lsmin=-controller.limit,
    )


def _values(record: Model, bound: Bound | None) -> tuple[float | str, ...] | None:
    """A record's own figures, unless it names them or has a new VOS. None if they have no order."""
    if record.parameters or (bound and not record.values):
        if role_of(record) is None:
            return None
        try:
            return astuple(cast(Any, bound.model if bound else model_of(record, Notes())))
        except InputError:  # out of service, so no study has checked it
            return None
    if bound and isinstance(bound.model, Esst1a):
        return record.values[0], bound.model.vos, *record.values[2:]
    return record.values


def _head(case: Case, sites: Sites, record: Model) -> list[str]:
    """The words before a record's figures; none if its site cannot be written."""
    keyword, _, own_name = record.name.upper().partition(" ")
    owner, _, label = record.site.partition(":")
    if own_name and not label:  # a user's model that has no ID
        owner, label = owner.removesuffix(f" {own_name}"), own_name
    elif (row := sites.find_generator(record.site)) is not None:
        unit = case.generators[row]
        count = sum(other.bus == unit.bus for other in case.generators[: row + 1])
        owner, label = str(unit.bus), unit.id or str(count)
    elif not owner.isdecimal():  # a DC line by its name, or another program's event
        if not record.origin:
            return []
        owner, _, label = record.site.rpartition(" ")
    bare_owner, bare_label = owner.isdecimal(), number(label or "1") is not None
    return [
        owner if bare_owner else f"'{owner}'",
        f"'{keyword}'",
        label or "1" if bare_label else f"'{label}'",
    ]


def _record(head: list[str], values: tuple[float | str, ...], comment: str) -> str:
    words = [*head, *map(_word, values)]
    # No line may end inside a quoted word, or start with the slash alone.
    text = " ".join(word.replace(" ", "\0") for word in words) + "\0/"
    lines = textwrap.wrap(
        text, _WIDTH, subsequent_indent="    ", break_long_words=False, break_on_hyphens=False
    )
    return "\n".join(lines).replace("\0", " ") + f" {comment}".rstrip() + "\n"


def _word(value: float | str) -> str:
    if isinstance(value, str):
        return f"'{value}'"
    finite = math.copysign(_NO_LIMIT, value) if math.isinf(value) else float(value)
    return repr(finite).removesuffix(".0")
