"""The manual is true: its code runs, its answers are printed, and its links and names exist.

The fenced blocks of a page run in order, in one namespace, and one folder that holds `examples/`.

- A block whose first line is a comment with a file's name, as `% grid.m`, is saved as that file.
- `sh` and `python` run. Commands that install or benchmark, as `NOT_RUN` defines them, do not.
- `toml` is loaded as a case, or run if it is a study. `json` is parsed.
- Each line of a `text` block is one that the last `sh` or `python` block printed.
"""

import doctest
import importlib
import json
import re
import shlex
import shutil
import socket
import subprocess
import sys
import tomllib
from contextlib import ExitStack
from pathlib import Path

import pytest

import optplace
from optplace._cli.run import run
from optplace._options.commands import COMMANDS

pytestmark = pytest.mark.slow

ROOT = Path(__file__).resolve().parents[1]
DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", *sorted(DOCS.glob("*.md"))]
PACKAGES = {
    "optplace": "optplace",
    "cases": "optplace.cases",
    "algorithms": "optplace.algorithms",
    "formulations": "optplace.formulations",
}
FENCE = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
FILE_NAME = re.compile(r"[#%] (\w+\.\w+)\n")
# The scripts in .ci/ begin by installing.
NOT_RUN = re.compile(r"python3 -m venv |pip install |bash \.ci/|(\w+=\S+ )*python3? benchmarks/")

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def read(page):
    return page.read_text(encoding="utf-8")


def prose(page):
    return FENCE.sub("", read(page))


class Shell:
    """Runs optplace in this process, and a page's Dask cluster on the loopback interface."""

    def __init__(self, stack):
        self.stack = stack
        with socket.create_server(("127.0.0.1", 0)) as server:
            self.port = str(server.getsockname()[1])

    def run(self, block):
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

    def start_dask(self, words):
        pytest.importorskip("distributed")
        local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        local += ["--port", self.port] if words[1] == "scheduler" else ["--no-nanny"]
        command = [sys.executable, "-m", *words, *local]
        process = self.stack.enter_context(
            subprocess.Popen(command, stderr=subprocess.PIPE, text=True)
        )
        self.stack.callback(process.kill)
        assert any(re.search("Scheduler at|Registered to", line) for line in process.stderr), words


def open_toml(block):
    path = Path("example.toml")
    path.write_text(block, encoding="utf-8")
    (optplace.run if "command" in tomllib.loads(block) else optplace.load)(path)


@each_page
def test_examples_run_and_print_what_is_quoted(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(ROOT / "examples", "examples")
    assert "```" not in prose(page), "a fence that this test cannot read"
    namespace, printed = {}, ""
    with ExitStack() as stack:
        runners = {
            "sh": Shell(stack).run,
            "python": lambda block: exec(compile(block, page.name, "exec"), namespace),
            "toml": open_toml,
            "json": json.loads,
        }
        for language, block in FENCE.findall(read(page)):
            if named := FILE_NAME.match(block):
                Path(named[1]).write_text(block, encoding="utf-8")
            elif language == "text":
                for line in block.splitlines():
                    assert f" {' '.join(line.split())} " in f" {' '.join(printed.split())} "
            else:
                assert language in runners, f"no rule for a block of {language!r}"
                runners[language](block)
                printed = capsys.readouterr().out


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


def links(page):
    found = re.findall(r'\]\(([^)\s]+)\)|src="([^"]+)"', prose(page))
    return [link for link in map("".join, found) if "://" not in link]


@each_page
def test_links_anchors_and_paths_resolve(page):
    for link in links(page):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), link
    folders = "|".join([*PACKAGES, "tests", "benchmarks", r"\.ci"])
    for path in re.findall(rf"[` ]((?:{folders})/[\w./]*)[` ]", prose(page)):
        assert (ROOT / path).exists(), path


def test_the_readme_lists_every_page():
    assert {f"docs/{page.name}" for page in PAGES[1:]} - {"docs/index.md"} <= set(links(PAGES[0]))


def test_every_command_is_described():
    text = read(DOCS / "commands.md")
    assert [name for name in COMMANDS if f"`{name}" not in text] == []


def api_tables(heading):
    """The tables of a section of the Python page, as rows of cells of code spans."""
    section = read(DOCS / "python.md").split(f"\n## {heading}\n")[1].split("\n## ")[0]
    return [
        [
            [re.findall("`(.*?)`", cell) for cell in row.split("|")[1:-1]]
            for row in body.splitlines()
        ]
        for body in re.findall(r"^\|-.*\n((?:\|.*\n)+)", section, re.MULTILINE)
    ]


def names(spans):
    return {span.partition("(")[0] for span in spans}


@pytest.mark.parametrize("package", ["optplace", "optplace.cases", "optplace.algorithms"])
def test_the_exports_are_those_described(package):
    (table,) = api_tables(f"`{package}`")
    described = names(span for first, _ in table for span in first)
    assert described == set(importlib.import_module(package).__all__)


def test_the_attributes_of_results_are_those_described():
    results = {
        "list_cases": optplace.list_cases(),
        "flow": optplace.flow("pjm5"),
        "opf": optplace.opf("pjm5"),
        "place": optplace.place("pjm5"),
        "rank": optplace.rank("pjm5"),
        "modes": optplace.modes("wscc9"),
        "tune": optplace.tune("wscc9", pss=2, budget=50),
        "simulate": optplace.simulate("wscc9", fault=6, until=1.2),
        "compare": optplace.compare("place", "pjm5", runs=3, budget=3),
        "bifurcate": optplace.bifurcate("two-bus"),
        "infeed": optplace.infeed(escr=[1, 2]),
    }
    common, further, objects = api_tables("Results")
    shared = names(span for first, _ in common for span in first)
    assert {name: shared | names(spans) for (name,), spans in further} == {
        name: {attribute for attribute in dir(result) if not attribute.startswith("_")}
        for name, result in results.items()
    }
    for expressions, spans in objects:
        for expression in expressions:
            assert names(spans) <= set(dir(eval(expression, {}, results))), expression


def modules_with_examples():
    return [
        ".".join([package, *path.relative_to(ROOT / folder).with_suffix("").parts])
        for folder, package in PACKAGES.items()
        for path in sorted((ROOT / folder).rglob("*.py"))
        if ">>> " in read(path)
    ]


@pytest.mark.parametrize("name", modules_with_examples())
def test_the_examples_in_docstrings(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    failed, attempted = doctest.testmod(importlib.import_module(name.removesuffix(".__init__")))
    assert (failed, attempted > 0) == (0, True)
