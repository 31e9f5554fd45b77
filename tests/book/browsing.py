"""The site's pages, and a way to open them that notices whatever goes wrong in the browser."""

import re
from contextlib import contextmanager
from pathlib import Path

from bs4 import BeautifulSoup
from playwright.sync_api import expect

ROOT = Path(__file__).parents[2]
PAGES = sorted(
    p.relative_to(ROOT).with_suffix(".html").as_posix() for p in ROOT.glob("book/**/*.md")
)
CHAPTERS = [name for name in PAGES if Path(name).name[0].isdigit()]


def copied_cells(site, name):
    page = BeautifulSoup((site / name).read_bytes(), "html.parser")
    return [block.text for block in page.select(".cell_input pre")]


@contextmanager
def visitor(browser, base, width, math=False, **options):
    """Opens pages. The test fails if one logs an error or asks for anything outside the site.

    Typesetting takes most of a page's time, so it is left out unless `math` is set.
    """
    page, faults = browser.new_page(viewport={"width": width, "height": 800}, **options), []
    page.set_default_timeout(120_000)
    page.on("pageerror", lambda error: faults.append(error))
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    page.route(
        re.compile(f"^(?!{re.escape(base)}|blob:)"),
        lambda route: (faults.append(route.request.url), route.abort()),
    )

    if not math:
        page.route("**/tex-chtml.js", lambda route: route.fulfill(content_type="text/javascript"))

    def go(name):
        page.goto(base + name)
        return page

    yield go
    page.close()
    assert faults == [], faults


def settled(page):
    """The page, once its formulas have their final sizes and its scripts have seen them."""
    expect(page.locator("article .math:not(:has(mjx-container))")).to_have_count(0, timeout=90_000)
    page.evaluate("""async () => {
        await window.MathJax?.startup?.promise;
        await document.fonts.ready;
        for (let k = 0; k < 3; k++) await new Promise(requestAnimationFrame);
    }""")
    return page
