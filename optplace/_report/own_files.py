"""Tells the files that optplace wrote in a folder from the user's, and changes only the first."""

from collections.abc import Collection, Mapping, Sequence
from hashlib import sha256
from pathlib import Path

from optplace.cases.errors import InputError
from optplace.cases.paths import write_atomically

# A digest and a name for each file written here. Only a file that still matches is replaced.
_LEDGER = ".optplace-files"


class OwnFiles:
    """`inputs` are the files that the study read, which stay whoever wrote them."""

    def __init__(self, root: Path, inputs: Sequence[Path]) -> None:
        self._root, self.inputs, ledger = root, list(inputs), root / _LEDGER
        text = ledger.read_text("utf-8", "replace") if ledger.exists() else ""
        self._entries = set(text.splitlines())

    @property
    def names(self) -> set[str]:
        """The files here that optplace wrote, edited since or not."""
        listed = {entry.partition("  ")[2] for entry in self._entries}
        return listed & {path.name for path in self._root.iterdir()}

    def adopt(self, name: str) -> None:
        """Allow a file of ours to be replaced although it was edited."""
        if name in self.names and (entry := self._entry_of(name)):
            self._entries.add(entry)

    def refuse_loss(self, name: str, text: str | None = None) -> None:
        """Raise if writing this file, with this text if it is known, would lose something."""
        path, entry = self._root / name, self._entry_of(name)
        if not path.exists() or (text is not None and entry == _entry(name, text)):
            return
        if self._is_input(path):
            what = "case" if path.suffix == ".toml" else "file"
            raise InputError(f"{path} is the {what} that this study read. Choose another folder.")
        if entry not in self._entries:
            raise InputError(
                f"{path} was not written by optplace, or has been changed since. "
                "Move it, or choose another folder."
            )

    def write(self, texts: Mapping[str, str]) -> None:
        """Write the files that differ."""
        entries = {name: _entry(name, text) for name, text in texts.items()}
        due = [name for name in texts if self._entry_of(name) != entries[name]]
        if due:  # the ledger goes first, so that a save that is cut short can be repeated
            self._entries |= {entries[name] for name in due}
            write_atomically(self._root / _LEDGER, "".join(f"{e}\n" for e in sorted(self._entries)))
        for name in due:
            write_atomically(self._root / name, texts[name])

    def remove_all_but(self, kept: Collection[str]) -> None:
        """Remove our other files, unless they were edited or read."""
        for name in self.names - set(kept):
            if self._entry_of(name) in self._entries and not self._is_input(self._root / name):
                (self._root / name).unlink()

    def _is_input(self, path: Path) -> bool:
        return any(source.exists() and path.samefile(source) for source in self.inputs)

    def _entry_of(self, name: str) -> str | None:
        path = self._root / name
        return _entry(name, path.read_bytes()) if path.is_file() else None


def _entry(name: str, content: str | bytes) -> str:
    data = content.encode(errors="replace") if isinstance(content, str) else content
    return f"{sha256(data).hexdigest()}  {name}"
