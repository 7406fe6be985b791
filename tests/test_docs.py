"""The manual is true: its code runs, its answers are printed, and its links and names exist.

docs/scripts/blocks.py gives the rules for a fenced block, and docs/scripts/plots.py for a plot.
"""

import doctest
import importlib
import re

import pytest

import optplace
import plots
from blocks import FENCE, PAGES, ROOT, is_in, run_page
from optplace._options.commands import COMMANDS

pytestmark = pytest.mark.slow

DOCS = ROOT / "docs"
PACKAGES = {
    "optplace": "optplace",
    "cases": "optplace.cases",
    "algorithms": "optplace.algorithms",
    "formulations": "optplace.formulations",
}
# What a page's blocks import or start, beyond optplace's own needs.
OPTIONAL = {"dask ": "distributed", "from pymoo": "pymoo", "import pandapower": "pandapower"}

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def read(page):
    return page.read_text(encoding="utf-8")


def prose(page):
    return FENCE.sub("", read(page))


@each_page
def test_examples_give_what_is_quoted_and_plotted(page):
    assert "```" not in prose(page), "a fence that this test cannot read"
    for start, package in OPTIONAL.items():
        if any(f"\n{start}" in f"\n{block}" for _, block in FENCE.findall(read(page))):
            pytest.importorskip(package)
    outcome = run_page(page)
    assert not outcome.misquoted, "\n".join(outcome.misquoted)
    for path, svg in plots.drawn(page, outcome).items():
        assert plots.labels(read(path)) == plots.labels(svg) != set(), (
            f"{path.name} is out of date: run docs/scripts/plots.py"
        )


def test_a_quote_is_of_whole_words_and_leaves_out_only_what_it_marks():
    printed = "It costs  12.5 $/h, at 2-1.\nNo more."
    true = ["costs 12.5 $/h,", "It costs ... at 2-1.", "... 2-1.", "It ..."]
    false = ["costs 12", "2.5 $/h,", "It at 2-1.", "It ... more.", "... 2-1", "at ... costs"]
    assert [quote for quote in true + false if is_in(quote, printed)] == true


def test_each_plot_is_small_and_belongs_to_one_page():
    files = list(plots.FOLDER.iterdir())
    shown = [f"{name}.svg" for page in PAGES for name in plots.shown(page)]
    assert sorted(path.name for path in files) == sorted(shown)
    assert [path.name for path in files if path.stat().st_size > 80_000] == []


def test_every_walkthrough_has_a_plot():
    assert [page.name for page in DOCS.glob("walkthrough-*") if not plots.shown(page)] == []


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
