"""How a table shows damping controllers."""

from optplace._report.table import Column

CONTROLLER_COLUMNS = (
    Column("input", "Input"),
    Column("signal", "Signal"),
    Column("gain", "Gain", "#.4g"),
    Column("washout", "Tw (s)", "g"),
    *(Column(f"t{index}", f"T{index} (s)", ".4f") for index in (1, 2, 3, 4)),
    Column("at_bound", "At a bound"),
)
