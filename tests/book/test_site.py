"""The built site: its files, and its behaviour in a real browser."""

import ast
import doctest
import re
import subprocess
import sys
import zipfile
import zlib
from pathlib import Path
from string import ascii_uppercase
from urllib.parse import urljoin
from xml.etree import ElementTree

import pytest
from browsing import CHAPTERS, PAGES, ROOT, settled, visitor
from bs4 import BeautifulSoup
from playwright.sync_api import expect

from book.bookhooks import checks, formulas


@pytest.fixture(scope="module")
def parsed(site):
    return {name: BeautifulSoup((site / name).read_bytes(), "html.parser") for name in PAGES}


def test_every_figure_of_the_paper_appears_once_with_alt_text(parsed):
    figures = [figure for page in parsed.values() for figure in page.select("figure")]
    labels = [figure["id"] for figure in figures if figure["id"].startswith("paper-figure")]
    assert labels == [f"paper-figure-{k}" for k in range(1, 15)]
    assert all(len(figure.img["alt"].split()) > 8 and figure.figcaption for figure in figures)


def test_every_figure_is_shown_and_offered_as_a_vector_file(site, parsed):
    pictures = [(name, image) for name in PAGES for image in parsed[name].select(".cell img")]
    assert len(pictures) > 30
    for name, image in pictures:
        svg, *others = (site / urljoin(name, a["href"]) for a in image.parent.select("a[download]"))
        assert svg == site / urljoin(name, image["src"])
        assert re.fullmatch(r"\w+(-+\w+)+\.svg", svg.name) and len(svg.name) < 80
        assert ElementTree.parse(svg).find(".//{*}path") is not None
        for pdf in (path.read_bytes() for path in others):
            assert pdf.startswith(b"%PDF") and b"/FontFile2" in pdf and b"/Type3" not in pdf
    files = [image["src"].rpartition("/")[2] for _, image in pictures]
    assert len(set(files)) == len(files)


def test_a_page_and_its_pictures_are_light(site, parsed):
    for name in PAGES:
        files = [name, *(urljoin(name, image["src"]) for image in parsed[name].select("img"))]
        assert sum(len(zlib.compress((site / file).read_bytes())) for file in files) < 400e3, name


def test_the_appendices_are_lettered(parsed):
    appendices = [page for name, page in parsed.items() if "appendices" in name]
    letters = [page.select_one("article h1").text[0] for page in appendices]
    assert sorted(letters) == list(ascii_uppercase[: len(appendices)])
    for letter, page in zip(letters, appendices, strict=True):
        assert len(page.select("article :is(h1, h2, h3) .section-number")) == 1
        numbered = page.select(".eqno, .proof .caption-number")
        assert numbered and all(re.search(rf"\b{letter}\.\d", n.text) for n in numbered)


def test_every_chapter_is_a_whole_lesson(parsed):
    for name in CHAPTERS:
        page = parsed[name]
        assert page.select("#summary"), name
        assert (
            len(page.select(".solution.dropdown:has(.cell)")) == len(page.select(".exercise")) >= 4
        )
        assert page.select(f"a[href$='{Path(name).stem}.ipynb']"), name


def test_every_check_is_folded_under_its_claim(parsed):
    cells = [cell for page in parsed.values() for cell in page.select(".cell.tag_check")]
    assert len(cells) > len(CHAPTERS)
    for cell in cells:
        claim = checks.split(cell.select_one("details:not([open]) pre").text)[0]
        assert cell.select_one("summary .collapsed").text == f"Checked: {claim}"


def test_source_links_lead_to_the_definition_and_back(site, parsed):
    api, pages = parsed["book/reference/api.html"], {}
    for signature in api.select("dl.py:not(.attribute) > dt[id]"):
        link = signature.select_one("a:has(.viewcode-link)")
        assert link, signature["id"]
        path, anchor = link["href"].split("#")
        if path not in pages:
            pages[path] = BeautifulSoup(
                (site / "book/reference" / path).read_bytes(), "html.parser"
            )
        block = pages[path].find(id=anchor)
        assert re.search(rf"(def|class) {signature['id'].split('.')[-1]}\b", block.text)
        assert block.select_one(".viewcode-back")["href"].endswith(f"api.html#{signature['id']}")
    assert len(pages) > 5


