"""A heuristic leaves the process as it found it, from its first import on."""

import subprocess
import sys

import pytest

SCRIPT = """
import logging, random, sys
import numpy as np

handler = logging.FileHandler(sys.argv[2], mode="w")
logging.basicConfig(handlers=[handler], level=logging.ERROR)
random.seed(5), np.random.seed(5)
python_twin, numpy_twin = random.Random(5), np.random.RandomState(5)

from optplace.algorithms.problem import Outcome, Space
from optplace.algorithms.search import ALGORITHMS, search

assert not {"deap", "pyswarms"} & set(sys.modules)

def draw():
    assert random.gauss() == python_twin.gauss() and np.random.normal() == numpy_twin.normal()

def evaluate(batch):
    draw()
    return [Outcome(sum(each.sites)) for each in batch]

batches = iter([evaluate, evaluate])
space = Space(tuple(range(30)), 2)
algorithm = ALGORITHMS[sys.argv[1]]
assert search(algorithm, space, evaluate, budget=100).evaluations == 100
try:
    search(algorithm, space, lambda batch: next(batches, lambda _: 1 / 0)(batch), budget=100)
except ZeroDivisionError:
    draw()
    logging.error("still open")
assert (logging.root.handlers, logging.root.level) == ([handler], logging.ERROR)
"""


@pytest.mark.parametrize("algorithm", ["ga", "pso"])
def test_logging_random_state_and_folder_are_untouched(algorithm, tmp_path):
    folder, log = tmp_path / "empty", tmp_path / "own.log"
    folder.mkdir()
    command = [sys.executable, "-c", SCRIPT, algorithm, str(log)]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    assert (done.returncode, done.stdout, done.stderr) == (0, "", "")
    assert log.read_text() == "ERROR:root:still open\n"
    assert not list(folder.iterdir())
