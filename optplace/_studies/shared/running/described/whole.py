"""A result's report, with what it says of the study."""

import os
import re
from dataclasses import asdict, replace
from pathlib import Path

from optplace._report.report import Report
from optplace._report.result import Result
from optplace._report.study_record import Study, tunes
from optplace._report.table import Table
from optplace._studies.shared.running.described import design, facts
from optplace._studies.shared.running.described.repeat import input_names, repeat_of
from optplace._studies.shared.running.shown_options import shown_options
from optplace.cases import Case

_DESIGNING = ("opf", "place", "tune")


def described(result: Result, report: Report) -> Report:
    """The report with its design, its facts and the command that repeats it."""
    study = result._study
    assert study is not None
    shown, files = shown_options(result), input_names(study)
    found, tables, dyr = {}, _own_design(result, report, study), []
    if case := study.case:
        found = facts.grid_facts(study, case, files)
        if "skip_unknown" in shown:  # the study is dynamic
            dyr = facts.dyr_files(case)
            found["Dynamic models"] = facts.dynamics_text(case, dyr, _states(result, case))
            found["Loads"] = facts.loads_text(study, case)
            tables += _in_service(result.case or case, tables)
            is_bare = not any(table.rows for table in tables if table.name != "devices")
            if is_bare and not tunes(study.command, study.options):
                found["Damping controllers"] = "none in service, and no stabiliser"
    found |= facts.device_facts(study, shown) | facts.option_facts(study, shown)
    searches, common = result._searches()
    if searches:
        further = [text] if (text := found.pop("Search", "")) else []
        found["Search"] = "; ".join([facts.search_text(searches, **common), *further])
    repeat = repeat_of(study, dyr)
    if getattr(result, "stop", "") == "interrupted" or getattr(result, "interrupted", False):
        lead = f"The search was interrupted, and this runs it to its end. {repeat.lead}"
        repeat = repeat._replace(lead=lead)
    return report._replace(
        answer=[_without_folders(text, study) for text in report.answer],
        warnings=[_without_folders(text, study) for text in report.warnings],
        design=[table for table in tables if table.rows],
        design_title="The design" if study.command in _DESIGNING else "In service",
        facts={name: text for name, text in found.items() if text},
        repeat=repeat,
    )


def _own_design(result: Result, report: Report, study: Study) -> list[Table]:
    """Of the result's own tables, those that say what it chose."""
    own = {table.name: table for table in report.tables}
    tables = [own["front"]] if "front" in own else []
    if "devices" in own and study.case:
        several = study.profile is not None or "scenarios" in own
        title = "Devices" + ", as set at the operating point that is shown" * several
        rows = result._sized_devices() or own["devices"].rows
        devices = design.device_design(rows, title, study.case)
        tables.append(replace(devices, shown=0) if "front" in own else devices)
    return tables + ([design.controller_design(own["controllers"])] if "controllers" in own else [])


def _in_service(case: Case, own: list[Table]) -> list[Table]:
    """What else acts in a dynamic study."""
    rows = {table.name: table.rows for table in own}
    devices = [asdict(device) | {"kind": device.kind} for device in case.devices]
    others = [design.device_design(devices, "Devices", case)] * ("devices" not in rows)
    return others + design.in_service(case, rows.get("controllers", ()))


def _states(result: Result, case: Case) -> int:
    from optplace.formulations.dynamics.system import System

    return result._states or len(System(case, skip_unknown=True).finish([]).x.names)


def _without_folders(text: str, study: Study) -> str:
    """A message may name an input by its whole path, which is not for the report's reader."""
    paths = [*map(Path, study.typed.values()), *study.inputs, *filter(None, [study.file])]
    folders = {str(path.parent) for path in paths if path.is_absolute() and path.parent.name}
    for folder in sorted(folders, key=len, reverse=True):
        text = re.sub(rf"(?<![\w.]){re.escape(folder + os.sep)}", "", text)
    return text
