"""Reads a text file however it was saved."""

import codecs
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from optplace.cases.errors import InputError
from optplace.cases.paths import read_bytes

# UTF-32 comes first because its little-endian mark begins with UTF-16's.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
# Byte by byte, so that a line added by an old editor does not garble a file's UTF-8.
_STRAY_BYTES = {0xDC00 + n: bytes([n]).decode("cp1252", errors="replace") for n in range(128, 256)}
# What word processors, PDF files and East Asian keyboards put in place of ASCII.
_LOOKALIKES = {
    **{code: chr(code - 0xFEE0) for code in range(0xFF01, 0xFF5F)},
    **dict.fromkeys((*range(0x2010, 0x2016), 0x2212, 0xFE58, 0xFE63), "-"),
    **dict.fromkeys((0xA0, *range(0x2000, 0x200B), 0x202F, 0x3000), " "),
    **dict.fromkeys((*range(0x200B, 0x2010), *range(0x202A, 0x202F), 0x2060, 0xFEFF), ""),
}


@dataclass(frozen=True)
class Text:
    """A file's content with `\\n` line ends, and whether its code page is a guess."""

    content: str
    guessed: bool

    def warnings(self, names: Iterable[str]) -> list[str]:
        """The warning that is due if the guess bears on any of the names that were kept."""
        doubtful = self.guessed and next((name for name in names if not name.isascii()), None)
        if not doubtful:
            return []
        return [f"{doubtful!r} was read as Windows-1252; if it is garbled, save the file as UTF-8."]


def as_typed(text: str) -> str:
    """Text with plain dashes, spaces and digits, and without invisible marks."""
    return text.translate(_LOOKALIKES)


def read_text(path: Path) -> Text:
    """Decode UTF-8, UTF-16 or UTF-32, and anything else as Windows-1252."""
    data = read_bytes(path)
    encoding, guessed = _encoding(data), False
    try:
        content = data.decode(encoding)
    except UnicodeDecodeError:
        if not encoding.startswith("utf-8"):
            raise InputError(f"{path}: not a text file, or one that is cut short.") from None
        content = data.decode(encoding, errors="surrogateescape").translate(_STRAY_BYTES)
        guessed = True
    if "\0" in content:
        raise InputError(f"{path}: not a text file.")
    for line_end in ("\r\r\n", "\r\n", "\r"):  # the first has been converted twice
        content = content.replace(line_end, "\n")
    content = content.lstrip("\ufeff").replace("\n\ufeff", "\n")  # joined files keep their marks
    return Text(content.rstrip("\x1a"), guessed)  # DOS editors end a file with Ctrl-Z


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    head = data[:4096]
    if head.count(0) > len(head) / 4:  # UTF-16 without a mark: ASCII leaves every other byte 0
        return "utf-16-be" if head[::2].count(0) > head[1::2].count(0) else "utf-16-le"
    return "utf-8"
