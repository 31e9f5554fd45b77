"""Keep the addresses of whatever has moved."""

import json
import shutil
from pathlib import Path
from string import Template
from typing import Any

from tools.moved import MOVED

# A page that has been split, and the pages that hold its other parts under the same anchors.
SPLIT = {
    "book/09-accurate-evaluation": ["book/appendices/rounding"],
    "book/10-least-squares": [
        "book/appendices/least-squares",
        "book/appendices/lower-bounds",
        "book/appendices/rounding",
    ],
    "book/reference/instructors": ["book/reference/grading"],
}

_DENOMINATOR = "book/appendices/rounding#the-extended-denominator"

# For each page, its other former anchors and where they lead: "#anchor" or "page#anchor".
RENAMED = {
    "book/05-lower-bound": {"a-law-for-figure-1": "#a-law-for-the-paper-s-figure-1"},
    "book/10-least-squares": {
        "the-promise-measured": "#a-wide-window-cures-the-growth",
        "a-bound-that-is-true": "#least-squares-bound",
        "the-price": "#what-the-cure-buys",
        "runge-price": "#best-degree",
        "no-rule-does-much-better": "book/appendices/least-squares#nearly-best-proof",
        "the-order-is-unchanged": "book/appendices/least-squares#the-order",
        "equation-growth-factor": "book/05-lower-bound#equation-growth-factor",
        "step-1-the-denominator-is-not-small": _DENOMINATOR,
        "step-2-the-data-give-a-logarithm": _DENOMINATOR,
    },
    "book/11-choosing": {
        "hybrid": "#free-poles",
        "where-the-hybrid-loses": "#the-danger",
        "what-it-gives-up": "#the-danger",
    },
    "book/appendices/least-squares": {"the-upper-bound-for-least-squares": "#upper-bounds"},
    "book/appendices/lower-bounds": {
        "part-a-the-terms-have-one-sign": "#the-terms-have-one-sign",
        "part-b-the-law-from-below": "#the-law-from-below",
    },
    "book/reference/instructors": {"a-schedule": "#a-four-week-unit"},
}

# A figure's former file in figures/, and the one that has taken its place.
FIGURES = {"10-runge-price": "10-best-degree", "10-window-law": "least-squares-window-law"}

# An exercise's label holds the chapter's number, so it has moved too.
_PAGE = Template("""<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<title>This chapter has moved</title>
<link rel="canonical" href="$new.html">
<link rel="icon" href="../_static/icon.svg">
<script>
  const fragment = location.hash.replace("#exercise-$old_number-", "#exercise-$new_number-");
  location.replace("$new.html" + location.search + fragment);
</script>
<noscript><meta http-equiv="refresh" content="0; url=$new.html"></noscript>
<p>This chapter is now at <a href="$new.html">$new.html</a>.</p>
</html>
""")


def _number(name: str) -> str:
    return name.partition("-")[0].lstrip("0")


def _anchors(env: Any, name: str) -> list[str]:
    if name not in env.found_docs:
        return []  # This build leaves the page out.
    elements = env.get_doctree(name).findall(lambda node: hasattr(node, "attributes"))
    return [anchor for element in elements for anchor in element["ids"]]


def forward_anchors(app: Any, name: str, template: str, context: dict[str, Any], tree: Any) -> None:
    """List on a page where its former anchors lead. book.js follows one that the page lacks."""
    places = RENAMED.get(name, {})
    for part in SPLIT.get(name, []):
        places = {anchor: f"{part}#{anchor}" for anchor in _anchors(app.env, part)} | places
    links = {}
    for former, place in places.items():
        page, _, anchor = place.partition("#")
        links[former] = f"{context['pathto'](page) if page else ''}#{anchor}"
    if links:
        app.add_js_file(None, body=json.dumps(links), type="application/json", id="moved-anchors")


def write(app: Any, error: Exception | None) -> None:
    """Redirect each former page. A download cannot redirect, so the file is copied."""
    if error:
        return
    for old, new in FIGURES.items():
        for path in Path(app.outdir, "figures").glob(f"{new}.???"):  # .svg and .pdf
            shutil.copy(path, path.with_stem(old))
    notebooks = Path(app.outdir, "_sources", "book")
    for old, new in MOVED.items():
        if f"book/{new}" not in app.env.found_docs:
            continue  # This build leaves the chapter out.
        page = _PAGE.substitute(new=new, old_number=_number(old), new_number=_number(new))
        Path(app.outdir, "book", f"{old}.html").write_text(page, encoding="utf-8")
        shutil.copy(notebooks / f"{new}.ipynb", notebooks / f"{old}.ipynb")
