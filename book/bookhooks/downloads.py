"""What a reader needs to run the chapters without a clone: the wheel, and an archive with it."""

import base64
import os
import re
import textwrap
import zipfile
from pathlib import Path
from typing import Any

from nbformat.v4 import new_code_cell, new_markdown_cell

from tools.wheel import build_wheel

FOLDER = "downloads"
ARCHIVE = "fhstab-notebooks.zip"
# Chapters downloaded with these versions ask for a wheel of that name.
_FORMER_VERSIONS = ("1.2.0",)

_AFTERWARDS = "Then restart the kernel and reload this page, or the sliders will not appear."
_NO_PIP = (
    "If the reply is “No module named pip”, your environment was probably made by uv. Activate it "
    "in a terminal, go to this folder, and run the line there with `uv pip` in place of `%pip`."
)
_README = """\
# {title}

These notebooks are the chapters of the book, and `{wheel}` is
the package that they use. With Python 3.11 or later, run these commands in this folder:

{commands}

Open a chapter, and choose Run All Cells from the Run menu. Do that again whenever you reopen it.
The sliders need a running kernel, and without one they show "model not found".

Then change an experiment and run the cells again. The folded checks tell you if a claim of the
text no longer holds. The numbers in the prose and the captions stay those of the book.

| Notebook | Chapter |
|---|---|
{contents}
"""


def is_chapter(name: str) -> bool:
    return Path(name).name[0].isdigit()


def write_download(path: Path, data: bytes) -> None:
    """Write a file, and a twin for book.js: a page opened from disk can read only scripts."""
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(data)
    script = b'document.currentScript.data = "%s";' % base64.b64encode(data)
    path.with_name(f"{path.name}.js").write_bytes(script)


def site_url() -> str:
    """The address at which the site will be published, or "" if it is not known."""
    url = os.environ.get("FHSTAB_SITE_URL", "").strip().rstrip("/")
    if url and not re.fullmatch(r'https?://[^\s"?#]+', url):
        raise ValueError(
            f"FHSTAB_SITE_URL={url!r} is not the address of a site; set it to one like "
            "https://example.org/fhstab, or leave it unset"
        )
    return url


def install_cell(wheel: str, url: str) -> Any:
    """A notebook's first cell. It names the wheel, since no package index holds fhstab."""
    metadata = {"tags": ["install"]}
    if url:
        line = f'%pip install --quiet "fhstab[plot] @ {url}/{FOLDER}/{wheel}"'
        purpose = "Run this once. It installs the package that the chapter uses."
        text = f"{purpose} {_AFTERWARDS} {_NO_PIP}"
        comment = textwrap.indent(textwrap.fill(text, 86), "# ")
        return new_code_cell(f"{comment}\n{line}", metadata=metadata)
    return new_markdown_cell(
        f"**To install.** This notebook needs the package `fhstab`. Its file `{wheel}` is in the "
        "archive of notebooks, and on the book's front page. Put it beside this notebook (on "
        "Colab, upload it), and run "
        f'this line once in a new cell:\n\n```\n%pip install "./{wheel}[plot]"\n```\n\n'
        f"{_AFTERWARDS} If you started with `python run.py lab`, or followed the archive's README, "
        f"the package is installed already.\n\n{_NO_PIP}",
        metadata=metadata,
    )


def _commands(wheel: str) -> str:
    return f'```console\npip install jupyterlab "./{wheel}[plot]"\njupyter lab\n```'


def prepare(app: Any, config: Any) -> None:
    """Build the wheel, and give the front page its links and its command."""
    wheel = build_wheel(Path(app.outdir, FOLDER)).name
    for version in _FORMER_VERSIONS:
        build_wheel(Path(app.outdir, FOLDER), label=version)
    config.fhstab_wheel, config.fhstab_site_url = wheel, site_url()
    config.myst_substitutions |= {
        "archive_link": f'<a href="../{FOLDER}/{ARCHIVE}" download>archive of all notebooks</a>',
        "wheel_link": f'<a href="../{FOLDER}/{wheel}" download>wheel</a>',
        "install_command": _commands(wheel),
    }


def add_to_menu(app: Any, name: str, template: str, context: dict[str, Any], tree: Any) -> None:
    """Offer the archive in the download menu of each page that has one."""
    for menu in context.get("header_buttons", []):
        if menu.get("label") == "download-buttons":
            button = {
                "type": "link",
                "url": context["pathto"](f"{FOLDER}/{ARCHIVE}", 1),
                "text": ".zip",
                "icon": "fas fa-file-zipper",
                "tooltip": "Download all notebooks, with the package",
                "label": "download-archive-button",
            }
            menu["buttons"].append(button)


def write_archive(app: Any, error: Exception | None) -> None:
    if error:
        return
    folder = Path(app.outdir, FOLDER)
    chapters = sorted(filter(is_chapter, app.env.found_docs))
    notebooks = [Path(app.outdir, "_sources", f"{name}.ipynb") for name in chapters]
    wheel = app.config.fhstab_wheel
    rows = [f"| `{Path(name).name}.ipynb` | {app.env.titles[name].astext()} |" for name in chapters]
    title = app.env.titles[app.config.root_doc].astext()
    readme = _README.format(
        title=title, wheel=wheel, commands=_commands(wheel), contents="\n".join(rows)
    )
    with zipfile.ZipFile(folder / ARCHIVE, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(f"{Path(ARCHIVE).stem}/README.md", readme)
        for path in (*notebooks, folder / wheel):
            archive.write(path, f"{Path(ARCHIVE).stem}/{path.name}")
