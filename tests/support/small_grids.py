"""Grids small enough to work out by hand."""

import optplace

# Lossless, with 10 $/MWh at bus 1 and 30 $/MWh at bus 2, where the load is.
CORRIDOR = """
format = 1
bus = [{ number = 1, kind = "slack" }, { number = 2, kind = "pv", load_mw = 120 }, { number = 3 }]
generator = [
  { bus = 1, pmax_mw = 400, cost = { polynomial = [10, 0] } },
  { bus = 2, pmax_mw = 400, cost = { polynomial = [30, 0] } },
]
branch = [
  { from_bus = 1, to_bus = 2, x = 0.1, rating_mva = 60 },
  { from_bus = 1, to_bus = 2, x = 0.1, rating_mva = 60 },
  { from_bus = 1, to_bus = 3, x = 0.1, rating_mva = 90 },
  { from_bus = 3, to_bus = 2, x = 0.1, rating_mva = 90 },
]
"""

# The load stands beside an idle generator, so a redispatch leaves the lines empty.
IDLE_NEIGHBOUR = """
format = 1
bus = [{ number = 1, kind = "slack" }, { number = 2, kind = "pv", load_mw = 80 }, { number = 3 }]
generator = [{ bus = 1, pmax_mw = 200 }, { bus = 2, pmax_mw = 200 }]
branch = [
  { from_bus = 1, to_bus = 2, r = 0.02, x = 0.1, rating_mva = 50 },
  { from_bus = 1, to_bus = 3, r = 0.02, x = 0.1, rating_mva = 100 },
  { from_bus = 3, to_bus = 2, r = 0.02, x = 0.1, rating_mva = 100 },
]
"""


def written(folder, text):
    """The case in this text."""
    (folder / "grid.toml").write_text(text)
    return optplace.load(folder / "grid.toml")


def in_words(result):
    return " ".join(result._answer())
