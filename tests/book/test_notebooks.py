"""What the exported chapters hold, and how they install the package. test_colab.py runs them."""

import ast
import builtins
import re
import shutil
import symtable
import sys
import zipfile
from pathlib import Path

import nbformat
import pytest
from browsing import PAGES, copied_cells
from bs4 import BeautifulSoup
from chapters import CHAPTERS, runnable
from nbclient import NotebookClient

from book.bookhooks import checks, downloads

# What `pip install "fhstab[plot]"` brings for a cell to import.
INSTALLED = {"fhstab", "numpy", "scipy", "mpmath", "matplotlib", *sys.stdlib_module_names}


def download(site, name):
    return site / "_sources" / "book" / f"{name}.ipynb"


def page_and_notebook(site, name):
    page = BeautifulSoup((site / "book" / f"{name}.html").read_bytes(), "html.parser")
    return page, nbformat.read(download(site, name), 4)


def solutions(notebook):
    return [cell for cell in notebook.cells if cell.source.startswith("<details><summary>Solution")]


def general_checks(page):
    """The checks of the lesson that have code above their pinned part."""
    cells = page.select(".tag_check:not(.solution .cell)")
    return [cell for cell in cells if ast.parse(cell.pre.text.partition(checks.PINNED)[0]).body]


def run(notebook, folder):
    """Execute every cell but the installation, and return the outputs."""
    NotebookClient(notebook, timeout=120, skip_cells_with_tag="install").execute(cwd=folder)
    return [output for cell in notebook.cells for output in cell.get("outputs", [])]


@pytest.mark.parametrize("name", CHAPTERS)
def test_a_download_is_plain_markdown_and_says_how_to_install(name, site):
    notebook = nbformat.read(download(site, name), 4)
    prose = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")
    assert not re.search(r":::|```\{|\}`|@math|@@|\\\(", prose)
    assert "Exercise" in prose and prose.count("$") % 2 == 0
    assert not re.search(r"\\[vV]ert[a-zA-Z]", prose)
    assert "%pip install" in notebook.cells[0].source


@pytest.mark.parametrize("name", CHAPTERS)
def test_a_download_has_the_code_that_the_tests_of_edits_run(name, site):
    cells = nbformat.read(download(site, name), 4).cells[1:]
    code = [cell.source for cell in cells if cell.cell_type == "code" and cell.source]
    assert code == [cell.source for cell in runnable(name).cells]


@pytest.mark.parametrize("name", PAGES)
def test_copied_cells_are_plain_python_and_need_only_the_plotting_extra(name, site):
    source = "\n".join(copied_cells(site, name))
    modules = set()
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            modules |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            modules.add(node.module)
    assert {module.partition(".")[0] for module in modules} <= INSTALLED
    names = symtable.symtable(source, name, "exec").get_symbols()
    assert {name.get_name() for name in names if not name.is_local()} <= set(dir(builtins))


@pytest.mark.parametrize("name", CHAPTERS)
def test_a_solution_is_folded_text_below_a_cell_for_the_answer(name, site):
    page, notebook = page_and_notebook(site, name)
    code = [cell.source for cell in notebook.cells if cell.cell_type == "code" and cell.source]
    lesson = page.select("div.cell:not(.solution .cell, .tag_check)") + general_checks(page)
    assert len([source for source in code if "%pip" not in source]) == len(lesson) + 1  # Checked
    parts = page.select(".exercise"), page.select(".solution"), solutions(notebook)
    for exercise, solution, folded in zip(*parts, strict=True):
        above = notebook.cells[notebook.cells.index(folded) - 1]
        on_computer = re.search("· (pen, then )?computer", exercise.p.text)
        assert (above.cell_type == "code" and not above.source) == bool(on_computer)
        assert folded.cell_type == "markdown" and folded.source.endswith("</details>")
        for block in solution.select(".cell:not(.tag_check) pre"):
            assert block.text.strip() in folded.source


@pytest.mark.parametrize("name", CHAPTERS)
def test_a_folded_check_shows_the_line_that_the_site_shows(name, site):
    page, notebook = page_and_notebook(site, name)
    titles = [f"# {check.select_one('summary .collapsed').text}" for check in general_checks(page)]
    cells = [cell for cell in notebook.cells if "check" in cell.metadata.get("tags", [])]
    assert [cell.source.splitlines()[0] for cell in cells] == titles != []
    assert all(cell.metadata.jupyter.source_hidden for cell in cells)


@pytest.mark.parametrize("name", CHAPTERS)
def test_citations_and_formulas_lead_to_the_end_of_the_notebook(name, site):
    page, notebook = page_and_notebook(site, name)
    prose = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")
    bibliography = (site / "book" / "reference" / "bibliography.html").read_bytes()
    entries = BeautifulSoup(bibliography, "html.parser")
    citations = [link["href"].partition("#")[2] for link in page.select(".bibtex-citation a")]
    listed = prose.partition("## References")[2]
    assert prose.count("](#References ") == len(citations)
    assert listed.count("\n- ") == len(set(citations))
    for entry in (entries.find(id=citation).p for citation in citations):
        assert entry.text[:30].replace("\N{NO-BREAK SPACE}", " ") in listed
        assert all(link["href"] in listed for link in entry.select("a"))
    for function in (link.text for link in page.select("a.paper-source")):
        assert f"](#fhstab.paper.{function})" in prose
        assert re.search(
            rf"### `fhstab.paper.{function}`\n\n```python\n(@.*\n)*def {function}\(", prose
        )


def test_the_archives_readme_names_all_that_is_in_it(site):
    with zipfile.ZipFile(site / downloads.FOLDER / downloads.ARCHIVE) as archive:
        readme, *others = archive.namelist()
        text = archive.read(readme).decode()
    assert all(f"`{Path(name).name}`" in text for name in others) and len(others) > len(CHAPTERS)
    assert f'pip install jupyterlab "./{Path(others[-1]).name}[plot]"' in text


@pytest.mark.parametrize("source", ["site", "archive"])
def test_the_first_cell_installs_the_package(source, site, served, tmp_path, monkeypatch):
    shutil.unpack_archive(site / downloads.FOLDER / downloads.ARCHIVE, tmp_path)
    (wheel,) = tmp_path.glob("*/*.whl")
    monkeypatch.setenv("FHSTAB_SITE_URL", served if source == "site" else "")
    cell = downloads.install_cell(wheel.name, downloads.site_url())
    assert cell.cell_type == ("code" if source == "site" else "markdown")
    assert "`uv pip` in place of `%pip`" in " ".join(cell.source.replace("#", "").split())
    (line,) = re.findall(r"^%pip .*", cell.source, flags=re.MULTILINE)

    target = tmp_path / "installed"
    options = {"PIP_TARGET": target, "PIP_NO_DEPS": 1, "PIP_NO_INDEX": 1, "no_proxy": "127.0.0.1"}
    for name, value in options.items():
        monkeypatch.setenv(name, str(value))
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(line)])
    outputs = run(notebook, tmp_path if source == "site" else wheel.parent)
    assert (target / "fhstab" / "formulas.py").exists(), outputs


@pytest.mark.parametrize("url", ["example.org/fhstab", "https://example.org/a b", "/fhstab"])
def test_a_bad_site_address_is_refused(url, monkeypatch):
    monkeypatch.setenv("FHSTAB_SITE_URL", url)
    with pytest.raises(ValueError, match="FHSTAB_SITE_URL.*is not the address of a site"):
        downloads.site_url()
