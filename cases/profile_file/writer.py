"""Writes a profile as plain CSV, which reads back the same."""

import csv
import io

from optplace.cases.profile import Profile

_MARKED = tuple("=+-@#'")  # a spreadsheet would take the first four for formulas


def profile_csv(profile: Profile) -> str:
    """The labels, the weights and every series."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(["time", "hours", *(each.heading for each in profile.series)])
    for label, hours, row in zip(profile.labels, profile.hours, profile.values, strict=True):
        figures = (repr(value + 0.0).removesuffix(".0") for value in [float(hours), *row.tolist()])
        writer.writerow(["'" * label.startswith(_MARKED) + label, *figures])
    return text.getvalue()


def unescaped(label: str) -> str:
    """A label without the apostrophe that keeps it text."""
    return label[1:] if label.startswith("'") and label[1:].startswith(_MARKED) else label
