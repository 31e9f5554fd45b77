"""Students' Markdown and TeX become HTML that can do nothing."""

import re

import pytest
from bs4 import BeautifulSoup
from hypothesis import given, settings
from hypothesis import strategies as st

from tools.course.masters import masters
from tools.course.typeset import prose, typeset


def page(source):
    return BeautifulSoup(typeset(source), "html.parser")


@pytest.mark.parametrize(
    "source",
    [
        r"$a_1 * b_2 * c < d$",
        r"\(a < d\)",
        "$$\na < d\n$$",
        r"\[a < d\]",
        "\\begin{align*}\na &< d \\\\ b &= c\n\\end{align*}",
        "$$\\begin{aligned} a &< d \\end{aligned}$$",
    ],
)
def test_each_way_of_writing_a_formula(source):
    (math,) = page(f"So {source} holds.").find_all("math")
    assert "<" in math.text and "&" not in math.text and "\\" not in math.text


@pytest.mark.parametrize(
    "source",
    [
        "$x^$",
        "$5\n\nor $6",
        "$5 or $6",
        r"$\def\a{\a\a}\a$",
        "[a]: b",
        "<b>a</b>",
        r"$$x = 1 \\ 2y = 3$$",
        r"\begin{eqnarray} a &=& b \end{eqnarray}",
        r"\begin{gather} a = 1 \\ 2b = 3 \end{gather}",
        r"\begin{align} a &= 1 \\[2pt] b &= 3 \end{align}",
        r"$\cancel{x} y$",
        r"$\color{red} x$",
        r"$\mathbb{RZ}$",
        r"$\unknown{x}$",
        r"$\frac{a}$",
        r"$\binom52 = 10$",
        r"$\sqrt23$",
        r"$\text{if $ $ is}$",
        "$50% of x$",
        r"$a \not< b$",
        r"$a \not\le b$",
        r"$\overline{x+y}$",
        r"$0.\overline{12}$",
        r"$\underline{x+y}$",
        r"$\widehat{xyz}$",
        r"$\overrightarrow{AB}$",
        r"$\xrightarrow{t \to x}$",
        r"$\llap{x}y$",
        "2*3*4",
        "x**2 + y**2",
        "(a + b)*(c + d)*-1 or |x|*|y|*.5",
    ],
)
def test_what_cannot_be_typeset_is_shown_as_typed(source):
    assert page(source).text.split() == source.split()


def test_stars_around_words_are_emphasis_and_between_formulas_are_kept():
    shown = page("**So** (*by* 2*3*4), **$a$**: $b$*$c$*$d$")
    assert [tag.text for tag in shown.find_all(["strong", "em"])] == ["So", "by", "a"]
    assert shown.text == "So (by 2*3*4), a: b*c*d\n"


def test_common_formulas_are_typeset():
    assert (
        page(r"$\mathbb R, \mathcal O(50\%), \frac12, \binom{52}{5}$").text == "ℝ,𝒪(50%),12,(525)\n"
    )
    assert page(r"$a \not= b \not\in \overline{x} \tilde\Lambda$").text == "a≠b∉x―Λ~\n"
    assert page(r"$\underbrace{x + y}_{z}$").munder
    rows = page(r"\begin{align} x &= 1 \\ 2y &= 3 \end{align}").find_all("mtr")
    assert [row.text for row in rows] == ["x=1", "2y=3"]


TEX = ["x", "y", "7", "23", "+", "^", "_", "{", "}", "&", "%", "'", r"\\", r"\frac", r"\sqrt"]
TEX += [r"\over", r"\text{x}", r"\left(", r"\right)", r"\limits", r"\hat", r"\displaystyle"]


@settings(max_examples=300)
@given(
    st.lists(st.sampled_from(TEX), min_size=1, max_size=6),
    st.sampled_from(["", "aligned", "cases", "pmatrix", "gather", "equation"]),
)
def test_a_formula_loses_no_letter_digit_or_line_break(pieces, environment):
    tex = " ".join(pieces)
    wrapped = rf"\begin{{{environment}}} {tex} \end{{{environment}}}" if environment else tex
    shown = page(f"$${wrapped}$$")
    if not shown.math:
        assert shown.text == f"$${wrapped}$$\n"
        return
    wanted = re.findall(r"[xy\d+]", re.sub(r"\\[a-z]+", "", tex))
    assert sorted(re.findall(r"[xy\d+]", shown.text)) == sorted(wanted)
    assert r"\\" not in pieces or shown.mtable


@pytest.mark.parametrize(
    "reference",
    [
        "![image.png](attachment:3f2a-b1.png)",
        "![photo (1).jpg](<attachment:photo (1).jpg>)",
        '<img src="attachment:image.png" width="400">',
    ],
)
def test_a_pasted_photo_hides_its_markup_only_if_it_is_shown(reference):
    def text(shown):
        cell = {"source": f"See {reference} (above).", "shown": shown}
        return BeautifulSoup(prose(cell), "html.parser").text.strip()

    assert text([{"image": "data:image/png;base64,"}]) == "See [picture] (above)."
    assert text([]) == f"See {reference} (above)."


def test_code_holds_no_formulas():
    assert page("`$a$` and \\$b\\$").text == "$a$ and $b$\n"


def test_every_formula_of_the_assignments_is_typeset():
    for master in masters().values():
        for cell in master.cells:
            if cell.cell_type == "markdown":
                assert not set(page(cell.source).text) & set("$\\"), cell.source


PIECES = ["$", "$$", "\n", "`", "~~~", "}", "{", '"', "<script>", "&#60;img src=x&#62;", "[a](b)"]
PIECES += [
    r"$\text{<img src=x>}$",
    r"$\href{javascript:a}{b}$",
    r"$\style{color:red}{a}$",
    "![a](b)",
]


@settings(max_examples=300)
@given(st.lists(st.sampled_from(PIECES), max_size=6))
def test_nothing_runs_loads_or_links(pieces):
    for tag in page("".join(pieces)).find_all():
        assert tag.name in ("p", "pre", "code", "s") or tag.name.startswith("m")
        assert not {"href", "src", "style"} & tag.attrs.keys()
