"""Keep DEAP and pyswarms away from the caller's random state, logging and folder."""

# ruff: noqa: NPY002 (the global generator is the one that pyswarms draws from)

import random
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np


@contextmanager
def borrowed_generators(rng: random.Random) -> Iterator[None]:
    """Seed both global generators from `rng`, and put them back. An evaluation needs its own."""
    python_state, numpy_state = random.getstate(), np.random.get_state(legacy=False)
    try:
        random.seed(rng.getrandbits(64))
        np.random.seed(rng.getrandbits(32))
        yield
    finally:
        random.setstate(python_state)
        np.random.set_state(numpy_state)


@contextmanager
def frozen_logging() -> Iterator[None]:
    """Ignore `dictConfig`, by which pyswarms closes every log handler and opens report.log."""
    import logging.config

    configure = logging.config.dictConfig
    try:
        logging.config.dictConfig = lambda config: None
        yield
    finally:
        logging.config.dictConfig = configure
