"""The manual builds as a site, and works in a browser with no network."""

import inspect
import re
import shutil
import subprocess
import sys
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from importlib import import_module
from threading import Thread

import pytest

import optplace
from blocks import FENCE, PAGES, ROOT

pytestmark = pytest.mark.slow

SOURCES = {page.stem: FENCE.sub("", page.read_text(encoding="utf-8")) for page in PAGES[1:]}
PHONE = {"width": 360, "height": 740}
RAW_MARKUP = re.compile(r"\$\$|\\[a-zA-Z]+|[_^]\{|\$\w*[_^]|^:::|\]\(", re.MULTILINE)
SURVEY = """() => {
    const text = document.querySelector("article").cloneNode(true);
    text.querySelectorAll("code, math").forEach((each) => each.remove());
    const all = (selector) => [...document.querySelectorAll(selector)];
    return {
        prose: text.textContent,
        pictures: all("article img").map((img) => [img.alt, img.naturalWidth]),
        equations: all("article math").map((math) => math.getBoundingClientRect().width),
        displayed: all("article math[display=block]").length,
        width: document.documentElement.scrollWidth,
    };
}"""


def mkdocs_build(root, folder):
    for package in ("material", "mkdocstrings_handlers.python", "latex2mathml"):
        pytest.importorskip(package)
    command = [sys.executable, "-m", "mkdocs", "build", "--strict", "--site-dir", folder]
    return subprocess.run(command, cwd=root, capture_output=True, text=True, check=False)


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    built = mkdocs_build(ROOT, folder := tmp_path_factory.mktemp("site"))
    assert built.returncode == 0, built.stderr
    return folder


@pytest.fixture
def server(site):
    class Quiet(SimpleHTTPRequestHandler):
        def log_message(self, *arguments):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Quiet, directory=site)) as server:
        Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


@pytest.fixture
def tab(site, server):
    """A browser's tab, in which a complaint or a request beyond the site fails the test."""
    api = pytest.importorskip("playwright.sync_api")
    if not (program := shutil.which("chromium")):
        pytest.skip("needs chromium on PATH")
    faults, own = [], (f"{site.as_uri()}/", f"{server}/")

    def check(request):
        if not request.url.startswith(own):
            faults.append(request.url)

    sealed = ["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]
    with (
        api.sync_playwright() as tools,
        tools.chromium.launch(executable_path=program, args=sealed) as browser,
    ):
        tab = browser.new_page()
        tab.on("request", check)
        tab.on("console", lambda message: faults.append(f"{tab.url}: {message.text}"))
        tab.on("pageerror", lambda error: faults.append(f"{tab.url}: {error.message}"))
        yield tab
    assert faults == []


def test_every_page_is_whole_on_a_phone(site, server, tab):
    tab.set_viewport_size(PHONE)
    # The search's worker would index the manual anew on each page.
    tab.add_init_script("window.Worker = class extends EventTarget { postMessage() {} }")
    illustrated, typeset = [], []
    for name, source in SOURCES.items():
        tab.goto(f"{server}/{name}.html")
        seen = tab.evaluate(SURVEY)
        assert seen["width"] <= PHONE["width"], name
        assert not RAW_MARKUP.findall(seen["prose"]), name
        assert all(alt and width for alt, width in seen["pictures"]), name
        assert all(seen["equations"]), name
        assert 2 * seen["displayed"] == len(re.findall(r"^ *\$\$$", source, re.MULTILINE)), name
        illustrated += [name] * bool(seen["pictures"])
        typeset += [name] * bool(seen["displayed"])
    assert len(illustrated) >= 10
    assert len(typeset) >= 5


def test_search_finds_a_page_from_a_server_and_from_disk(site, server, tab):
    for root in (server, site.as_uri()):
        tab.goto(f"{root}/index.html")
        tab.locator(".md-search__input").press_sequentially("operate")
        tab.locator(".md-search-result__link[href*='walkthrough-hvdc']").first.click()
        tab.wait_for_url(f"{root}/walkthrough-hvdc.html*")
        assert "VSC-HVDC link" in tab.locator("article h1").inner_text()


def test_the_navigation_lists_every_page_and_no_link_is_dead(site):
    home = (site / "index.html").read_text(encoding="utf-8")
    listed = re.findall(r'<a href="([\w-]+)\.html" class="md-nav__link', home)
    assert set(listed) == set(SOURCES)
    assert "place ieee30" in re.sub("<.*?>", "", home), "the README is the home page"
    assert not (site / "scripts").exists()
    for name in SOURCES:
        html = (site / f"{name}.html").read_text(encoding="utf-8")
        targets = set(re.findall(r'(?:href|src)="([^":#]+)["#]', html))
        assert [target for target in targets if not (site / target).exists()] == [], name
    copy = site / "repository" / "examples" / "valley.raw"
    assert copy.read_bytes() == (ROOT / "examples" / "valley.raw").read_bytes()


def test_the_reference_has_every_export_and_nothing_private(site):
    html = (site / "python-reference.html").read_text(encoding="utf-8")
    parts = re.split(r'<h\d id="(optplace\.[\w.]+)"', html.split("</article>")[0])
    texts = {
        path: re.sub("<.*?>", "", text) for path, text in zip(parts[1::2], parts[2::2], strict=True)
    }
    exports = {
        f"{package}.{name}"
        for package in ("optplace", "optplace.cases", "optplace.algorithms")
        for name in import_module(package).__all__
    }
    assert set(texts) == exports - {"optplace.cases.load", "optplace.cases.InputError"}
    keywords = list(inspect.signature(optplace.place).parameters)[1:]
    assert [
        key for key in keywords if not re.search(rf"{key}\s+\u2013", texts["optplace.place"])
    ] == []
    # A record's field is public if the manual describes it.
    described = set(re.findall(r"\w+", " ".join(re.findall("`.*?`", "".join(SOURCES.values())))))
    for path, text in texts.items():
        if path.startswith("optplace.cases."):
            assert set(re.findall(r"[(,] ?(\w+)=", text)) <= described, path


def test_dead_links_and_unlisted_pages_fail_the_build(tmp_path):
    for part in ("docs/scripts", "docs/assets"):
        shutil.copytree(ROOT / part, tmp_path / part)
    config = (ROOT / "mkdocs.yml").read_text(encoding="utf-8").split("\nnav:")[0]
    (tmp_path / "mkdocs.yml").write_text(f"{config}\nnav: [index.md]\n", encoding="utf-8")
    faults = ["lost.md", "#lost", "lost.svg", "examples/lost.raw"]
    links = "[a](docs/lost.md) [a](#lost) ![a](docs/lost.svg) [a](examples/lost.raw)"
    for name in ("README.md", "docs/index.md", "docs/unlisted.md"):
        (tmp_path / name).write_text(links if name == "README.md" else "\n## A", encoding="utf-8")
    built = mkdocs_build(tmp_path, tmp_path / "site")
    warnings = "".join(re.findall(r"(?ms)^WARNING.*?(?=^INFO|\Z)", built.stderr))
    assert built.returncode == 1
    assert [fault for fault in [*faults, "unlisted.md"] if fault not in warnings] == []
