"""Build the notebooks and downloads that students hand in."""

import copy
import csv
import functools
import io
import json
import os
import tempfile
import zipfile
from pathlib import Path

import nbformat
from nbformat.v4 import new_code_cell, new_markdown_cell
from sqlalchemy import Engine, event

from tools.course.course import generate
from tools.course.masters import masters

NAME = "1-weights"
DAY = 86_400
DATA = Path(__file__).parents[1] / "data"


@event.listens_for(Engine, "connect")
def _never_wait_for_the_disk(connection, _):
    """nbgrader commits each record by itself, and no test's gradebook must outlast a power cut."""
    connection.execute("PRAGMA synchronous = OFF")


@functools.cache
def assignments():
    with tempfile.TemporaryDirectory() as folder:
        return generate(Path(folder), masters())


def blank(name=NAME, release=None):
    """As it is handed out now, or as it was by an earlier release."""
    if release:
        return nbformat.read(DATA / f"released-{release}" / f"{name}.ipynb", 4)
    return copy.deepcopy(assignments()[name].released)


def solved(name=NAME, release=None, **answers):
    """The model answers typed in, or these instead. A pair replaces text in the model."""
    notebook = blank(name, release)
    for model in assignments()[name].master.cells:
        if model.metadata.get("nbgrader", {}).get("solution"):
            change = answers.pop(model.id.replace("-", "_"), model.source)
            if isinstance(change, tuple):
                assert change[0] in model.source
                change = model.source.replace(*change)
            cell(notebook, model.id).source = change
    assert not answers
    return notebook


def cell(notebook, name):
    return next(cell for cell in notebook.cells if cell.id == name)


def after(notebook, name, *sources, kind="code"):
    """Add cells below the named one, or with None at the end."""
    place = notebook.cells.index(cell(notebook, name)) + 1 if name else len(notebook.cells)
    new = new_code_cell if kind == "code" else new_markdown_cell
    notebook.cells[place:place] = [new(source) for source in sources]
    return notebook


def stripped(notebook):
    """As saved by an editor that keeps neither ids nor metadata."""
    notebook.metadata, notebook.nbformat_minor = {}, 0
    for each in notebook.cells:
        each.metadata = {}
        del each["id"]
    return notebook


def data(content):
    if isinstance(content, dict):
        content = json.dumps(content, ensure_ascii=False, indent=1)
    return content.encode() if isinstance(content, str) else content


def zipped(files):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, data(content))
    return buffer.getvalue()


def lay_out(folder, files):
    """Write files of one date. A pair gives content and days later; None makes a folder."""
    for name, entry in files.items():
        path, (content, days) = folder / name, entry if isinstance(entry, tuple) else (entry, 0)
        (path if content is None else path.parent).mkdir(parents=True, exist_ok=True)
        if content is not None:
            path.write_bytes(data(content))
            os.utime(path, (1_700_000_000 + days * DAY,) * 2)
    return folder


def sample(name):
    """A gradebook as a learning system exports it."""
    return (DATA / "rosters" / name).read_text(encoding="utf-8")


def table(output):
    with output.open(encoding="utf-8-sig", newline="") as file:
        return {row["student"]: row for row in csv.DictReader(file)}
