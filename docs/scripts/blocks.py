"""Runs the fenced blocks of a page of the manual, for its tests and for its plots.

They run in order, in one namespace, and in one new folder that holds `examples/`.

- A block whose first line is a comment with a file's name, as `% grid.m`, is saved as that file.
- `sh` and `python` run. Commands that install or benchmark, as `NOT_RUN` defines them, do not.
- `toml` is loaded as a case, or run if it is a study. `json` is parsed.
- Each line of a `text` block is one that the last `sh` or `python` block printed. In it, `...`
  stands for words or digits that are left out.
"""

import io
import json
import re
import shlex
import shutil
import socket
import subprocess
import sys
import tomllib
from collections.abc import Callable
from contextlib import ExitStack, chdir, redirect_stdout
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any
from unittest.mock import patch

import optplace
from optplace._cli.run import run
from optplace._report.result import Result
from optplace._studies.shared.running.study import Call

ROOT = Path(__file__).resolve().parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
FENCE = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
FILE_NAME = re.compile(r"[#%] (\w+\.\w+)\n")
# The scripts in .ci/ begin by installing.
NOT_RUN = re.compile(r"python3 -m venv |pip install |bash \.ci/|(\w+=\S+ )*python3? benchmarks/")


@dataclass
class Outcome:
    """What a page's blocks gave."""

    results: list[tuple[int, Result]] = field(default_factory=list)  # after its block's offset
    misquoted: list[str] = field(default_factory=list)  # each with what was printed instead


class _Shell:
    """Runs optplace in this process, and a page's Dask cluster on the loopback interface."""

    def __init__(self, stack: ExitStack) -> None:
        self.stack = stack
        with socket.create_server(("127.0.0.1", 0)) as server:
            self.port = str(server.getsockname()[1])

    def run(self, block: str) -> None:
        for line in re.split(r"\n| && ", block.replace("\\\n", " ")):
            command = line.removeprefix(".venv/bin/").replace("HEAD:8786", f"127.0.0.1:{self.port}")
            words = shlex.split(command, comments=True)
            if not words or NOT_RUN.match(command):
                continue
            if words[0] == "dask":
                self.start_dask(words)
            else:
                assert words[0] == "optplace", f"no rule runs or excuses: {line}"
                assert run(words[1:], sys.stdout) == 0, line

    def start_dask(self, words: list[str]) -> None:
        local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        local += ["--port", self.port] if words[1] == "scheduler" else ["--no-nanny"]
        command = [sys.executable, "-m", *words, *local]
        process = self.stack.enter_context(
            subprocess.Popen(command, stderr=subprocess.PIPE, text=True)
        )
        self.stack.callback(process.kill)
        lines = process.stderr or ()
        assert any(re.search("Scheduler at|Registered to", line) for line in lines), words


def _open_toml(block: str) -> None:
    path = Path("example.toml")
    path.write_text(block, encoding="utf-8")
    (optplace.run if "command" in tomllib.loads(block) else optplace.load)(path)


def is_in(quote: str, printed: str) -> bool:
    """Whether these whole words were printed, however they were spaced."""
    parts = (r"\s+".join(map(re.escape, part.split())) for part in quote.split("..."))
    return re.search(rf"(?<!\S){'.*'.join(parts)}(?!\S)", printed) is not None


def run_page(page: Path) -> Outcome:
    """Run a page's blocks. One that fails raises its error."""
    outcome, perform = Outcome(), Call.perform
    namespace: dict[str, Any] = {}
    printed = io.StringIO()

    def recorded(*arguments: Any, **keywords: Any) -> Result:
        result = perform(*arguments, **keywords)
        outcome.results.append((fence.start(), result))
        return result

    with TemporaryDirectory() as folder, chdir(folder), ExitStack() as stack:
        stack.enter_context(patch.object(Call, "perform", recorded))
        shutil.copytree(ROOT / "examples", "examples")
        runners: dict[str, Callable[[str], object]] = {
            "sh": _Shell(stack).run,
            "python": lambda block: exec(compile(block, page.name, "exec"), namespace),
            "toml": _open_toml,
            "json": json.loads,
        }
        for fence in FENCE.finditer(page.read_text(encoding="utf-8")):
            language, block = fence.groups()
            if named := FILE_NAME.match(block):
                Path(named[1]).write_text(block, encoding="utf-8")
            elif language == "text":
                text = printed.getvalue()
                if lacking := [
                    line for line in block.splitlines() if line and not is_in(line, text)
                ]:
                    outcome.misquoted.append("\n".join([*lacking, "--- is not in:", text]))
            else:
                assert language in runners, f"no rule for a block of {language!r}"
                with redirect_stdout(io.StringIO()) as printed:
                    runners[language](block)
    return outcome
