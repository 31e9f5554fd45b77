"""The chapters' sources, and the code of their notebooks, for tests that need no build."""

import re
from pathlib import Path

import jupytext
import nbformat

from book.bookhooks import notebooks

BOOK = Path(__file__).parents[2] / "book"
CHAPTERS = sorted(path.stem for path in BOOK.glob("[0-9]*.md"))


def lesson(name):
    """The chapter's code cells, without those of its solutions."""
    in_solution = False
    for cell in jupytext.read(BOOK / f"{name}.md", fmt="md:myst").cells:
        if cell.cell_type != "code":
            for edge in re.findall(r"\{solution-(start|end)\}", cell.source):
                in_solution = edge == "start"
        elif not in_solution:
            yield cell


def runnable(name):
    """A notebook with the code of the chapter's download. A test holds that the two agree."""
    cells = [
        notebooks.code_cell(c.source.strip(), c.metadata.get("tags", [])) for c in lesson(name)
    ]
    code = [cell for cell in cells if cell is not None]
    return nbformat.v4.new_notebook(cells=[notebooks.helpers(code), *code])
