"""The command line. It parses, calls the function of the command's name, and prints."""

import gc
import sys

from optplace._cli.run import run
from optplace._cli.startup import hasten_imports
from optplace._cli.streams import reserve_standard_output
from optplace._memory import is_limited


def main() -> int:
    """Run this process's command and return its exit status."""
    hasten_imports()
    words, out = sys.argv[1:], reserve_standard_output()
    if is_limited():
        from optplace._cli.guard import run_guarded

        return run_guarded(words, out)
    status = run(words, out)
    gc.freeze()  # or Python would walk the whole model several times on its way out
    return status
