"""Finds, reads and writes a file by the name that a user or a case file gives."""

import os
import shutil
from contextlib import suppress
from difflib import get_close_matches
from pathlib import Path

from optplace.cases.errors import InputError
from optplace.cases.limits import MOST_FILE_MB


def from_home(name: str) -> Path:
    """A path whose `~/` is the home folder. A file's name may begin with `~` too."""
    return Path(name).expanduser() if name.startswith("~/") else Path(name)


def find_file(name: str, folder: Path, extensions: tuple[str, ...]) -> Path:
    """The file `name` as seen from `folder`, which is absolute if a file names it."""
    path = folder / from_home(name)
    try:
        if folder.is_absolute() and not path.exists():  # it may have been written on Windows
            path = folder / name.replace("\\", "/")
        if path.is_file():
            return path
        if name and path.is_dir():
            raise InputError(f"{path} is a folder; expected a {either(extensions)} file.")
    except OSError as error:
        raise unreadable(name, error) from None
    hint = "".join(f" Did you mean {each!r}?" for each in most_alike(path, extensions))
    raise InputError(f"{path}: no such file.{hint}")


def most_alike(path: Path, extensions: tuple[str, ...]) -> list[str]:
    """The name in a missing file's folder that is nearest to its own, if any is near."""
    try:
        files = [file.name for file in path.parent.iterdir() if file.suffix.lower() in extensions]
    except (OSError, ValueError):
        files = []
    return get_close_matches(path.name, files, 1)


def read_bytes(path: Path) -> bytes:
    """A file's content. One that is too large is refused before it is read."""
    try:
        if (size_mb := path.stat().st_size / 1e6) > MOST_FILE_MB:
            raise InputError(f"{path} has {size_mb:,.0f} MB; the limit is {MOST_FILE_MB} MB.")
        if not path.is_file():  # a device or a pipe has no size, and may have no end
            raise InputError(f"{path}: cannot be read: not an ordinary file.")
        return path.read_bytes()
    except OSError as error:
        raise unreadable(path, error) from None


def unreadable(path: str | Path, error: OSError) -> InputError:
    """The error for a file that the system does not give."""
    return InputError(f"{path}: cannot be read: {error.strerror}.")


def either(extensions: tuple[str, ...]) -> str:
    """As in `.m, .raw or .toml`."""
    return " or ".join(filter(None, (", ".join(extensions[:-1]), extensions[-1])))


class WriteError(InputError):
    """A file that could not be written: a full disk, or a folder that is read-only."""


def write_atomically(path: str | os.PathLike[str], text: str) -> None:
    """Write UTF-8 text, making its folder. A failure leaves any earlier file as it was."""
    target = Path(os.path.realpath(path))  # write through a link, not over it
    draft = target.parent / f".optplace-{os.urandom(8).hex()}.tmp"
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        with draft.open("xb") as file:
            file.write(text.encode(errors="replace"))
            file.flush()
            os.fsync(file.fileno())
        if target.is_file():
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        raise WriteError(f"{path}: cannot be written: {error.strerror}.") from None
    finally:
        with suppress(OSError):
            draft.unlink()
