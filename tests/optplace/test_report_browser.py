"""Each kind of report opens in a browser with no error and no request."""

import shutil
from dataclasses import replace

import pytest

import optplace
from optplace._report.page import report_files

pytestmark = pytest.mark.slow

NAME = "<script> =1+1 [red] $x_$"
STUDIES = {
    "flow": ("ieee118", {}),
    "opf": ("pjm5", {"device": "b2b", "at": "1-2"}),
    "place": ("pjm5", {"budget": 3, "scale": [1, 0.9]}),
    "rank": ("pjm5", {}),
    "modes": ("wscc9", {}),
    "tune": ("wscc9", {"pss": "2", "budget": 30}),
    "simulate": ("wscc9", {"fault": 7, "until": 2}),
    "compare place": ("pjm5", {"runs": 3, "budget": 3}),
    "compare tune": ("wscc9", {"pss": "2", "runs": 3, "budget": 30}),
    "bifurcate": ("two-bus", {}),
    "infeed": (None, {"escr": [1.5, 2], "tie": "1-2=0.6", "step": "1=0.0005"}),
}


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


@pytest.mark.parametrize("command", STUDIES)
def test_a_report_opens_offline(page, command, tmp_path):
    case, options = STUDIES[command]
    study, *compared = command.split()
    cases = [replace(optplace.load(case), name=NAME)] if case else []
    result = getattr(optplace, study)(*compared, *cases, **options)
    files, path = report_files(result._full_report()), tmp_path / "report.html"
    path.write_text(files["report.html"], "utf-8")
    complaints, requests = [], []
    page.on("console", lambda message: complaints.append(message.text))
    page.on("pageerror", lambda error: complaints.append(error.message))
    page.on("request", lambda request: requests.append(request.url))
    page.goto(path.as_uri())
    assert (complaints, requests) == ([], [path.as_uri()])
    assert (NAME if case else "2 links") in page.locator("main").inner_text()
    assert page.locator("script").count() == 0
    assert page.locator("figure > svg").count() == len(files) - 1 > 0
    ids = page.eval_on_selector_all("[id]", "all => all.map(each => each.id)")
    assert len(ids) == len(set(ids))
    targets = page.eval_on_selector_all("use", "all => all.map(each => each.href.baseVal.slice(1))")
    assert set(targets) <= set(ids)


def test_styles_stay_out_of_the_notebook(page):
    notebook = "<h1>a</h1><p>b</p><table><tr><th>c</th><td class=number>d</td></tr></table>"
    styles = """all => all.map(each => ["margin", "padding", "font", "border", "textAlign"].map(
        name => getComputedStyle(each)[name]))"""
    seen = []
    for output in ("", optplace.flow("pjm5")._repr_html_()):
        page.set_content(f"<main>{notebook}</main>{output}")
        seen.append(page.eval_on_selector_all("main *", styles))
    assert seen[0] == seen[1]
