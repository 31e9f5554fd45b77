"""The site on a screen of 390 px."""

import io

import pytest
from browsing import CHAPTERS, PAGES, settled, visitor
from PIL import Image
from playwright.sync_api import expect

from book.bookhooks import scorecard

WIDTH = 390

# Whatever is cut at its right edge, found by its geometry and not by the script under test.
SURVEY = """() => {
    const cut = (box) => box.matches("span.math")
        ? box.querySelector("mjx-math").getBoundingClientRect().width > box.clientWidth + 2
        : box.scrollWidth > box.clientWidth + 1 && getComputedStyle(box).overflowX != "visible";
    const cued = (box) => getComputedStyle(box, "::before").content.includes("scroll");
    const text = (box) => `${box.closest("section").id}: ${box.textContent.slice(0, 50)}`;
    const boxes = [...document.querySelectorAll(
        "article :is(pre, div, table, mjx-container, span.math):not(.math:is(div))"
    )].filter((box) => box.checkVisibility({ visibilityProperty: true }) && box.clientWidth);
    const lesson = "div.math mjx-container:not(#exercises *, #problems *)";
    return {
        formulas: boxes.filter((box) => box.matches(lesson) && cut(box)).map(text),
        cued: boxes.filter(cued).length,
        cutWithoutCue: boxes.filter((box) => cut(box) && !cued(box)).map(text),
        cuedThoughWhole: boxes.filter((box) => cued(box) && !cut(box)).map(text),
    };
}"""


@pytest.fixture(scope="module")
def visit(browser, served):
    with visitor(browser, served, WIDTH, math=True, has_touch=True) as go:
        yield lambda name: settled(go(name))


@pytest.fixture(scope="module")
def surveys(visit):
    appendices = [name for name in PAGES if "appendices" in name]
    names = [*CHAPTERS[:8], appendices[0], "book/paper-map.html", "book/scorecard.html"]
    return {name: visit(name).evaluate(SURVEY) for name in names}


def test_at_most_four_formulas_in_the_lessons_of_chapters_1_to_8_are_too_wide(surveys):
    wide = [f"{name}#{text}" for name in CHAPTERS[:8] for text in surveys[name]["formulas"]]
    assert len(wide) <= 4, "\n".join(wide)


def test_whatever_is_cut_has_a_cue_and_nothing_else_has(surveys):
    assert all(surveys[name]["cued"] for name in CHAPTERS[:8])
    for name, survey in surveys.items():
        assert (survey["cutWithoutCue"], survey["cuedThoughWhole"]) == ([], []), name


def test_the_cues_follow_a_fold_and_the_size_of_the_window(visit):
    page = visit(CHAPTERS[0])
    page.locator(".tag_hide-input summary").first.click()
    page.locator(".solution .toggle-button").first.click()
    expect(page.locator(".tag_hide-input pre.scrolls:visible")).to_have_count(1)
    expect(page.locator(".solution").first.locator("pre").first).to_be_visible()
    assert settled(page).evaluate(SURVEY)["cutWithoutCue"] == []
    page.set_viewport_size({"width": 1400, "height": 800})
    expect(page.locator(".scrolls")).to_have_count(0)
    page.set_viewport_size({"width": WIDTH, "height": 800})


def test_a_long_table_has_a_cue_far_below_its_top(visit):
    page = visit("book/paper-map.html")
    table = page.locator(".pst-scrollable-table-container")
    page.get_by_text("the two binomial sums").scroll_into_view_if_needed()
    box = table.bounding_box()
    assert box["y"] < -1000
    margin = {"x": box["x"] + box["width"] - 12, "y": 300, "width": 12, "height": 200}
    picture = Image.open(io.BytesIO(page.screenshot(clip=margin))).convert("L")
    darkest, lightest = picture.getextrema()
    assert lightest - darkest > 100


def test_every_verdict_of_the_scorecard_is_in_sight(visit):
    cells = visit("book/scorecard.html").locator("article td:last-child")
    edges = cells.evaluate_all(
        "cells => cells.map((cell) => [cell.innerText.trim(), cell.getBoundingClientRect().right])"
    )
    verdicts = [right for text, right in edges if text in scorecard.VERDICTS]
    assert len(verdicts) == scorecard.counts()["claims"] and max(verdicts) <= WIDTH


def test_the_contents_drawer_closes_on_the_section_that_was_chosen(visit):
    page = visit(CHAPTERS[0])
    page.locator(".secondary-toggle:visible").tap()
    page.locator("dialog[open]").get_by_role("link", name="Summary").tap()
    expect(page.locator("dialog[open]")).to_have_count(0)
    expect(page.locator("#summary h2")).to_be_in_viewport()
