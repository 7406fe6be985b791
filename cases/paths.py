"""Finds and opens a file by the name that a user or a case file gives."""

from difflib import get_close_matches
from pathlib import Path

from optplace.cases.errors import InputError
from optplace.cases.limits import MOST_FILE_MB


class NotFound(InputError):
    """No file has this name. `nearest` holds the most alike in its folder, if any is."""

    def __init__(self, message: str, nearest: tuple[str, ...] = ()) -> None:
        super().__init__(message)
        self.nearest = nearest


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
    try:
        files = [file.name for file in path.parent.iterdir() if file.suffix.lower() in extensions]
    except (OSError, ValueError):
        files = []
    nearest = tuple(get_close_matches(path.name, files, 1))
    hint = "".join(f" Did you mean {each!r}?" for each in nearest)
    raise NotFound(f"{path}: no such file.{hint}", nearest)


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
