"""A chapter that somebody wrote for version 1.1, built in a small book with our configuration."""

import os
import shutil
import subprocess
import sys

import nbformat
import pytest
import yaml
from browsing import ROOT
from bs4 import BeautifulSoup
from nbclient import NotebookClient

CONTENTS = """
format: jb-book
root: book/index
parts:
  - {caption: Chapters, numbered: 1, chapters: [file: book/01-own, file: book/02-other]}
  - {caption: Appendices, chapters: [file: book/appendices/proof]}
"""
# The book is built under PYTHONOPTIMIZE, and this page prints only if its assertion runs.
ASSERTING = """---
jupytext:
  text_representation: {extension: .md, format_name: myst}
kernelspec: {name: python3, display_name: Python 3, language: python}
---

# Other

```{code-cell} ipython3
assert not print("The assertion ran.")
```
"""


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    folder = tmp_path_factory.mktemp("own")
    (folder / "book" / "appendices").mkdir(parents=True)
    shutil.copy(ROOT / "tests" / "data" / "chapter-1.1.md", folder / "book" / "01-own.md")
    for name, title in {"index": "Front", "appendices/proof": "Proof"}.items():
        (folder / "book" / f"{name}.md").write_text(f"# {title}\n")
    (folder / "book" / "02-other.md").write_text(ASSERTING)
    config = yaml.safe_load((ROOT / "_config.yml").read_bytes())
    config["bibtex_bibfiles"] = [str(ROOT / name) for name in config["bibtex_bibfiles"]]
    config["sphinx"]["local_extensions"] = {"bookhooks": str(ROOT / "book")}
    shutil.copytree(ROOT / "book" / "_static", folder / "book" / "_static")
    (folder / "_config.yml").write_text(yaml.safe_dump(config))
    (folder / "_toc.yml").write_text(CONTENTS)
    main = "from jupyter_book.cli.main import main; main()"
    command = [sys.executable, "-c", main, "build", ".", "-W"]
    variables = os.environ | {"FHSTAB_SITE_URL": "", "FHSTAB_FULL": "", "PYTHONOPTIMIZE": "1"}
    result = subprocess.run(command, cwd=folder, env=variables, capture_output=True)
    assert result.returncode == 0, (result.stdout + result.stderr).decode(errors="replace")
    return folder / "_build" / "html"


@pytest.fixture(scope="module")
def page(built):
    return BeautifulSoup((built / "book" / "01-own.html").read_bytes(), "html.parser")


@pytest.fixture
def notebook(built):
    return nbformat.read(built / "_sources" / "book" / "01-own.ipynb", 4)


def test_the_page_has_its_number_its_figures_and_its_explorer(page):
    assert "has 100,000 points" in page.select_one("#own-theorem").text
    assert [(image["src"], image["alt"]) for image in page.select(".cell img")] == [
        ("../figures/01-every-method.svg", "One line for each method."),
        ("../figures/01-noise.svg", "The figure that this cell draws."),
        ("../figures/01-slopes-slope_2.svg", "A line. Here slope = 2."),
    ]


def test_no_variable_of_the_shell_switches_off_an_assertion(built):
    other = BeautifulSoup((built / "book" / "02-other.html").read_bytes(), "html.parser")
    assert other.select_one(".cell_output").text.strip() == "The assertion ran."


def test_the_notebook_runs(notebook, tmp_path):
    NotebookClient(notebook, timeout=120).execute(cwd=tmp_path)
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert ["image/png" in output.get("data", {}) for output in outputs] == [True] * 3


@pytest.mark.parametrize(
    "words",
    [
        r"We write $\Vert c\Vert$ for $\sum_i \vert c_i\vert$",
        r"the $k\text{th}$ term of [“Other”](02-other.ipynb) (chapter 2).",
        "The proof is in “Proof” (appendix A).",
        "#### Theorem 1.1 The sweep has 100,000 points. --- The lesson goes on.",
        "The numbers in the prose and the captions are those of the book",
        "restart the kernel and reload this page",
        "“model not found”, run all cells again",
    ],
)
def test_the_notebook_says(words, notebook):
    prose = " ".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")
    assert words in " ".join(prose.split())
