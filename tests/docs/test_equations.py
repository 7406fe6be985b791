"""The site sets TeX as MathML, leaves other dollars alone, and refuses what it cannot set."""

import pytest

pytestmark = pytest.mark.slow


@pytest.fixture
def html():
    markdown, _, _ = map(pytest.importorskip, ("markdown", "mkdocs", "latex2mathml"))
    from equations import Equations

    return lambda text: markdown.markdown(text, extensions=[Equations()])


@pytest.mark.parametrize(
    "text",
    [
        "From 8208.52 $/h to 6630.28 $/h, in $/MWh ($/kVA).",
        "It saves $1 million, for $0.5 million.",
        "From $5-$10, or a price in $ alone.",
    ],
)
def test_a_dollar_in_prose_stays_text(html, text):
    assert html(text) == f"<p>{text}</p>"


def test_code_and_escaped_dollars_stay_text(html):
    assert html(r"`$x$` and \$y\$") == "<p><code>$x$</code> and $y$</p>"


def test_an_equation_stands_among_prices(html):
    page = html(r"In $/h, $a_i^* < b_j^*$ costs $5.")
    assert page.startswith("<p>In $/h, <math")
    assert page.endswith("</math> costs $5.</p>")
    assert (page.count("<msubsup>"), page.count("<mo>&lt;</mo>")) == (2, 1)


def test_aligned_equations_are_rows(html):
    page = html("$$\n\\begin{aligned}\na &= b \\\\\nc &= \\mathrm{d}\n\\end{aligned}\n$$")
    assert page.startswith('<div class="equation"><math')
    assert (page.count("<mtr>"), page.count("<mtd")) == (2, 4)
    assert '<mi mathvariant="normal">d</mi>' in page


@pytest.mark.parametrize(
    "text",
    [
        r"$\thetta$",
        r"$\frac{a}$",
        "${a$",
        "$a}$",
        "$x^$",
        "$a & b$",
        r"$a \\ b$",
        r"$\left( a$",
        r"$\begin{lost} a \end{lost}$",
        r"$\begin{cases} a$",
        "$$a$$",
        "Text\n$$\na\n$$",
    ],
)
def test_bad_tex_stops_the_build(html, text):
    from mkdocs.exceptions import PluginError

    with pytest.raises(PluginError):
        html(text)
