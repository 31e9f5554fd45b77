"""A reader can change any experiment: its n, its degree, its function and its interval.

Each chapter's notebook runs once, with all these edits made in all its experiments. That needs no
build. Nothing may raise, the results must be those of the new parameters, and only false claims
may be called false. The file edits/NN.toml describes each cell that is tagged `experiment`:

    # The claims that the edits make false, by their first words. The default is none.
    false = ["more samples make"]

    [[experiment]]
    cell = "def runge"                # Text that only this one of those cells holds.
    n = ["(10, 20)", "(8, 13, 24)"]   # The old text, which the cell holds once, and the new.
    degree = []                       # This experiment has no such parameter.
    function = ["1 / (1 + t**2)", "np.cos(t)"]
    interval = ["-5, 5", "1, 7"]      # Choose one that is not symmetric, and of another length.
    after = "ax.loglog("              # The next cell with this text ends it. Default: `cell`.
    verify = '''
    assert ...                        # This runs after that cell, on a copy of the names.
    '''                               # It compares the result with something independent.

The four edits are made in that order, each in the text that the one before has left. Prefer edits
that keep the claims true, since a false claim cannot show that its check follows the edits.
"""

import tomllib
from pathlib import Path

import nbformat
import pytest
from chapters import CHAPTERS, runnable
from nbclient import NotebookClient

EDITS = Path(__file__).with_name("edits")
KINDS = ("n", "degree", "function", "interval")


def load(name):
    return runnable(name), tomllib.loads((EDITS / f"{name[:2]}.toml").read_text(encoding="utf-8"))


def first_cells(notebook):
    return [cell for cell in notebook.cells if "experiment" in cell.metadata.get("tags", [])]


def first_cell(notebook, experiment):
    found = [cell for cell in first_cells(notebook) if experiment["cell"] in cell.source]
    assert len(found) == 1, f"{len(found)} experiments hold {experiment['cell']!r}"
    return found[0]


def add_verification(notebook, experiment):
    start = notebook.cells.index(first_cell(notebook, experiment))
    text = experiment.get("after", experiment["cell"])
    last = next(cell for cell in notebook.cells[start:] if text in cell.source)
    source = f"exec({experiment['verify']!r}, dict(globals()))"
    notebook.cells.insert(notebook.cells.index(last) + 1, nbformat.v4.new_code_cell(source))


def edit(cell, experiment):
    for old, new in (experiment[kind] for kind in KINDS if experiment[kind]):
        assert cell.source.count(old) == 1 and new != old, f"{old!r} must stand once"
        cell.source = cell.source.replace(old, new)


@pytest.mark.parametrize("name", CHAPTERS)
def test_every_experiment_has_its_edits(name):
    notebook, plan = load(name)
    experiments = plan["experiment"]
    assert [first_cell(notebook, experiment) for experiment in experiments] == first_cells(notebook)
    for experiment in experiments:
        assert any(experiment[kind] for kind in KINDS) and "assert" in experiment["verify"]
    for kind in ("n", "degree", "function"):  # A chapter on integer nodes has no interval.
        assert any(experiment[kind] for experiment in experiments), f"nothing changes the {kind}"


@pytest.mark.parametrize("name", CHAPTERS)
def test_an_edited_chapter_gives_the_new_result(name, tmp_path):
    notebook, plan = load(name)
    for experiment in plan["experiment"]:
        add_verification(notebook, experiment)
    for cell, experiment in zip(first_cells(notebook), plan["experiment"], strict=True):
        edit(cell, experiment)

    NotebookClient(notebook, timeout=300).execute(cwd=tmp_path)
    outputs = [output for cell in notebook.cells for output in cell.outputs]
    complaints = "".join(o.text for o in outputs if o.get("name") == "stderr").splitlines()
    false = plan.get("false", [])
    assert len(complaints) == len(false), "\n".join(complaints)
    for claim in false:
        assert any("no longer holds" in line and claim in line for line in complaints), complaints
