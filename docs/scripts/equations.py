"""A hook for MkDocs: TeX between dollars becomes MathML, which browsers draw with no script."""

import re
from html import unescape
from xml.etree.ElementTree import Element, tostring

from latex2mathml.commands import FUNCTIONS
from latex2mathml.converter import convert_to_element
from markdown import Extension, Markdown
from markdown.blockprocessors import BlockProcessor
from markdown.inlinepatterns import InlineProcessor
from mkdocs.config.defaults import MkDocsConfig
from mkdocs.exceptions import PluginError

# The dollars of "$/h" and of "$1 million" neither open nor close an equation.
INLINE = r"(?<![\\$\w])\$(?![\s/$])((?:\\.|[^\\$\x02])+?)(?<!\s)\$(?![\d$])"
DISPLAY = re.compile(r"\$\$\n(.+)\n *\$\$", re.DOTALL)
ENVIRONMENTS = {"align*", "array", "bmatrix", "cases", "matrix", "pmatrix", "vmatrix"}
ARGUMENTS = dict.fromkeys(["mfrac", "mover", "mroot", "msub", "msup", "munder"], 2)


def mathml(tex: str, display: str = "inline") -> str:
    """The MathML of some TeX. The converter lets much pass, so its answer is checked."""
    source = tex.replace("{aligned}", "{align*}")  # the name by which the converter knows it
    source = re.sub(r"\\mathrm\{(\w)\}", r"\\mathrm{{\1}}", source)  # else one letter stays italic
    try:
        _check_source(source)
        math = convert_to_element(source, display=display)
        for element in list(math.iter()):
            _check(element)
            _space_functions(element)
            if element.tag == "mover" and element[-1].tag == "mo":
                element.set("accent", "true")  # else a dot or a bar shrinks
    except Exception as error:  # the converter's errors share no base
        raise PluginError(f"Bad TeX ({str(error) or type(error).__name__}): {tex}") from error
    for element in math.iter():
        element.text = element.text and unescape(element.text)
    return tostring(math, encoding="unicode")


def _check_source(tex: str) -> None:
    opened = []
    for token in re.findall(r"\\(?:begin|end)\{.*?\}|\\.|[{}]", tex):
        if token.startswith(r"\begin") and token[7:-1] not in ENVIRONMENTS:
            raise ValueError(f"unknown {token}")
        if token == "{" or token.startswith(r"\begin"):
            opened.append(token.replace("begin", "end") if token != "{" else "}")
        elif (token == "}" or token.startswith(r"\end")) and (not opened or opened.pop() != token):
            raise ValueError(f"unmatched {token}")
    if opened:
        raise ValueError(f"missing {opened[-1]}")


def _check(element: Element) -> None:
    text = element.text or ""
    if re.match(r"\\.|&$", text) or element.get("linebreak") == "newline":
        raise ValueError(f"cannot set {text or 'a new line outside an environment'}")
    if len(element) < ARGUMENTS.get(element.tag, 0):
        raise ValueError("an argument is missing")


def _space_functions(row: Element) -> None:
    """Set sin, cos and the like apart from the letters beside them, as TeX does."""
    for before, element, after in zip([None, *row], row, [*row[1:], None], strict=False):
        if element.tag == "mi" and f"\\{element.text}" in FUNCTIONS:
            element.tag = "mo"
            for side, beside in (("lspace", before), ("rspace", after)):
                tight = beside is None or beside.tag == "mo" or row.tag not in ("mrow", "mtd")
                element.set(side, "0" if tight else "0.167em")


class _Inline(InlineProcessor):
    def handleMatch(self, m: re.Match[str], data: str) -> tuple[str, int, int]:  # noqa: N802
        return self.md.htmlStash.store(mathml(m[1])), *m.span()


class _Display(BlockProcessor):
    def test(self, parent: Element, block: str) -> bool:
        return re.search(r"^\$\$", block, re.MULTILINE) is not None

    def run(self, parent: Element, blocks: list[str]) -> None:
        block = blocks.pop(0).strip()
        if not (match := DISPLAY.fullmatch(block)):
            raise PluginError(f"$$ needs a line of its own, and blank lines around: {block}")
        html = f'<div class="equation">{mathml(match[1], "block")}</div>'
        parent.append(paragraph := Element("p"))
        paragraph.text = self.parser.md.htmlStash.store(html)


class Equations(Extension):
    def extendMarkdown(self, md: Markdown) -> None:  # noqa: N802
        md.ESCAPED_CHARS.append("$")
        # After code, and before escapes and emphasis.
        md.inlinePatterns.register(_Inline(INLINE, md), "equation", 185)
        md.parser.blockprocessors.register(_Display(md.parser), "equation", 79)


def on_config(config: MkDocsConfig) -> None:
    config.markdown_extensions.append(Equations())
