"""Each kind of report opens whole in a browser, with no error and no request."""

import re
import shutil
from dataclasses import replace

import pytest

import optplace
from optplace._report.page import report_files
from optplace._report.report import Report
from optplace._report.table import Column, Table
from reports import KINDS, command_of, page_of, studied

pytestmark = pytest.mark.slow

NAME = "<script> =1+1 [red] $x_$"
# In CSS pixels. A4 is 794 wide, less margins of 18 mm.
VIEWS = {"desktop": ("screen", 1280), "phone": ("screen", 360), "print": ("print", 657)}
# What a reader would have to scroll for, or cannot see at all.
CLIPPED = """() => {
  const width = document.documentElement.clientWidth, faults = [];
  const name = each => each.closest("details")?.querySelector("summary").innerText ?? each.tagName;
  const beyond = (inner, outer) => inner.left < outer.left - 2 || inner.right > outer.right + 2;
  for (const each of document.querySelectorAll("table, td, th, pre, p, h1, dd, figure > svg")) {
    if (each.closest("thead") && !each.checkVisibility()) continue;  // a card names its own cells
    const box = each.getBoundingClientRect(), holder = each.closest(".rows") ?? document.body;
    if (!each.checkVisibility()) faults.push(`hidden: ${name(each)}`);
    else if (beyond(box, {left: 0, right: width}) || beyond(box, holder.getBoundingClientRect())
      || (each.matches("td, th, pre") && each.scrollWidth > each.clientWidth + 1))
      faults.push(`clipped: ${name(each)}`);
  }
  for (const text of document.querySelectorAll("svg text")) {
    const box = text.getBoundingClientRect(), frame = text.closest("svg").getBoundingClientRect();
    if (beyond(box, frame) || box.top < frame.top - 2 || box.bottom > frame.bottom + 2)
      faults.push(`clipped: ${text.textContent}`);
  }
  return [...new Set(faults)];
}"""


@pytest.fixture(scope="module")
def browser():
    api = pytest.importorskip("playwright.sync_api")
    if not (program := shutil.which("chromium")):
        pytest.skip("needs chromium on PATH")
    with (
        api.sync_playwright() as playwright,
        playwright.chromium.launch(executable_path=program) as browser,
    ):
        yield browser


@pytest.fixture
def page(browser):
    with browser.new_page() as page:
        yield page


def faults_of(page, text, folder):
    """By view, what is clipped; and what the browser complained of or asked for."""
    path, faults = folder / "report.html", {}
    path.write_text(text, "utf-8")

    def note(kind, what):
        if what != path.as_uri():
            faults.setdefault(kind, []).append(what)

    page.on("console", lambda message: note("console", message.text))
    page.on("pageerror", lambda error: note("console", error.message))
    page.on("request", lambda request: note("requests", request.url))
    for view, (media, width) in VIEWS.items():
        page.emulate_media(media=media)
        page.set_viewport_size({"width": width, "height": 800})
        page.goto(path.as_uri())
        if media == "screen":  # on paper, nobody can unfold a table
            page.eval_on_selector_all("details", "all => all.forEach(each => each.open = true)")
        for fault in page.evaluate(CLIPPED):
            note(view, fault)
    return faults


@pytest.mark.parametrize("kind", KINDS)
def test_a_report_is_whole_at_every_width(page, kind, tmp_path, tmp_path_factory):
    result, _ = studied(kind, tmp_path_factory.getbasetemp())
    text = page_of(result, figures=True)
    assert faults_of(page, text, tmp_path) == {}
    headings = page.locator("h2").all_inner_texts()
    lead = ["The design"] * (KINDS[kind][0] in ("opf", "place", "tune"))
    lead += ["In service"] * (kind == "critical")  # its case has a UPFC
    assert headings[: len(lead) + 2] == [*lead, "What was studied", "Figures"]
    assert page.locator("pre").inner_text() == command_of(text)
    assert page.locator("script").count() == 0
    assert page.locator("figure > svg").count() > 0 < page.locator("table").count()
    ids = page.eval_on_selector_all("[id]", "all => all.map(each => each.id)")
    assert len(ids) == len(set(ids))
    targets = page.eval_on_selector_all("use", "all => all.map(each => each.href.baseVal.slice(1))")
    assert set(targets) <= set(ids)


def test_odd_and_long_names_stay_text_and_fit(page, tmp_path):
    case = optplace.load("pjm5")
    names = [NAME, '" onclick="x', "W" * 120, "東京" * 20, "Long name " * 12]
    buses = [replace(bus, name=name) for bus, name in zip(case.buses, names, strict=True)]
    text = page_of(optplace.flow(replace(case, name=NAME, buses=buses)), figures=True)
    assert faults_of(page, text, tmp_path) == {}
    assert all(name.strip() in page.locator("main").text_content() for name in names)
    assert page.locator("script, [onclick]").count() == 0


@pytest.mark.parametrize(
    ("pattern", "damage", "found"),
    [
        ("^$", "", set()),
        ("@container", "@unknown", {"desktop", "phone", "print"}),
        ("details::details-content", "nothing", {"print"}),
        ("<main>", "<main><script>1</script>", {"console"}),
        (
            "(?s)<meta http-equiv.*?>",
            '<link rel="stylesheet" href="a.css">',
            {"console", "requests"},
        ),
    ],
    ids=["sound", "never cards", "folded on paper", "an error", "a request"],
)
def test_the_check_finds_each_fault(page, tmp_path, pattern, damage, found):
    columns = [Column(str(n), f"Column {n}", ".4f") for n in range(30)]
    wide = Table("wide", "Wide", columns, [dict.fromkeys(map(str, range(30)), 1.0)] * 20)
    text = report_files(Report("flow", ["An answer."], [], [wide]))["report.html"]
    assert set(faults_of(page, re.sub(pattern, damage, text), tmp_path)) == found


def test_styles_stay_out_of_the_notebook(page):
    notebook = "<h1>a</h1><p>b</p><table><tr><th>c</th><td class=number>d</td></tr></table>"
    styles = """all => all.map(each => ["margin", "padding", "font", "border", "textAlign"].map(
        name => getComputedStyle(each)[name]))"""
    seen = []
    for output in ("", optplace.flow("pjm5")._repr_html_()):
        page.set_content(f"<main>{notebook}</main>{output}")
        seen.append(page.eval_on_selector_all("main *", styles))
    assert seen[0] == seen[1]
