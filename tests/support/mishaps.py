"""An evaluator that workers can import, and to which things happen."""

import os
import time
from dataclasses import dataclass
from pathlib import Path

from optplace.algorithms.problem import Candidate, Outcome

BATCH = [Candidate((site,)) for site in range(12)]
SQUARES = [site**2 for site in range(12)]


@dataclass
class Squares:
    """Site 5 meets with `mishap`. `folder` gets a file for each process that has evaluated."""

    folder: Path
    mishap: str | Exception = ""
    sleep_s: float = 0.0

    def __call__(self, batch):
        (self.folder / f"{os.getpid()}.pid").touch()
        for candidate in batch:
            time.sleep(self.sleep_s)
            if candidate.sites == (5,):
                self._suffer()
            yield Outcome(candidate.sites[0] ** 2, detail=os.getpid())

    def pids(self):
        return {int(file.stem) for file in self.folder.glob("*.pid")}

    def _suffer(self):
        first = not (self.folder / "met").exists()
        (self.folder / "met").touch()
        if self.mishap == "always dies" or (first and self.mishap == "dies"):
            os._exit(9)
        if first and self.mishap == "hangs":
            time.sleep(600)
        if self.mishap == "slow":
            time.sleep(0.8)
        if self.mishap == "prints":
            os.write(1, b"out")
            os.write(2, b"err")
        if isinstance(self.mishap, Exception):
            raise self.mishap
