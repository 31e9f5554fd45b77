"""fhstab.booktools as a reader meets it: in a notebook that they change, and in a script."""

import re
import subprocess
import sys
from pathlib import Path

import nbformat
import numpy as np
import pytest
from nbclient import NotebookClient

from book.bookhooks import checks, notebooks
from fhstab import booktools
from fhstab.booktools._snapshot import Snapshot

ROOT = Path(__file__).parents[2]


def run(source):
    names = {"__name__": "__main__", "Checked": booktools.Checked}
    exec(source, names)
    return names


@pytest.mark.parametrize(
    ("line", "verdict"),
    [
        ("assert 1 > 2, 'AssertionError'", "no longer holds"),
        ("{}[3]", "could not be checked"),
        ("never_defined", "could not be checked"),
        ("a, b = 1, 2, 3", "could not be checked"),
    ],
)
def test_a_check_that_fails_names_its_claim_in_plain_words(line, verdict, capsys):
    assert run(f"with Checked('the sky is blue.'):\n    {line}\nafter = 1")["after"]
    (message,) = capsys.readouterr().err.splitlines()
    assert f"{verdict}: the sky is blue." in message and "Error" not in message


def test_a_check_leaves_the_readers_variables_and_serves_later_checks(capsys):
    names = run("""
import warnings
n, x = 20, [1]
with Checked("first"):
    n, helper = 40, lambda: n
    del x
    warnings.warn("overflow")
    assert helper() == 40
with Checked("second"):
    assert helper() == 20
""")
    assert (names["n"], names["x"]) == (20, [1]) and "helper" not in names
    assert capsys.readouterr().err == ""


@pytest.mark.parametrize(
    ("lesson", "line"),
    [
        ("error = np.nan", "assert error < 1"),
        (
            "rows = {3: [np.array([0, np.nan])]}",
            "assert all(r[0].max() < 1 for r in rows.values())",
        ),
        ("def f(t): return np.log(t)", "assert abs(f(np.linspace(-1, 1))).max() < 9"),
        ("import mpmath; error = np.array([mpmath.nan])", "assert error[0] < 1"),
        ("order = float('nan')", "round(order)"),
    ],
)
def test_a_nan_is_not_taken_for_a_false_claim(lesson, line, capsys):
    run(f"import numpy as np\n{lesson}\nwith Checked('it is {{small}}.'):\n    {line}")
    assert "could not be checked: it is {small}. The check met a NaN" in capsys.readouterr().err


def test_a_nan_elsewhere_does_not_excuse_a_false_claim(capsys):
    run("gap, error = float('nan'), 2\nwith Checked('it is small.'):\n    assert error < 1")
    assert "no longer holds" in capsys.readouterr().err


def test_a_readers_names_do_not_hide_those_that_checks_hand_on(monkeypatch, capsys):
    monkeypatch.setattr(booktools.Checked, "_handed_on", ())
    sources = [
        ("n = 2", []),
        ("# Checked: one.\nscale, k = 3, 0\ndef lagrange(): return scale * n", ["check"]),
        ("n = 5", []),
        ("# Checked: two.\nassert lagrange() == 15 and f() == 7", ["check"]),
    ]
    code = [notebooks.code_cell(source, tags) for source, tags in sources]
    notebook = "\n".join(cell.source for cell in [notebooks.helpers(code), *code])
    own = "lagrange, scale, k, f = 'mine', None, 7, lambda: k"
    names = run("\n".join([own, notebook, notebook]))
    assert (names["lagrange"], names["scale"], capsys.readouterr().err) == ("mine", None, "")


def test_without_assertions_no_check_passes_silently():
    script = "from fhstab.booktools import Checked\nwith Checked('two is three.'): assert 2 == 3"
    result = subprocess.run([sys.executable, "-O", "-c", script], capture_output=True, text=True)
    assert "could not be checked: two is three." in result.stderr
    assert "PYTHONOPTIMIZE" in result.stderr


@pytest.mark.parametrize("interval", [(-1, 1), (0, 2), (0.1, 0.3), (-7e5, -1e-3)])
def test_a_sweep_covers_its_interval_and_stays_in_it(interval):
    points = np.concatenate(list(booktools.sweep(30_000, interval=interval)))
    expected = np.linspace(*interval, booktools.POINTS)
    assert abs(points - expected).max() <= 2 * booktools.EPS * abs(expected).max()
    assert (points.min(), points.max()) == interval


