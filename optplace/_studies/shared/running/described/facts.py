"""What was studied: the grid, the new devices, their price, and the settings that bear on it."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import asdict
from pathlib import PurePath
from typing import Any

from optplace._options import names, word
from optplace._options.commands import COMMANDS
from optplace._options.groups import ON_GENERATORS, Investment, Ratings, Search, Security
from optplace._options.option import Option
from optplace._report.own_code import MARK
from optplace._report.study_record import Study
from optplace._report.wording import counted, listed
from optplace._studies.shared.inputs.dynamic_case import GROWING_LOADS
from optplace._studies.shared.inputs.ratings import device_records, price_of
from optplace._studies.shared.point.devices import placement_text
from optplace._studies.shared.running.described.design import rating_text
from optplace.cases import Case
from optplace.cases.grid import total_load_mw

_UNITS = {"SECONDS": " s", "PU": " pu", "DEGREES": "°", "HZ": " Hz", "HOURS": " h"}
_UNITS_BY_NAME = {"band": " Hz", "time_constant": " s", "lost_load": " per MW"}
# Said in a line of their own, or of no account to a reader.
_ELSEWHERE = {"dyr", "loads", "profile", "device", "algorithm", "algorithms"}
_ELSEWHERE |= {*Investment.fields(), *Search.fields()}
_TOO_USUAL = {"scale", "count", "tolerance", "solver", "index", "method"}  # unless they are given


def grid_facts(study: Study, case: Case, files: Mapping[str, str]) -> dict[str, str]:
    """`files` has the names of the inputs, by option."""
    origin = "built in" if study.builtin else f"read from {files.get('case')}"
    origin = origin if study.builtin or "case" in study.sources else ""
    origin = origin if "case" in files else "given in Python"
    about = [", ".join(filter(None, [case.name, origin])), case.description.replace(".; ", ". ")]
    about += [f"Source: {case.source}"] * bool(case.source)
    size = [
        _in_service([bus.kind != "isolated" for bus in case.buses], "bus", "buses"),
        _in_service([each.in_service for each in case.branches], "branch", "branches"),
        _in_service([each.in_service for each in case.generators], "generator", "generators"),
        *[counted(len(case.converters), "VSC converter")] * bool(case.converters),
        *[counted(len(case.lcc_lines), "line-commutated DC line")] * bool(case.lcc_lines),
        f"{total_load_mw(case.buses):,.1f} MW of load",
    ]
    facts = {
        "Case": " ".join(f"{text.rstrip('. ')}." for text in about if text),
        "Size": f"{listed(size)}, on a base of {case.base_mva:g} MVA",
        "Its own devices": placement_text([(each.kind, each.site) for each in case.devices]),
    }
    if (profile := study.profile) is not None:
        span = f"{counted(len(profile), 'row')} for {profile.hours.sum():,g} hours"
        columns = listed([each.heading for each in profile.series], short=True)
        facts["Profile"] = f"{files.get('profile', 'given in Python')}: {span}, of {columns}"
    return facts


def dyr_files(case: Case) -> list[str]:
    """The names of the files that the case's models came from."""
    origins = (model.origin.rpartition(", line")[0] for model in case.models)
    return list(dict.fromkeys(filter(None, origins)))


def dynamics_text(case: Case, files: list[str], states: int | None) -> str:
    """The models by name, and how many states they make."""
    models = Counter(model.name for model in case.models).most_common()
    text = ", ".join(f"{name} ({count:,})" for name, count in models)
    text += f", from {listed(files)}" * bool(files)
    return text + (f"; {counted(states, 'state')}" if states else "")


def loads_text(study: Study, case: Case) -> str:
    """What the loads keep constant in a dynamic study, which can decide its verdict."""
    from optplace.formulations.dynamics.loads import LOAD_MODELS, USUAL_LOADS

    unless_given = GROWING_LOADS if study.command == "bifurcate" else case.loads or USUAL_LOADS
    kinds = [word(kind) for kind in names(study.options.get("loads"))] or unless_given
    p, q = kinds[0], kinds[-1]
    text = f"constant {p}" if p == q else f"P at constant {p}, and Q at constant {q}"
    has_models = any(model.name.upper() in LOAD_MODELS for model in case.models)
    return text + ", where no load model covers them" * has_models


