"""Our own TOML case format, with the CSV file of costs that it may name."""

from optplace.cases.casefile.reader import read
from optplace.cases.casefile.writer import dumps, save

__all__ = ["dumps", "read", "save"]
