"""Warnings that any of a grid's thousands of records may give."""

from optplace.cases.errors import first_few

MOST_NAMED = 4


def counted(names: list[str]) -> str:
    """The first few, and how many there are if that is more than one."""
    return first_few(names, MOST_NAMED) + f" ({len(names)} in all)" * (len(names) > 1)


class Notes:
    """Each cause gives one warning. A few sentences stand in it whole; more are counted."""

    def __init__(self) -> None:
        self._by_cause: dict[str, dict[str, str]] = {}

    def add(self, cause: str, subject: str, predicate: str) -> None:
        """A sentence about one subject. `cause` is not shown, and only groups the sentences."""
        self._by_cause.setdefault(cause, {}).setdefault(subject, f"{subject} {predicate}")

    def subjects(self, *causes: str) -> list[str]:
        """What the notes of these causes are about."""
        return [subject for cause in causes for subject in self._by_cause.get(cause, ())]

    def sentences(self) -> list[str]:
        """The warnings."""
        sentences: list[str] = []
        for group in self._by_cause.values():
            if len(group) == 1:
                sentences += group.values()
            elif len(group) <= MOST_NAMED:
                sentences.append(f"{_joined(list(group.values()))} That is {len(group)} in all.")
            else:
                first, *others = group
                likewise = first_few(others, MOST_NAMED)
                sentences.append(f"{group[first]} Likewise {likewise}: {len(group)} in all.")
        return sentences


def _joined(texts: list[str]) -> str:
    """One after another. A last sentence that they all share is said once."""
    shared = texts[-1].rpartition(". ")[2]
    return " ".join([*(text.removesuffix(f" {shared}") for text in texts[:-1]), texts[-1]])