def device_facts(study: Study, shown: Mapping[str, str]) -> dict[str, str]:
    """The kinds that could be built, with their ratings and, where it counts, their price."""
    options = study.options
    if "device" not in shown:
        return {}
    kinds = [word(kind) for kind in names(options["device"])]
    rated = [kind for kind in kinds if kind not in ON_GENERATORS and "series_max" in options]
    facts = {"Kind of device": listed(kinds)} if rated != kinds else {}
    if not rated:
        return facts
    sites = [] if facts else names(options.get("at", options.get("candidates")))
    records = device_records(",".join(rated), sites, Ratings(**options)).values()
    ratings = (
        f"{each.noun}: {rating_text(asdict(each) | {'kind': each.kind})}" for each in records
    )
    facts["Ratings"] = "; ".join(ratings)
    if "years" in shown:
        terms = Investment(**options)
        curves = (f"{each.noun}: {_curve(price_of(each, terms).unit_price)}" for each in records)
        whose = " These are the literature's curves, not a supplier's prices." * (not terms.price)
        facts["Price"] = (
            f"{'; '.join(curves)}.{whose} It is paid as an annuity over {terms.years:g} years, "
            f"at {100 * terms.interest:g}% interest."
        )
    return facts


def option_facts(study: Study, shown: Mapping[str, str]) -> dict[str, str]:
    """The other options that bear on the result, under the headings of the command's help."""
    fields, changed = COMMANDS[study.command].options.fields(), study.changed
    hidden = _ELSEWHERE | (_TOO_USUAL - set(changed))
    hidden |= set(Ratings.fields()) if "device" in fields else set()
    if not study.options.get("secure"):
        hidden |= set(Security.fields()) - ({"lost_load"} if study.profile else set())
    panels: dict[str, list[str]] = defaultdict(list)
    for name, text in shown.items():
        if name in hidden or name not in fields:
            continue
        option, words = fields[name], name.replace("_", " ")
        if isinstance(value := study.options[name], bool):
            entries = [words if value else f"no {words}"] * (name in changed)
        else:
            entries = [f"{words} {_with_unit(option, text)}"]
        panels["Settings" if option.panel in ("Study", "Solver") else option.panel] += entries
    first = sorted(panels, key=lambda panel: panel != "Settings")
    return {panel: "; ".join(panels[panel]) for panel in first}


def search_text(searches: Mapping[str, Mapping[str, Any]], **common: object) -> str:
    """Each algorithm with its settings, by name, and then what is `common` to them."""

    def entries(settings: Mapping[str, Any]) -> list[str]:
        given = ((name, value) for name, value in settings.items() if value is not None)
        return [
            f"{name.replace('_', ' ')} {value:{'g' if isinstance(value, float) else ''}}"
            for name, value in given
        ]

    own = [
        name + (f" ({', '.join(entries(settings))})" if entries(settings) else "")
        for name, settings in searches.items()
    ]
    return "; ".join([*own, *entries(common)])


def _with_unit(option: Option[Any], text: str) -> str:
    if option.name == "solver":
        return PurePath(text).name
    if option.metavar == "LOW:HIGH":
        text = text.replace(":", ", ").replace(", ", " to ")
    unit = _UNITS_BY_NAME.get(option.name) or _UNITS.get(option.metavar, "")
    return text.replace(MARK, "its author's ") + unit


def _in_service(states: list[bool], one: str, several: str) -> str:
    idle = len(states) - sum(states)
    text = f"{len(states):,} {one if len(states) == 1 else several}"
    return text + f" ({idle:,} out of service)" * bool(idle)


def _curve(unit_price: tuple[float, float, float]) -> str:
    terms = zip(unit_price, (" S²", " S", ""), strict=True)
    text = " + ".join(f"{factor:.10g}{power}" for factor, power in terms if factor) or "0"
    return f"{text.replace('+ -', '- ')} $/kVA" + ", for a size S in MVA" * any(unit_price[:2])
