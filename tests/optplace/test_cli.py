import io
import json
import logging
import os
import re
import signal
import subprocess
import sys
from contextlib import redirect_stderr, suppress
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path

import pytest

import optplace
from optplace._cli.parse import parse
from optplace._cli.run import run
from optplace._options.commands import COMMANDS
from optplace._options.groups import Printing
from optplace._report.result import Result
from optplace._report.table import Column, Table
from optplace._studies.shared.watch import Interrupted, report_progress

posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX terminals and pipes")


@dataclass(kw_only=True, repr=False)
class Sample(Result):
    command = "place"
    name: str = "north"

    def _keys(self):
        return {"value": 123456.789}

    def _answer(self):
        return [f"The best site in {self.name} costs 123456.79 $/h."]

    def _tables(self):
        columns = [Column("name", "Name of site"), Column("cost", "Cost ($/h)", ".3f")]
        rows = [{"name": self.name, "cost": 987654.321 + step} for step in range(5)]
        return [
            Table("shown", "Ranking", columns, rows, shown=2),
            Table("hidden", "Files only", columns, rows, shown=0),
            Table("empty", "No rows", columns, []),
        ]


@pytest.fixture
def cli(capsys):
    def call(line):
        out = io.StringIO()
        return run(line.split(), out), out.getvalue(), capsys.readouterr().err

    return call


@pytest.fixture
def replace(monkeypatch):
    return lambda name, function: monkeypatch.setitem(vars(optplace), name, function)


def raising(error):
    def study(**_):
        raise error

    return study


def python(*words, **options):
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | options
    return subprocess.run([sys.executable, *words], text=True, check=False, timeout=60, **options)


@pytest.mark.parametrize("name", COMMANDS)
def test_help_has_every_option_and_an_example_that_parses(cli, name):
    status, page, _ = cli(f"{name} --help")
    assert status == 0
    assert name in cli("--help")[1]
    for option in (COMMANDS[name].options.fields() | Printing.fields()).values():
        assert option.flag in page
    program, *words = page.splitlines()[-1].split()
    assert (program, parse(words)[0]) == ("optplace", name)


def test_help_loads_nothing_heavy():
    done = python("-X", "importtime", "-m", "optplace", "place", "--help")
    loaded = set(re.findall(r"\| +(\w+)", done.stderr))
    assert "--count" in done.stdout
    assert "optplace" in loaded
    assert not loaded & {"numpy", "scipy", "pydantic", "pyomo", "casadi"}


def test_developers_tools_load_only_when_used():
    script = (
        "import sys, optplace._cli\n"
        "assert optplace._cli.main() == 0\n"
        "assert not {'numpy.testing._private', 'numpy.f2py.f2py2e'} & set(sys.modules)\n"
        "from numpy.testing import assert_equal\n"
        "assert_equal(1, 1)"
    )
    done = python("-c", script, "opf", "pjm5")
    assert done.returncode == 0, done.stderr


def test_version(cli):
    assert cli("--version") == (0, f"optplace {version('optplace')}\n", "")


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("opf x --json --quiet", {}),
        ("opf x --at 1-2 --at 3-4 --verbose", {"at": ["1-2", "3-4"], "verbose": True}),
        ("place x --seed 0 --series-max=0", {"seed": 0, "series_max": 0.0}),
        ("place --candidates 1-2,3-4 x", {"candidates": "1-2,3-4"}),
    ],
)
def test_only_what_was_given_is_passed_on(cli, replace, line, expected):
    calls = []
    replace(line.split()[0], lambda **given: calls.append(given) or Sample(warnings=[]))
    assert cli(line)[0] == 0
    assert calls == [{"case": "x"} | expected]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("plaec ieee30", "Did you mean 'place'"),
        ("place", "CASE"),
        ("place ieee30 --cuont 2", "--count"),
        ("place ieee30 --count two", "--count"),
        ("place ieee30 extra", "extra"),
        ("--count 2", "Expected a command"),
        ("opf iee30", "ieee30"),
        ("opf missing.m", "missing.m"),
    ],
)
def test_bad_input_exits_with_2(cli, line, cause):
    status, out, err = cli(line)
    assert (status, out) == (2, "")
    assert cause in err
    status, out, _ = cli(f"{line} --json")
    assert status == 2
    assert cause in json.loads(out)["error"]


@pytest.mark.parametrize(
    ("error", "expected", "message"),
    [
        (optplace.NoSolution("Line 1-2 binds."), 3, "Line 1-2 binds."),
        (KeyboardInterrupt(), 130, "Interrupted."),
        (KeyError("x"), 1, "Unexpected KeyError: 'x'"),
    ],
)
def test_failures_give_a_status_and_one_line(cli, replace, error, expected, message):
    replace("opf", raising(error))
    status, out, err = cli("opf x --json")
    assert (status, err) == (expected, f"optplace: {message}\n")
    assert json.loads(out) == {"format": 1, "command": "opf", "warnings": [], "error": message}


def test_a_solvers_remark_on_ctrl_c_is_dropped(cli, replace, caplog):
    def study(**_):
        sys.stderr.write("Before.\n")
        try:
            signal.raise_signal(signal.SIGINT)
        finally:
            sys.stderr.write("WARNING(KeyboardInterruptException)\n")
            logging.getLogger("solver").error("evaluating object as numeric value")

    replace("opf", study)
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        assert cli("opf x") == (130, "", "Before.\noptplace: Interrupted.\n")
        logging.getLogger("solver").error("After.")
        assert caplog.messages == ["After."]
    finally:
        assert signal.signal(signal.SIGINT, handler) is signal.default_int_handler


