"""The downloads in a scratch environment that has the versions of Colab, and then only the wheel.

This tries the versions, and not the service.
"""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
from browsing import ROOT, copied_cells
from bs4 import BeautifulSoup
from chapters import CHAPTERS
from nbclient import NotebookClient

from book.bookhooks import downloads
from tools import environment, lowest, processes
from tools.course.masters import masters

pytestmark = pytest.mark.skipif(sys.version_info >= (3, 14), reason="NumPy 2.1 has no wheel")

COLAB = {
    "ipywidgets": "7.7.1",
    "ipython": "7.34.0",
    "ipykernel": "6.17.1",
    "numpy": "2.1.3",
    "scipy": "1.16.3",
    "matplotlib": "3.10.0",
    "mpmath": "1.3.0",
}
VIEW = "application/vnd.jupyter.widget-view+json"
VERSIONS = """
import importlib.metadata, json
print(json.dumps({package.name: package.version for package in importlib.metadata.distributions()}))
"""
# Each slider gets the message that a browser sends. A setting that cannot be drawn must raise.
MOVE_SLIDERS = """
import gc, ipywidgets
from fhstab.booktools import _explorer

_explorer._draw_or_explain = lambda draw, ax, values: draw(ax, **values)
for box in [item for item in gc.get_objects() if type(item) is ipywidgets.VBox]:
    *sliders, picture = box.children
    for slider in sliders:
        before = picture.value
        slider.set_state({"index": slider.index - 1 if slider.index else 1})
        assert picture.value != before and f"{slider.description} = {slider.value}" in picture.value
    print(box.model_id)
"""


class Colab:
    """An environment with those versions, and a folder to which the archive has been uploaded."""

    def __init__(self, folder, archive):
        environment.create(folder / "venv")
        self.python = environment._python(folder / "venv")
        pins = (ROOT / "constraints.txt").read_text(encoding="utf-8")
        (folder / "limits.txt").write_text(lowest.limits(COLAB, pins), encoding="utf-8")
        install = "-m pip install -q --no-compile --only-binary :all: --constraint limits.txt"
        subprocess.run([self.python, *install.split(), *COLAB], cwd=folder, check=True)

        spec = folder / "kernels" / "colab" / "kernel.json"
        command = [str(self.python), "-m", "ipykernel_launcher", "-f", "{connection_file}"]
        spec.parent.mkdir(parents=True)
        spec.write_text(json.dumps({"argv": command, "display_name": "Colab"}))
        shutil.unpack_archive(archive, folder)
        self.uploads = folder / Path(downloads.ARCHIVE).stem

    def versions(self):
        return json.loads(subprocess.check_output([self.python, "-c", VERSIONS], cwd=self.uploads))

    def run(self, cells):
        """Execute the cells in a fresh kernel, and return their outputs."""
        notebook = nbformat.v4.new_notebook(cells=cells)
        options = {"kernel_name": "colab", "timeout": 300, "skip_cells_with_tag": "install"}
        NotebookClient(notebook, **options).execute(cwd=self.uploads)
        return [output for cell in notebook.cells for output in cell.get("outputs", [])]


@pytest.fixture(scope="module")
def colab(site, tmp_path_factory):
    """That environment, after a reader has run the line that a chapter's first cell gives."""
    folder = tmp_path_factory.mktemp("colab")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("JUPYTER_PATH", str(folder))
        for name in os.environ.keys() - processes.inherited().keys():
            patch.delenv(name)  # PYTHONPATH could lead to another fhstab than the wheel's.
        colab = Colab(folder, site / downloads.FOLDER / downloads.ARCHIVE)
        colab.before = colab.versions()
        (wheel,) = colab.uploads.glob("*.whl")
        line = re.search(r"%pip .*", downloads.install_cell(wheel.name, "").source)[0]
        colab.run([nbformat.v4.new_code_cell(line)])
        yield colab


def complaints(outputs):
    """A check that fails complains, and so does any warning."""
    return "".join(output.text for output in outputs if output.get("name") == "stderr")


def test_the_wheel_changes_no_version_and_adds_only_itself(colab):
    after = colab.versions()
    assert after.pop("fhstab") and after == colab.before
    assert COLAB.items() <= after.items()


@pytest.mark.parametrize("name", CHAPTERS)
def test_a_chapter_runs_with_every_check_and_every_slider(name, colab, site):
    cells = nbformat.read(colab.uploads / f"{name}.ipynb", 4).cells
    moves = nbformat.v4.new_code_cell(MOVE_SLIDERS)
    outputs = colab.run([*cells, moves])
    assert complaints(outputs) == ""
    assert not any(cell.outputs for cell in cells if cell.source.startswith("# Checked"))

    shown = [output.data for output in outputs if "data" in output]
    assert any("image/png" in data for data in shown)
    views = [data[VIEW]["model_id"] for data in shown if VIEW in data]
    assert sorted(views) == sorted("".join(output.text for output in moves.outputs).split())
    page = BeautifulSoup((site / "book" / f"{name}.html").read_bytes(), "html.parser")
    assert len(views) == len(page.select(".explorer:not(.solution *)"))


@pytest.mark.parametrize("name", masters())
def test_an_assignment_runs_with_its_solutions_and_hidden_tests(name, colab):
    assert complaints(colab.run(masters()[name].cells)) == ""


def test_copied_cells_run_as_a_script(colab, site):
    name = f"book/{CHAPTERS[0]}.html"
    script = "\n".join([*copied_cells(site, name), "print(len(plt.get_fignums()))"])
    (colab.uploads / "copied.py").write_text(script, encoding="utf-8")
    command = [colab.python, "-X", "utf8", "copied.py"]
    variables = os.environ | {"MPLBACKEND": "agg"}
    result = subprocess.run(command, cwd=colab.uploads, env=variables, capture_output=True)
    assert (result.returncode, result.stderr) == (0, b"")
    page = BeautifulSoup((site / name).read_bytes(), "html.parser")
    assert int(result.stdout.split()[-1]) == len(page.select(".cell img"))
