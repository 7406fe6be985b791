"""Small changes to a case."""

from dataclasses import replace


def changed(case, table, index, **fields):
    """The case with some fields of one record changed."""
    records = list(getattr(case, table))
    records[index] = replace(records[index], **fields)
    return replace(case, **{table: records})


def with_load_times(case, factor):
    buses = [
        replace(bus, load_mw=factor * bus.load_mw, load_mvar=factor * bus.load_mvar)
        for bus in case.buses
    ]
    return replace(case, buses=buses)
