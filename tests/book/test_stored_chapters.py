"""Chapters that readers downloaded from an earlier release still run on today's package."""

import ast
import importlib
import tarfile
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

STORED = Path(__file__).parents[1] / "data" / "chapters-4.tar.xz"


@pytest.fixture(scope="module")
def notebooks():
    with tarfile.open(STORED) as archive:
        return {file.name[:2]: nbformat.read(archive.extractfile(file), 4) for file in archive}


def test_every_name_that_they_take_from_the_package_is_there(notebooks):
    assert len(notebooks) == 11
    for notebook in notebooks.values():
        source = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "code")
        nodes, names = (
            list(ast.walk(ast.parse(source))),
            {"fhstab": importlib.import_module("fhstab")},
        )
        for node in nodes:
            if isinstance(node, ast.ImportFrom) and node.module.startswith("fhstab"):
                exec(ast.unparse(node), names)
        for node in nodes:
            match node:
                case ast.Attribute(value=ast.Name(id=owner)) if owner in names:
                    assert hasattr(names[owner], node.attr), ast.unparse(node)


# Between them these two call every helper of fhstab.booktools.
@pytest.mark.parametrize("number", ["04", "07"])
def test_a_stored_chapter_runs_and_every_check_holds(number, notebooks, tmp_path):
    notebook = notebooks[number]
    NotebookClient(notebook, timeout=300).execute(cwd=tmp_path)
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert any("image/png" in output.get("data", {}) for output in outputs)
    assert [output.text for output in outputs if output.get("name") == "stderr"] == []
