"""A hook for MkDocs: the README is the home page, and linked files outside docs/ are copied in."""

import posixpath
import re
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files

ROOT = Path(__file__).resolve().parents[2]
# Code is matched first, so that nothing in it is taken for a link.
LINK = re.compile(
    r'^```.*?^```$|`[^`\n]*`|(?:(?<=\]\()|(?<=src="))([^\s)"#:]+)(?=[)"#])',
    re.MULTILINE | re.DOTALL,
)


def on_files(files: Files, config: MkDocsConfig) -> None:
    for page in files.documentation_pages():
        text = _relinked(f"docs/{page.src_uri}", files, config)
        if page.src_uri == "index.md":  # the README stands for all before its first section
            text = _relinked("README.md", files, config) + text[text.index("\n## ") :]
        page.content_string = text


def _relinked(source: str, files: Files, config: MkDocsConfig) -> str:
    """The text of a page, with each link leading to where its target is on the site."""

    def on_site(link: re.Match[str]) -> str:
        if not link[1]:
            return link[0]
        path = posixpath.normpath(posixpath.join(posixpath.dirname(source), link[1]))
        if path == "README.md":
            return "index.md"
        if path.startswith("docs/") and not path.startswith("docs/scripts/"):
            return path.removeprefix("docs/")
        uri = f"repository/{path}".replace("/.", "/")  # MkDocs leaves hidden folders out
        if not posixpath.splitext(uri)[1]:
            uri += ".txt"  # so that a browser shows it
        if (ROOT / path).is_file() and not files.get_file_from_path(uri):
            files.append(File.generated(config, uri, abs_src_path=str(ROOT / path)))
        return uri

    return LINK.sub(on_site, (ROOT / source).read_text(encoding="utf-8"))
