"""The largest inputs that are accepted. Each lies well above what real grids need."""

from optplace.cases.errors import InputError

MOST_FILE_MB = 100
MOST_BUSES = 200_000
MOST_RECORDS = 600_000  # in any one table
MOST_STATES = 10_000
MOST_DEVICES = 100  # placed at once
MOST_PLACEMENTS = 1_000_000  # of an exhaustive search without a budget
MOST_RUNS = 1_000  # of each algorithm in a comparison
MOST_SCENARIOS = 100_000  # load levels times outages, in one study
MOST_PROFILE_ROWS = 110_000  # a year in steps of five minutes
MOST_PROFILE_CELLS = 10_000_000


def check_rows(table: str, rows: int, *, buses: bool = False) -> None:
    """Refuse a table that is too long, before its records are made."""
    most = MOST_BUSES if buses else MOST_RECORDS
    if rows > most:
        raise InputError(f"{table} has more than {most:,} rows, which is the limit.")
