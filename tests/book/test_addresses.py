"""Every address of a release still leads to its place.

Each line of data/addresses-VERSION.txt has a page of that release, and then its named anchors.
"""

import json
import re
import zipfile
from functools import cache
from urllib.parse import urljoin

import pytest
from browsing import ROOT, visitor
from playwright.sync_api import expect

import fhstab

RELEASED = [
    line.split()
    for path in sorted(ROOT.glob("tests/data/addresses-*.txt"))
    for line in path.read_text(encoding="utf-8").splitlines()
]


@cache
def read(path):
    """The anchors of a page, and those that it forwards."""
    text = path.read_text(encoding="utf-8")
    moved = re.search(r'id="moved-anchors"[^>]*>(.*?)</script>', text)
    return set(re.findall(r' id="([^"]+)"', text)), json.loads(moved[1]) if moved else {}


def arrives(site, page, anchor):
    present, moved = read(site / page)
    if anchor in present or anchor not in moved:
        return anchor in present
    page, _, anchor = urljoin(page, moved[anchor]).partition("#")
    return anchor in read(site / page)[0]


@pytest.mark.parametrize("line", RELEASED, ids=lambda line: line[0])
def test_a_released_page_keeps_or_forwards_each_anchor(line, site):
    page, *anchors = line
    assert (site / page).exists()
    lost = [anchor for anchor in anchors if not arrives(site, page, anchor)]
    assert not lost, f"add these to RENAMED in book/bookhooks/redirects.py: {lost}"


@pytest.mark.parametrize("origin", ["server", "file"])
def test_a_browser_follows_an_old_address(origin, browser, site, served):
    with visitor(browser, served if origin == "server" else f"{site.as_uri()}/", 1280) as go:
        for old, new in {
            "09b-least-squares.html#exercise-9b-1": "10-least-squares.html#exercise-10-1",
            "10-choosing.html?from=syllabus#summary": "11-choosing.html?from=syllabus#summary",
            "09-accurate-evaluation.html#the-model": "appendices/rounding.html#the-model",
            "reference/instructors.html#a-schedule": "reference/instructors.html#a-four-week-unit",
            "reference/instructors.html?a=1#the-csv": "reference/grading.html?a=1#the-csv",
        }.items():
            page = go(f"book/{old}")
            expect(page).to_have_url(re.compile(f"/book/{re.escape(new)}$"), timeout=60_000)
            expect(page.locator(":target")).to_have_count(1, timeout=60_000)


@pytest.mark.parametrize(
    ("old", "new"), [("09b-least-squares", "10-least-squares"), ("10-choosing", "11-choosing")]
)
def test_the_old_address_of_a_notebook_downloads_the_new_one(old, new, site):
    before, now = (site / "_sources" / "book" / f"{name}.ipynb" for name in (old, new))
    assert before.read_bytes() == now.read_bytes()


def test_the_old_address_of_the_wheel_installs_the_present_code(site):
    """pip refuses a wheel whose name and metadata disagree."""
    old, new = (
        zipfile.Path(site / "downloads" / f"fhstab-{version}-py3-none-any.whl")
        for version in ("1.2.0", fhstab.__version__)
    )
    assert b"\nVersion: 1.2.0" in (old / "fhstab-1.2.0.dist-info/METADATA").read_bytes()
    assert (old / "fhstab/__init__.py").read_bytes() == (new / "fhstab/__init__.py").read_bytes()


@pytest.mark.parametrize("name", ["10-runge-price", "10-window-law"])
def test_the_old_address_of_a_figure_downloads_one(name, site):
    assert (site / "figures" / f"{name}.pdf").read_bytes().startswith(b"%PDF")
    assert b"<svg" in (site / "figures" / f"{name}.svg").read_bytes()