def test_a_formula_links_to_the_source_of_its_function(site, parsed):
    source = BeautifulSoup((site / formulas.SOURCE_PAGE).read_bytes(), "html.parser")
    for function in formulas.functions():
        assert f"def {function}(" in source.find(id=function).text
    links = [(name, link) for name, page in parsed.items() for link in page.select(".paper-source")]
    assert len(links) > 10
    for name, link in links:
        assert urljoin(name, link["href"]) == f"{formulas.SOURCE_PAGE}#{link.text}"


def test_a_link_to_an_unknown_formula_fails_the_build(tmp_path):
    (tmp_path / "conf.py").write_text(
        "from book.bookhooks.formulas import PaperRole\n"
        "def setup(app): app.add_role('paper', PaperRole())"
    )
    (tmp_path / "index.rst").write_text(":paper:`weights` :paper:`wieghts` :paper:`_sum`")
    command = [sys.executable, "-m", "sphinx", "-W", "--keep-going", tmp_path, tmp_path / "out"]
    build = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert build.returncode
    assert re.findall(r"has no function '(\w+)'", build.stderr) == ["wieghts", "_sum"]


def test_pages_are_small_and_hold_no_assignment_solutions(site):
    assert max(path.stat().st_size for path in site.rglob("*.html")) < 3e6
    for path in site.rglob("*"):
        if path.suffix in (".html", ".md", ".ipynb"):
            assert b"def safe_weights" not in path.read_bytes(), path


@pytest.fixture(params=["server on a desktop", "file on a phone"])
def visit(request, browser, site, served):
    base, width = (f"{site.as_uri()}/", 375) if "phone" in request.param else (served, 1280)
    with visitor(browser, base, width) as go:
        yield go


@pytest.fixture(scope="module")
def typeset(browser, site):
    with visitor(browser, f"{site.as_uri()}/", 1280, math=True) as go:
        yield lambda name: settled(go(name))


def test_every_page_renders_its_math_and_fits_a_desktop_and_a_phone(typeset):
    for name in (*PAGES, "_modules/fhstab/formulas.html"):
        page = typeset(name)
        assert page.locator("mjx-merror").count() == 0, name
        assert page.evaluate("[...document.images].every((image) => image.naturalWidth)"), name
        assert page.locator(".math .scrolls, .math.scrolls").all_text_contents() == [], name
        prose = "".join(page.locator("article :is(p, td)").all_text_contents())
        assert not re.search(r"\{(glue|eq|doc|cite|prf|paper)\b[^}]*\}`(?!name)|\$", prose), name
        fits = "document.documentElement.scrollWidth <= innerWidth"
        assert page.evaluate(fits), name
        page.set_viewport_size({"width": 375, "height": 800})
        assert settled(page).evaluate(fits), name
        page.goto("about:blank")  # Or the browser would lay the page out once more.
        page.set_viewport_size({"width": 1280, "height": 800})


def test_explorers_respond_to_keyboard_and_mouse(visit, parsed):
    seen = 0
    for name in (name for name in CHAPTERS if parsed[name].select(".explorer")):
        for explorer in visit(name).locator(".explorer").all():
            seen += 1
            picture, link = explorer.locator("img"), explorer.get_by_role("link")
            for slider in explorer.locator("input").all():
                slider.press("Home")
                first, alt = picture.get_attribute("src"), picture.get_attribute("alt")
                slider.press("ArrowRight")
                label, value = map(slider.get_attribute, ("aria-label", "aria-valuetext"))
                assert picture.get_attribute("src") != first
                assert f"{label} = {value}" in picture.get_attribute("alt") != alt
                assert link.get_attribute("href") == picture.get_attribute("src")
                expect(picture).not_to_have_js_property("naturalWidth", 0)
                slider.click(position={"x": 2, "y": 8})
                assert picture.get_attribute("src") == first
    assert seen >= 5


