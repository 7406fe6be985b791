"""Solves a Pyomo model through an Ipopt executable."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pyomo.core as pyo
from pyomo.common.errors import InfeasibleConstraintException
from pyomo.contrib.solver.solvers.asl_sol_reader import parse_asl_sol_file
from pyomo.repn.plugins.nl_writer import NLWriter

from optplace.cases import InputError
from optplace.formulations.nlp.solver import IPOPT_OPTIONS, Solution, Solver

_HOW_TO_GET_IT = (
    "To get one, run `pip install idaes-pse` and then `idaes get-extensions`; "
    "or leave out --solver to use the built-in Ipopt."
)


def find_executable(solver: str) -> Path:
    """The program for "idaes", for "ipopt" (IDAES's, else one on PATH), or for a path or name."""
    if solver in ("idaes", "ipopt"):
        folders = _idaes_folders()
        found = shutil.which("ipopt", path=os.pathsep.join(map(str, folders)))
        found = found or shutil.which("ipopt")
        missing = f"No Ipopt executable is in {', '.join(map(str, folders))} or on PATH."
    else:
        found = shutil.which(Path(solver).expanduser())
        missing = f"The solver {solver!r} is not casadi, idaes, ipopt or the path of a program."
    if not found:
        raise InputError(f"{missing} {_HOW_TO_GET_IT}")
    return Path(found).absolute()


def _idaes_folders() -> list[Path]:
    # Importing idaes to ask it would take seconds.
    homes = [Path(data)] if (data := os.environ.get("IDAES_DATA")) else []
    homes.append(Path.home() / ".idaes")
    if local := os.environ.get("LOCALAPPDATA"):
        homes.append(Path(local) / "idaes")
    return [home / "bin" for home in homes]


class Executable(Solver):
    """Each solve writes an .nl file and starts the program."""

    def __init__(self, model: pyo.ConcreteModel, program: Path, verbose: bool) -> None:
        super().__init__(model, verbose)
        self._program = program

    def solve(self, near: Solution | None = None) -> Solution:
        """Solve from the variables' values; multipliers start afresh."""
        x, rows, bounds = self.values(), np.zeros(len(self.rows)), np.zeros(len(self.variables))
        with TemporaryDirectory() as folder:
            problem = Path(folder) / "opf.nl"
            try:
                with problem.open("w", newline="\n") as stream:
                    written = NLWriter().write(self.model, stream, linear_presolve=False)
            except InfeasibleConstraintException as error:
                return Solution(False, str(error), 0, np.inf, x, rows, bounds)
            log = self._run(problem)
            with problem.with_suffix(".sol").open() as stream:
                answer = parse_asl_sol_file(stream)
        columns = [self.variable_index[id(variable)] for variable in written.variables]
        solved = answer.solve_code is not None and 0 <= answer.solve_code < 100
        if solved:
            x[columns] = answer.primals
            # AMPL's multipliers have the opposite sign.
            rows[[self._row_index[id(row)] for row in written.constraints]] = answer.duals
            for side in ("ipopt_zL_out", "ipopt_zU_out"):
                for column, multiplier in answer.var_suffixes.get(side, {}).items():
                    bounds[columns[column]] += multiplier
            self.load(x)
        iterations = re.search(r"Number of Iterations\.*: *(\d+)", log)
        return Solution(
            solved,
            " ".join(str(answer.message).split()),
            int(iterations[1]) if iterations else 0,
            float(pyo.value(self.model.objective)) if solved else np.inf,
            x,
            -rows,
            -bounds,
        )

    def _run(self, problem: Path) -> str:
        environment = dict(os.environ)
        for name in ("LD_LIBRARY_PATH", "DYLD_LIBRARY_PATH"):  # IDAES keeps its libraries there
            paths = (environment.get(name), str(self._program.parent))
            environment[name] = os.pathsep.join(filter(None, paths))
        options = [f"{name}={value}" for name, value in IPOPT_OPTIONS.items()]
        try:
            run = subprocess.run(
                [self._program, problem.name, "-AMPL", *options],
                cwd=problem.parent,
                env=environment,
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                text=True,
                errors="replace",
                check=False,
            )
        except OSError as error:
            raise InputError(f"{self._program} does not start: {error}. {_HOW_TO_GET_IT}") from None
        if self._verbose:
            sys.stdout.write(run.stdout)
        if not problem.with_suffix(".sol").exists():
            said = run.stdout.strip()[-300:] or "nothing"
            raise InputError(
                f"{self._program} wrote no solution, and said {said}. {_HOW_TO_GET_IT}"
            )
        return run.stdout
