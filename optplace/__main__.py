"""`python -m optplace`."""

import sys

from optplace._cli import main

if __name__ == "__main__":
    sys.exit(main())