def test_search_finds_a_chapter(visit):
    page = visit("book/index.html")
    page.keyboard.press("ControlOrMeta+k")
    page.keyboard.type("witness")
    page.keyboard.press("Enter")
    expect(page.locator("ul.search a", has_text="Backward instability").first).to_be_visible()


@pytest.mark.parametrize("part", ["Figure 9", "figure 1", "Lemma 2"])
def test_search_finds_a_part_of_the_paper_in_the_map(part, browser, served):
    with visitor(browser, served, 1280) as go:
        page = go(f"search.html?q={part}")
        page.locator("ul.search a").first.click()
        page.wait_for_url("**/paper-map.html#*")
        expect(page.locator("td:has(:target)")).to_contain_text(f"{part},", ignore_case=True)


def test_the_menu_leads_to_a_chapter(visit):
    page = visit("book/index.html")
    if page.viewport_size["width"] < 600:
        page.locator(".primary-toggle:visible").click()
    page.locator(".bd-docs-nav a:visible", has_text="Backward instability").click()
    page.wait_for_url("**/06-backward-instability.html")
    expect(page.locator("article h1")).to_contain_text("Backward instability")


@pytest.mark.parametrize(("width", "press"), [(1280, "click"), (390, "tap")])
def test_any_place_in_a_solutions_title_opens_it_and_no_other(width, press, browser, served):
    with visitor(browser, served, width, has_touch=press == "tap") as go:
        page = go(CHAPTERS[1])
        titles = page.locator(".solution > .admonition-title")
        opened = page.locator(".solution:not(.toggle-hidden) > .admonition-title")
        titles.nth(1).evaluate("""(title) => title.insertAdjacentHTML(
            "afterbegin", "<code><span>code in a title</span></code>")""")
        for k, across in enumerate([0.02, 0.12, 0.3, 0.5, 0.75, 0.96]):
            title = titles.nth(k % titles.count())
            box = title.bounding_box()
            place = {"x": across * box["width"], "y": box["height"] / 2}
            for expected in ([title.text_content()], []):
                getattr(title, press)(position=place)
                expect(opened).to_have_text(expected)
        assert "#" not in page.url and titles.locator("a").count() == 0


def test_the_tab_key_passes_over_formulas(typeset):
    formulas = typeset(CHAPTERS[1]).locator("mjx-container")
    stops = formulas.evaluate_all("all => all.map((formula) => formula.tabIndex)")
    assert len(stops) > 100 and set(stops) == {-1}


def test_an_address_with_a_stray_percent_sign_stops_no_script(browser, served):
    with visitor(browser, served, 390) as go:
        expect(go("book/scorecard.html#50%").locator("table.cards").first).to_be_visible()


# The contrast, as WCAG defines it, of each element's text with the nearest ground that is painted.
CONTRASTS = """(elements) => elements.map((element) => {
    const numbers = (colour) => colour.match(/[\\d.]+/g).map(Number);
    const linear = (c) => (c <= 0.04045 ? c / 12.92 : ((c + 0.055) / 1.055) ** 2.4);
    const light = (colour) => {
        const [r, g, b] = numbers(colour).map((value) => linear(value / 255));
        return 0.2126 * r + 0.7152 * g + 0.0722 * b + 0.05;
    };
    const ground = (box) => {
        const colour = getComputedStyle(box).backgroundColor;
        return numbers(colour)[3] === 0 ? ground(box.parentElement) : colour;
    };
    const ratio = light(getComputedStyle(element).color) / light(ground(element));
    return Math.max(ratio, 1 / ratio);
})"""


@pytest.mark.parametrize("theme", ["light", "dark"])
def test_the_words_around_a_figure_can_be_read(theme, browser, served):
    with visitor(browser, served, 1280, color_scheme=theme) as go:
        words = go(CHAPTERS[2]).locator(
            ".figure-files, .figure-files a, .explorer :is(span, output)"
        )
        assert min(words.evaluate_all(CONTRASTS)) >= 4.5


