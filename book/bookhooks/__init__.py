"""The Sphinx extension that turns the executed chapters into a self-contained site."""

import os
import re
import sys
from pathlib import Path
from typing import Any

from . import scorecard

# A kernel sends a picture as JSON between two of these marks.
PICTURE = "<!-- fhstab picture -->"


def _prepare(app: Any, config: Any) -> None:
    # A kernel that had to build the font cache would say so, and any such message is an error.
    import matplotlib.font_manager  # noqa: F401

    # Every kernel starts with startup.py, and finds this package and `booktools` from any folder.
    here = Path(__file__).resolve().parent
    paths = filter(None, (os.environ.get("PYTHONPATH"), str(here.parent)))
    os.environ.update(PYTHONSTARTUP=str(here / "startup.py"), PYTHONPATH=os.pathsep.join(paths))
    os.environ.pop("PYTHONOPTIMIZE", None)  # It would remove every assertion from the checks.
    config.myst_substitutions = scorecard.counts()


def _finish_page(app: Any, name: str, template: str, context: dict[str, Any], tree: Any) -> None:
    from . import links
    from .downloads import install_cell, is_chapter, write_download
    from .notebooks import export

    # Thebe is unused, and its script throws on every page.
    for files in (context["script_files"], context["css_files"]):
        files[:] = [file for file in files if "thebe" not in f"{file.filename}{file.attributes}"]
    if is_chapter(name):
        context["ipynb_source"] = f"{name}.ipynb"
        install = install_cell(app.config.fhstab_wheel, app.config.fhstab_site_url)
        notebook = export(context["body"], install, links.Book(app, name))
        write_download(Path(app.outdir, "_sources", context["ipynb_source"]), notebook.encode())
    if "body" in context:
        # Without this label, a screen reader announces a fold by the words that it shows.
        context["body"] = context["body"].replace(' aria-label="Toggle hidden content"', "")
        # Browsers would break a line between a formula and its full stop.
        formula = r'\(?<span class="math [^"]*">[^<]*</span>[.,;:?)]+'
        context["body"] = re.sub(
            formula, r'<span class="text-nowrap">\g<0></span>', context["body"]
        )


def setup(app: Any) -> None:
    sys.path.append(str(Path(__file__).resolve().parents[2]))  # for the package `tools`
    # Imported here, because every chapter's kernel imports this package and needs none of them.
    from . import checks, downloads, figures, formulas, pages, redirects, source

    app.add_role("paper", formulas.PaperRole())
    app.connect("config-inited", _prepare)
    app.connect("config-inited", downloads.prepare)
    app.connect("doctree-read", checks.fold)
    app.connect("doctree-read", figures.place)
    app.connect("doctree-read", pages.anchor_problems)
    app.connect("env-get-updated", pages.letter_appendices, priority=600)  # After Sphinx's numbers.
    app.connect("viewcode-follow-imported", source.follow)
    app.connect("html-page-context", source.link_back)
    app.connect("html-page-context", redirects.forward_anchors)
    # After Thebe has added its script, and before the theme makes the download menu at 501.
    app.connect("html-page-context", _finish_page, priority=500.5)
    app.connect("html-page-context", downloads.add_to_menu, priority=502)
    app.connect("build-finished", downloads.write_archive)
    app.connect("build-finished", redirects.write)
