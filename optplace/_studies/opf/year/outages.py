"""The outages of a secure dispatch, over a profile's rows."""

from typing import Any

import numpy as np

from optplace._report.table import Column, Table
from optplace._report.wording import counted, listed
from optplace._studies.opf.security import security_sentences
from optplace._studies.opf.year.dispatch import YearDispatch


def outage_keys(dispatch: YearDispatch) -> dict[str, Any]:
    """The keys of `secure`, taken as the value is; none without it."""
    if not (secured := dispatch.points.first.optimum.security):
        return {}
    year, names = dispatch.year, [outage.name for outage in secured.asked.outages]
    binds, _, _, left_out = np.tensordot(year.periods.hours[year.counted], year.outages, 1)
    _, shed, before, _ = year.outage_means
    hours = year.periods.hours[year.counted].sum()
    return {
        "intact_value": dispatch.value - year.penalty("after"),
        "shed_mw": float(shed.sum()),
        "outages": [
            {"outage": name, "binding": bool(binds[i]), "binding_hours": float(binds[i])}
            | {"shed_mw": float(shed[i]), "unsecured_hours": float(left_out[i])}
            | ({"baseline_shed_mw": float(before[i])} if year.design else {})
            for i, name in enumerate(names)
            if not np.isclose(left_out[i], hours, atol=0)
        ],
        "unsecurable": [name for name, lost in zip(names, left_out, strict=True) if lost],
    }


def outage_sentences(dispatch: YearDispatch) -> list[str]:
    """What is shed after outages, which of them bind and for how long, and what was assumed."""
    if not (keys := outage_keys(dispatch)):
        return []
    rows, measure = _ordered(keys), dispatch.measure
    lead = f"Each row's dispatch survives {counted(len(rows), 'outage')}"
    before = sum(row.get("baseline_shed_mw", 0) for row in rows)
    if keys["shed_mw"] or before:
        lead += f", after which {keys['shed_mw']:,.3f} MW are shed in all"
        lead += " on average" * dispatch.year.objective.averaged
        lead += f" ({before:,.3f} MW without new devices)" * bool(dispatch.year.design)
        lead += f"; the intact grid's {measure.name} is {measure.show(keys['intact_value'])}"
    else:
        lead += ", and none sheds load"
    binding = [f"{r['outage']} ({r['binding_hours']:,g} h)" for r in rows if r["binding"]]
    sentences = [f"{lead}."]
    sentences.append(f"Binding: {listed(binding, short=True)}." if binding else "No outage binds.")
    if left_out := keys["unsecurable"]:
        sentences.append(
            f"Not secure against the outage of {listed(left_out, short=True)} in some rows or "
            "all, where the value leaves that out."
        )
    return [*sentences, security_sentences(dispatch)[-1]]


def outage_tables(dispatch: YearDispatch) -> list[Table]:
    """Those that bind longest come first."""
    if not (keys := outage_keys(dispatch)):
        return []
    columns = [
        Column("outage", "Outage"),
        Column("binding_hours", "Binds (h)", ",g"),
        Column("shed_mw", "Shed (MW)", ".3f"),
        *[Column("baseline_shed_mw", "Without new devices (MW)", ".3f")]
        * bool(dispatch.year.design),
        *[Column("unsecured_hours", "Not secure (h)", ",g")] * bool(keys["unsecurable"]),
    ]
    return [Table("outage_hours", "Outages over all rows", columns, _ordered(keys), shown=10)]


def _ordered(keys: dict[str, Any]) -> list[dict[str, Any]]:
    return sorted(keys["outages"], key=lambda row: (-row["binding_hours"], -row["shed_mw"]))
