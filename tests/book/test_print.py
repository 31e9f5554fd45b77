"""The site on A4 paper, from either theme."""

import re

import pytest
from browsing import CHAPTERS, ROOT, settled, visitor
from playwright.sync_api import expect

WIDTH = 657  # The pixels between the margins of print.css.
DARK_PAGES = [CHAPTERS[3], CHAPTERS[6], "book/problems.html", "book/scorecard.html"]

# The contrast with white paper of each piece of text, as WCAG defines it, where it is below 4.5.
PALE = """() => {
    const linear = (c) => (c <= 0.04045 ? c / 12.92 : ((c + 0.055) / 1.055) ** 2.4);
    const contrast = (colour) => {
        const [r, g, b] = colour.match(/[\\d.]+/g).map((value) => linear(value / 255));
        return 1.05 / (0.2126 * r + 0.7152 * g + 0.0722 * b + 0.05);
    };
    return [...document.querySelectorAll("article *")]
        .filter((node) => [...node.childNodes].some((c) => c.nodeType == 3 && c.data.trim()))
        .filter((node) => node.checkVisibility() && contrast(getComputedStyle(node).color) < 4.5)
        .map((node) => `${getComputedStyle(node).color} ${node.textContent.slice(0, 30)}`);
}"""
CUT = """() => [...document.querySelectorAll(
        "article :is(pre, table, img, mjx-math, div.math mjx-container)"
    )]
    .filter((box) => box.checkVisibility({ visibilityProperty: true }))
    .filter((box) => box.getBoundingClientRect().right > innerWidth + 1
        || (!box.matches("mjx-math") && box.scrollWidth > box.clientWidth + 1))
    .map((box) => `${box.closest("section").id}: ${box.textContent.slice(0, 50)}`)"""
EMPTY = """() => [...document.querySelectorAll("article :is(.cell, .cell_input, .admonition)")]
    .filter((box) => box.offsetHeight && !box.innerText.trim() && !box.querySelector("img"))
    .map((box) => box.textContent.slice(0, 50))"""


@pytest.fixture(
    scope="module",
    params=[(CHAPTERS[1], "light"), *((name, "dark") for name in DARK_PAGES)],
    ids=" ".join,
)
def paper(request, browser, served):
    name, theme = request.param
    with visitor(browser, served, WIDTH, math=True, color_scheme=theme) as go:
        page = settled(go(name))
        expect(page.locator("html")).to_have_attribute("data-theme", theme)
        page.emulate_media(media="print")
        yield settled(page)


def test_the_ink_is_dark(paper):
    assert set(paper.evaluate(PALE)) == set()


def test_no_line_formula_table_or_figure_is_cut(paper):
    assert paper.evaluate(CUT) == []


def test_folds_controls_and_empty_frames_are_left_out(paper):
    unwanted = ".solution, .tag_check, summary, button, input, nav, .figure-files, .headerlink"
    assert paper.locator(unwanted).filter(visible=True).all_inner_texts() == []
    assert paper.evaluate(EMPTY) == []


def test_the_lesson_is_all_there(paper):
    wanted = "h1, h2, img, table, .exercise, .problem, .cell:not(.tag_check, .tag_hide-input)"
    parts = paper.locator(f"article :is({wanted}):not(.solution *, details *)")
    assert parts.count() == parts.filter(visible=True).count() > 5


def test_a_real_print_is_light_takes_what_was_opened_and_leaves_the_screen_as_it_was(
    browser, served
):
    with visitor(browser, served, 1280, math=True, color_scheme="dark") as go:
        page = settled(go(CHAPTERS[2]))
        page.locator(".solution .toggle-button").first.click()
        page.evaluate("""addEventListener("beforeprint", () => {
            const open = document.querySelectorAll(".solution:not(.toggle-hidden), details[open]");
            window.printed = [document.documentElement.dataset.theme, open.length];
        })""")
        pdf = page.pdf(format="A4")
        assert page.evaluate("printed") == ["light", 1]
        assert 3 < len(re.findall(rb"/Type /Page\b", pdf)) < 15
        expect(page.locator("html")).to_have_attribute("data-theme", "dark")
        page.emulate_media(media="print")
        expect(page.locator(".solution:visible")).to_have_count(1)


def test_the_problem_sheet_holds_every_problem_and_no_solution(browser, served):
    sources = (path.read_text(encoding="utf-8") for path in sorted(ROOT.glob("book/[0-9]*.md")))
    numbers = re.findall(r"\{admonition\} Problem (\d+)\.(\d+)", "".join(sources))
    with visitor(browser, served, WIDTH) as go:
        page = go("book/problems.html")
        anchors = page.locator(".problem").evaluate_all("boxes => boxes.map((box) => box.id)")
        assert anchors == [f"problem-{chapter}-{k}" for chapter, k in numbers] != []
        expect(page.locator("article :is(.solution, .cell)")).to_have_count(0)
