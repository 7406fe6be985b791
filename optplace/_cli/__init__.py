"""The command line. It parses, calls the function of the command's name, and prints."""

import gc
import sys

from optplace._cli.run import run
from optplace._cli.streams import reserve_standard_output


def main() -> int:
    """Run this process's command and return its exit status."""
    gc.set_threshold(100_000)  # imports make many objects and little garbage
    return run(sys.argv[1:], reserve_standard_output())