def test_a_check_opens(visit):
    check = visit(CHAPTERS[0]).locator(".tag_check").first
    expect(check.locator("pre")).to_be_hidden()
    check.locator("summary").click()
    expect(check.locator("pre")).to_contain_text("assert")
    expect(check.locator("pre")).to_be_visible()


def test_a_screen_reader_names_each_fold_by_its_own_words(typeset):
    page = typeset(CHAPTERS[0])
    tree = page.context.new_cdp_session(page).send("Accessibility.getFullAXTree")["nodes"]
    folds = [
        node["name"]["value"].strip()
        for node in tree
        if any(state["name"] == "expanded" for state in node.get("properties", []))
    ]
    claims = page.locator(".tag_check:not(.solution *) summary").all_inner_texts()
    assert [name for name in folds if name.startswith("Checked:")] == list(map(str.strip, claims))
    solutions = {name for name in folds if name.startswith("Solution to Exercise 1.")}
    assert len(solutions) == page.locator(".solution").count() and claims
    assert "Show the code" in folds and not [name for name in folds if "hidden content" in name]


def test_the_copy_button_gives_code_that_runs(browser, served):
    permissions = ["clipboard-read", "clipboard-write"]
    with visitor(browser, served, 1280, permissions=permissions) as go:

        def copy(block):
            block.hover()
            block.locator("button.copybtn").click()
            return block.page.evaluate("navigator.clipboard.readText()")

        recipes = go("book/reference/recipes.html").locator("article .highlight", has_text=">>>")
        assert recipes.count() > 5
        for recipe in recipes.all():
            examples = doctest.DocTestParser().get_examples(recipe.locator("pre").text_content())
            code = "".join(example.source for example in examples)
            assert ast.dump(ast.parse(copy(recipe))) == ast.dump(ast.parse(code))
        entries = copy(go("book/index.html").locator("#how-to-cite .highlight"))
        assert entries.strip() == (ROOT / "CITATION.bib").read_text(encoding="utf-8").strip()
        cell = go(CHAPTERS[0]).locator(".tag_experiment .cell_input .highlight").first
        assert copy(cell).strip() == cell.locator("pre").text_content().strip()


def test_a_figure_and_a_notebook_are_saved_under_their_names(visit, site):
    page = visit(CHAPTERS[2])
    figure, notebook = page.locator("#paper-figure-2"), f"{Path(CHAPTERS[2]).stem}.ipynb"

    def assert_saves(link, path):
        with page.expect_download() as started:
            link.click()
        assert started.value.suggested_filename == path.name
        assert started.value.path().read_bytes() == path.read_bytes()

    assert_saves(figure.get_by_role("link", name="SVG"), site / "figures/03-paper-figure-2.svg")
    assert_saves(figure.get_by_role("link", name="PDF"), site / "figures/03-paper-figure-2.pdf")
    page.locator(".dropdown-download-buttons > button").click()
    assert_saves(page.get_by_role("link", name=".ipynb"), site / "_sources/book" / notebook)


def test_the_front_page_and_the_menu_offer_the_downloads(browser, served):
    page = browser.new_page()

    def names_in(link):
        with page.expect_download() as started:
            link.click()
        with zipfile.ZipFile(started.value.path()) as archive:
            return [Path(name).name for name in archive.namelist()]

    page.goto(f"{served}book/index.html")
    assert "formulas.py" in names_in(page.get_by_role("link", name="wheel"))
    archive = names_in(page.get_by_role("link", name="archive of all notebooks"))
    readme, *notebooks, wheel = archive
    assert readme == "README.md"
    assert notebooks == [f"{Path(name).stem}.ipynb" for name in CHAPTERS]
    expect(page.locator("article")).to_contain_text(f'"./{wheel}[plot]"')
    page.goto(served + CHAPTERS[0])
    page.locator(".dropdown-download-buttons > button").click()
    assert names_in(page.locator(".btn-download-archive-button")) == archive
    page.close()
