"""Solves a Pyomo model through an Ipopt executable."""

import os
import re
import shutil
import subprocess
import sys
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import pyomo.core as pyo
from pyomo.common.errors import InfeasibleConstraintException
from pyomo.contrib.solver.solvers.asl_sol_reader import parse_asl_sol_file
from pyomo.repn.plugins.nl_writer import NLWriter

from optplace._memory import OutOfMemory, names_exhaustion
from optplace.cases import InputError
from optplace.formulations.nlp.form import Form, Inputs, as_model
from optplace.formulations.nlp.solver import IPOPT_OPTIONS, Solution, Solver

_HOW_TO_GET_IT = (
    "To get one, run `pip install idaes-pse` and then `idaes get-extensions`; "
    "or leave out --solver to use the built-in Ipopt."
)
# Before 3.14, Ipopt gives a variable with equal bounds a multiplier only if it is a constraint.
_OPTIONS = IPOPT_OPTIONS | {"fixed_variable_treatment": "make_constraint"}
# What the loaders of glibc, musl and macOS say of a library that is absent or too old.
_LOADER = re.compile(
    r"error while loading shared libraries: ([^:\n]+):|Error loading shared library ([^:\n]+):"
    r"|Library not loaded: (\S+)|([^\s:]+): version \S+ not found"
)
_NO_DLL = 0xC0000135  # the exit status on Windows, whose loader names nothing


def find_executable(solver: str) -> Path:
    """The program for "idaes", for "ipopt" (IDAES's, else one on PATH), or for a path or name."""
    if solver in ("idaes", "ipopt"):
        folders = _idaes_folders()
        found = shutil.which("ipopt", path=os.pathsep.join(map(str, folders)))
        found = found or shutil.which("ipopt")
        missing = f"No Ipopt executable is in {', '.join(map(str, folders))} or on PATH."
    else:
        named = os.path.expanduser(solver)  # noqa: PTH111 (a Path would drop "./")
        found = shutil.which(named)
        if not found and os.path.isfile(named):  # noqa: PTH113 (never raises)
            cause = "is not executable" if os.path.split(named)[0] else "is not on PATH"
            raise InputError(
                f"The solver {solver!r} {cause}. Give the path of a file that may be run, "
                "as in ./ipopt."
            )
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

    def program(self, form: Form) -> "_Program":
        """The same program on another problem."""
        return _Program(form, self._program, self._verbose)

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
        # The command line takes only some of the options.
        options = "".join(f"{name} {value}\n" for name, value in (_OPTIONS | self.options).items())
        problem.with_name("ipopt.opt").write_text(options)
        try:
            run = subprocess.run(
                [self._program, problem.name, "-AMPL"],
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
            raise InputError(
                f"{self._program} does not start: {error}. {_HOW_TO_GET_IT}"
            ) from error
        if self._verbose:
            sys.stdout.write(run.stdout)
        if names_exhaustion(run.stdout):
            raise OutOfMemory
        if not problem.with_suffix(".sol").exists():
            raise InputError(f"{self._program} {_why_no_solution(run.stdout, run.returncode)}")
        return run.stdout


class _Program:
    """Writes a form out as a model for each solve."""

    def __init__(self, form: Form, path: Path, verbose: bool) -> None:
        self._form, self._path, self._verbose = form, path, verbose

    def run(self, inputs: Inputs, near: Solution | None, options: dict[str, Any]) -> Solution:
        """Solve with these numbers; multipliers start afresh."""
        model = as_model(self._form, inputs)
        solver = Executable(model, self._path, self._verbose)
        solver.options = options
        found, multipliers = solver.solve(), np.zeros(self._form.height)
        multipliers[list(model.rows)] = found.row_multipliers
        return replace(found, row_multipliers=multipliers)


def _why_no_solution(log: str, status: int) -> str:
    found = _LOADER.search(log)
    if found or status == _NO_DLL:
        library = next(filter(None, found.groups())) if found else "(a DLL)"
        return (
            f"does not start: the shared library {library} is missing or too old. Install it with "
            "your system's package manager, or leave out --solver to use the built-in Ipopt."
        )
    return f"wrote no solution, and said {log.strip()[-300:] or 'nothing'}. {_HOW_TO_GET_IT}"