def test_ctrl_c_is_reported_though_a_solver_had_taken_standard_error(cli, replace):
    def study(**_):
        with redirect_stderr(io.StringIO()):
            signal.raise_signal(signal.SIGINT)

    replace("opf", study)
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        assert cli("opf x") == (130, "", "optplace: Interrupted.\n")
    finally:
        signal.signal(signal.SIGINT, handler)


def test_an_interrupted_search_prints_its_best(cli, replace):
    replace("place", raising(Interrupted(Sample(warnings=[]))))
    status, out, err = cli("place x")
    assert status == 130
    assert "123456.79 $/h" in out
    assert "Interrupted" in err
    answer = json.loads(cli("place x --json")[1])
    assert answer["value"] == 123456.789
    assert "Interrupted" in answer["error"]


def test_quiet_keeps_the_answer_and_warnings(cli, replace):
    replace("place", lambda **_: Sample(warnings=["Areas are ignored."]))
    text = "The best site in north costs 123456.79 $/h.\n\nWarning: Areas are ignored.\n"
    assert cli("place x --quiet") == (0, text, "")


def test_tables_show_their_first_rows():
    text = Sample(warnings=[])._text()
    assert re.findall(r"9876\d+\.\d+", text) == ["987654.321", "987655.321"]
    assert "3 more" in text
    assert "Files only" not in text
    assert "No rows" not in text


def test_no_width_cuts_a_number(monkeypatch):
    class Terminal(io.StringIO):
        def isatty(self):
            return True

    monkeypatch.setenv("TERM", "xterm")
    for width in range(10, 60):
        monkeypatch.setenv("COLUMNS", str(width))
        styled = Sample(warnings=[], name="the far north")._text(stream=Terminal())
        text = re.sub(r"\x1b\[[\d;]*m", "", styled)
        assert {"123456.79", "987654.321", "987655.321"} <= set(text.split())
        assert max(map(len, text.splitlines())) <= width


def test_users_text_stays_text(cli, replace):
    name = "[red]:smile:[/x]\x1b[2J"
    text = Sample(warnings=[name], name=name)._text()
    assert text.count(r"[red]:smile:[/x]\x1b[2J") == 4
    replace("opf", raising(optplace.InputError(name)))
    assert cli("opf x")[2] == "optplace: [red]:smile:[/x]\\x1b[2J\n"


@posix
@pytest.mark.parametrize(
    ("terminal", "option", "drawn"), [(1, "", 1), (1, "--quiet", 0), (0, "", 0)]
)
def test_a_bar_is_drawn_on_a_terminal_only(cli, replace, monkeypatch, terminal, option, drawn):
    def study(**_):
        report_progress("[Trying] sites", 3, 68)
        return Sample(warnings=[])

    replace("place", study)
    monkeypatch.setattr("optplace._cli.progress._FIRST_DRAWN_S", 0)
    monkeypatch.setattr("optplace._cli.progress._TICK_S", 1e-9)
    reader, writer = os.openpty() if terminal else os.pipe()
    with os.fdopen(writer, "w") as stream, monkeypatch.context() as patch:
        patch.setattr(sys, "stderr", stream)
        assert cli(f"place x {option}")[0] == 0
    seen = b""
    with suppress(OSError):  # a terminal ends with an error, not an empty read
        while chunk := os.read(reader, 4096):
            seen += chunk
    os.close(reader)
    assert (b"[Trying] sites" in seen and b"3/68" in seen) if drawn else not seen


def test_cases(cli):
    listed = {case["name"]: case for case in json.loads(cli("cases --json")[1])["cases"]}
    assert list(listed) == list(optplace.list_cases())
    assert [listed["ieee30"][key] for key in ("buses", "generators", "branches")] == [30, 6, 41]
    assert re.search(r"ieee118 +118 +54 +186", cli("cases")[1])


def test_the_solvers_log_stays_out_of_the_json():
    done = python("-m", "optplace", "opf", "pjm5", "--json", "--verbose")
    assert json.loads(done.stdout)["value"] == pytest.approx(17551.8908, rel=1e-5)
    assert "Ipopt" in done.stderr


def test_place_prints_the_best_site(cli):
    status, out, err = cli("place pjm5")
    assert (status, err) == (0, "")
    assert "14999.55 $/h" in out
    assert "1-5" in out


@posix
def test_a_closed_pipe_is_no_error():
    reader, writer = os.pipe()
    os.close(reader)
    done = python("-m", "optplace", "--help", stdout=writer)
    os.close(writer)
    assert (done.returncode, done.stderr) == (0, "")


@posix
@pytest.mark.parametrize("stream", ["stdout", "stderr"])
def test_a_stream_that_cannot_be_written_keeps_the_status(stream):
    with Path(os.devnull).open(encoding="utf-8") as read_only:
        done = python("-m", "optplace", "plaec", "--json", **{stream: read_only})
    assert done.returncode == 2
    assert "Did you mean" in (done.stdout or done.stderr)


def test_a_terminal_that_lacks_a_character_gets_its_code():
    script = (
        "import sys, optplace, optplace._cli\n"
        "cases = optplace.list_cases()\n"
        "cases.warnings.append('\\u03a9')\n"
        "optplace.list_cases = lambda: cases\n"
        "sys.exit(optplace._cli.main())"
    )
    done = python("-c", script, "cases", env=os.environ | {"PYTHONIOENCODING": "ascii"})
    assert (done.returncode, done.stderr) == (0, "")
    assert "Warning: \\u03a9" in done.stdout
    assert done.stdout.count("\\u") == 1


@pytest.mark.parametrize("name", ["cases.Upfc", "algorithms.trace"])
def test_a_public_module_needs_no_import_of_its_own(name):
    assert python("-c", f"import optplace; optplace.{name}").returncode == 0
