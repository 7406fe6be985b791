"""A DYR file's records as models, whose values are interpreted when a study uses them."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from optplace.cases.dynamics import Model
from optplace.cases.errors import InputError, located
from optplace.cases.paths import read_bytes
from optplace.cases.psse.words import number, split, unquoted
from optplace.cases.text import read_text

# The keywords of user-written models, and how many words stand between them and the real name.
_USER_MODELS = {
    **dict.fromkeys(("USRMDL", "USRLOD", "USRSVC"), 1),
    **dict.fromkeys(("USRBUS", "USRSWS", "USRMSC", "USRDCL", "USRFCT", "USRAUX"), 0),
}
_COMMENTS = ("@!", "#", "!")


def read(path: Path) -> tuple[Model, ...]:
    """Every record of a `.dyr` file, whether or not its model is known."""
    lines = read_text(path).content.removesuffix("\n").split("\n")
    end = "\r\n" if b"\r\n" in read_bytes(path).replace(b"\0", b"") else "\n"
    if not (records := list(_records(lines, path))):
        raise InputError(f"{path}: it holds no dynamic model.")
    models, done = [], 0
    for first, last, words in records:
        after = lines[last:] if last == records[-1][1] else []
        parts = lines[done : first - 1], lines[first - 1 : last], after
        texts = tuple("".join(line + end for line in part) for part in parts)
        models.append(_model(words, path, first, texts))
        done = last
    return tuple(models)


def own_lines(model: Model) -> str | None:
    """A record as its file had it; None if that is not known, or the model has changed since."""
    with suppress(InputError, ValueError):
        _, text, _ = model.lines
        ((_, _, words),) = _records(text.replace("\r", "").split("\n"), Path())
        return text if _model(words, Path(), 0) == model else None
    return None


def _records(lines: list[str], path: Path) -> Iterator[tuple[int, int, list[str]]]:
    """The numbers of each record's first and last lines, and its words."""
    record: list[str] = []
    first = 0
    for line, text in enumerate(lines, start=1):
        if text.lstrip().startswith(_COMMENTS):
            continue
        with located(f"{path}, line {line}"):
            words, ended = split(text)
        if not record:
            first = line
            if words in (["Q"], ["q"]):
                return
            if words == ["0"]:  # joined files may go on after it
                continue
        elif words and not words[0]:  # the comma that parts this line from the last
            del words[0]
        record += words
        if ended and record:
            yield first, line, record
            record = []
    if record:
        raise InputError(f"{path}, line {first}: the record does not end with a slash.")


def _model(words: list[str], path: Path, line: int, lines: tuple[str, ...] = ()) -> Model:
    if len(words) < 2 or not unquoted(words[1]) or number(words[1]) is not None:
        raise InputError(
            f"{path}, line {line}: expected a bus and a model's name, as in 7 'GENROU' 1 ... /; "
            f"got {' '.join(words[:3])[:40]!r}."
        )
    owner, name, rest = unquoted(words[0]), unquoted(words[1]).upper(), words[2:]
    label = unquoted(rest[0]).upper() if rest else ""
    if (skipped := _USER_MODELS.get(name)) is not None and len(rest) > skipped:
        # The keyword stays, since a user's model may borrow a library model's name.
        name, label = f"{name} {unquoted(rest[skipped]).upper()}", label * skipped
    if owner.isdecimal() and len(owner) <= 18:
        site = f"{int(owner)}:{label}" if label else str(int(owner))
    else:  # not at a bus: a DC line by its name, or another program's event
        site = f"{owner} {unquoted(rest[0]) if rest else ''}".strip()
    values = (unquoted(word) if (value := number(word)) is None else value for word in rest[1:])
    origin = f"{path.name}, line {line}"
    return Model(name=name, site=site, values=tuple(values), origin=origin, lines=lines)