def test_a_sweep_is_of_the_papers_interval_by_default():
    points = np.concatenate(list(booktools.sweep()))
    assert np.array_equal(points, 2 * np.arange(len(points)) / (booktools.POINTS - 1) - 1)


def test_a_check_can_be_interrupted():
    with pytest.raises(KeyboardInterrupt):
        run("with Checked('slow'):\n    raise KeyboardInterrupt")


@pytest.mark.parametrize(
    "code",
    [
        "assert True\nquote(a={}[3])",
        "quote(\n    a=missing,\n)\nassert True",
        "for k in (1, 2):\n    quote(**{f'δ{k}': missing})",
        "δ = 1; quote(a=missing)",
        f"assert True\n{checks.PINNED}\nassert False",
    ],
)
def test_a_notebook_runs_no_quote_and_no_pinned_line(code):
    general = checks.general_part(code)
    assert general and "quote" not in general
    run(general)


def test_a_check_with_nothing_general_is_left_out():
    assert checks.general_part(f"# A remark.\nquote(a=1)\n{checks.PINNED}\nassert True") == ""


@pytest.mark.parametrize(
    ("definition", "change"),
    [
        ("def draw(): return d", "d = 9"),
        ("def draw(): return d", "del d"),
        ("def draw(): return x[3]", "x *= 2"),
        ("def draw(): return sum(d for _ in [0])", "d = 9"),
        ("def draw(): return f()", "d = 9"),
        ("def draw(): return f()", "def f(): return 9"),
        ("def draw(k=2): return draw(k - 1) if k else d", "d = 9"),
        ("def draw(y=x): return y[3]", "x[:] = 0"),
        ("rows = {'a': [x]}\ndraw = lambda: rows['a'][0][3]", "rows['a'][0][3] = 0; rows.clear()"),
        ("named = {'f': f}\ndraw = lambda: named['f']()", "d = 9"),
        ("draw = (lambda y: lambda: y[3])(x)", "x[:] = 0"),
        ("g = functools.cache(f)\ndraw = lambda: g()", "d = 9; g()"),
        ("draw = functools.partial(lambda y: y[d], x)", "d = 1; x[:] = 0"),
        ("g = np.vectorize(lambda t: d)\ndraw = lambda: g(0.5)", "d = 9"),
        ("draw = np.errstate(all='ignore')(f)", "d = 9"),
        ("r = fhstab.FloaterHormann(x, x, 1)\ndraw = lambda: r(3)", "x[:] = 0; r = np = None"),
    ],
)
def test_a_snapshot_is_untouched_by_later_changes(definition, change):
    start = "import functools, fhstab, numpy as np\nd, x = 3, np.arange(5.0)\ndef f(): return d\n"
    names = run(start + definition)
    draw = Snapshot().of(names["draw"])
    exec(change, names)
    assert draw() == 3


EXPLORER = """
import numpy as np
from fhstab.booktools import *

x = np.arange(3.0)
def height(k):
    return x[k]
def draw(ax, k):
    ax.set_title(f"$y = {height(k)}$")
explore(draw, "A title.", k=Slider("index", range(4), 1))
x[:] = -1
height = None
"""


def test_a_notebooks_explorer_keeps_its_variables_and_describes_each_picture():
    move = """
import gc, ipywidgets
(box,) = [item for item in gc.get_objects() if type(item) is ipywidgets.VBox]
slider, picture = box.children
for slider.value in (2, 3):
    print(picture.value.partition("alt=")[2])
"""
    cells = [nbformat.v4.new_code_cell(source) for source in (EXPLORER, move)]
    NotebookClient(nbformat.v4.new_notebook(cells=cells), timeout=120).execute()
    (shown,) = cells[0].outputs
    assert "image/png" in shown.data and "VBox" not in shown.data["text/plain"]
    alts = re.findall('^"(.*?)"', "".join(output.text for output in cells[1].outputs), re.M)
    assert alts == ["A title. Here index = 2. Its title is “y = 2.0”.", "A title. Here index = 3."]


def test_a_script_gets_matplotlibs_sliders_and_fhstab_alone_loads_no_matplotlib():
    script = f"""
import sys, fhstab
assert "matplotlib" not in sys.modules
import matplotlib.pyplot as plt
plt.switch_backend("agg")
{EXPLORER}
figure = plt.gcf()
figure.sliders["k"].set_val(2)
figure.canvas.draw()
print(figure.axes[-1].get_title(), *(name for name in sys.modules if "bookhooks" in name))
"""
    command = [sys.executable, "-W", "error", "-c", script]
    result = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert (result.stdout, result.stderr) == ("$y = 2.0$\n", "")
