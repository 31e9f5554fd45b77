"""The assignments: what is released, and what their checks accept."""

import contextlib
import io
import os
import re
import shutil
import sqlite3
import subprocess
import sys
import tempfile
import warnings
import zipfile
from unittest.mock import Mock

import mpmath
import nbformat
import numpy as np
import pytest
from handins import NAME, after, assignments, blank, cell, solved, stripped
from nbgrader import dbutil

from tools.course import Refusal, release
from tools.course.course import generate
from tools.course.masters import ROOT, masters
from tools.course.reading import Cell
from tools.course.repair import repair

NAMES = list(masters())


def lost(notebook, name, only=None, hidden=True):
    """The checks that fail, by nbgrader's rule: an error, or anything on stderr."""
    names, failures = {"__name__": "__main__"}, {}
    for model in assignments()[name].master.cells:
        skipped = only and model.id.startswith("check-") and model.id != f"check-{only}"
        if model.cell_type == "code" and model.source and not skipped:
            own = (
                cell(notebook, model.id)
                if model.metadata.nbgrader.solution or not hidden
                else model
            )
            with warnings.catch_warnings(), contextlib.redirect_stderr(io.StringIO()) as stderr:
                warnings.simplefilter("always")
                warnings.showwarning = lambda message, *_: print(message, file=sys.stderr)
                try:
                    exec(own.source, names)
                except Exception as error:
                    print(repr(error), file=sys.stderr)
            if stderr.getvalue():
                failures[model.id.removeprefix("check-")] = stderr.getvalue()
    return failures


def test_the_release_has_the_wheel_and_no_solutions(tmp_path):
    release.write(tmp_path)
    paths = sorted(tmp_path.glob("release/*/*.ipynb"))
    assert [path.stem for path in paths] == NAMES and len(paths) == 4
    for path, master in zip(paths, masters().values(), strict=True):
        notebook, (wheel,) = nbformat.read(path, 4), path.parent.glob("*.whl")
        assert f'%pip install "./{wheel.name}[plot]"' in notebook.cells[1].source
        assert f'uv pip install "./{wheel.name}[plot]"' in notebook.cells[1].source
        with zipfile.ZipFile(wheel) as archive:
            assert all(name.startswith("fhstab") for name in archive.namelist())
        for own, model in zip(notebook.cells, master.cells, strict=True):
            assert "###" not in own.source
            for secret in re.findall(r"### BEGIN [A-Z ]+\n(.*?)### END", model.source, re.DOTALL):
                assert max(secret.splitlines(), key=len) not in own.source
            if own.cell_type == "markdown" and "nbgrader" in own.metadata:
                assert own.source == "YOUR ANSWER HERE"


@pytest.mark.parametrize("name", NAMES)
def test_solutions_earn_everything_and_blanks_nothing(name):
    questions = assignments()[name].questions
    assert [sum(q.points for q in questions if q.written == kind) for kind in (0, 1)] == [13, 7]
    assert [q.title[:2] for q in questions] == [f"{k}." for k in range(1, 8)]
    assert all(f"({q.points} points)" in q.prompt for q in questions)
    assert lost(solved(name), name) == {}
    assert len(lost(blank(name), name)) == 4


LOOP = """
def evaluate(t, x, w, y):
    out = np.zeros_like(t{})
    for k, s in enumerate(t):
        out[k] = y[x == s][0] if s in x else (w / (s - x)) @ y / (w / (s - x)).sum()
    return out
"""
PATCHED = """
def evaluate(t, x, w, y):
    terms = w / np.subtract.outer(t, x)
    out = terms @ y / terms.sum(axis=1)
    rows, nodes = np.nonzero(np.equal.outer(t, x))
    out[rows] = y[nodes]
    return out
"""
GRID = """
def lebesgue_constant(x, w):
    t = np.concatenate({})
    terms = w / np.subtract.outer(t[~np.isin(t, x)], x)
    return (abs(terms).sum(axis=1) / abs(terms.sum(axis=1))).max()
"""
BRENT = """
def lebesgue_constant(x, w):
    from scipy.optimize import minimize_scalar
    depth = lambda t: -abs(cardinals(t, x, w)).sum()
    search = dict(method="bounded", options={"xatol": 1e-10})
    return max(-minimize_scalar(depth, bounds=ends, **search).fun for ends in zip(x, x[1:]))
"""
LOGARITHM = """
def round_to(q, bits, mode):
    step = Fraction(2) ** (math.floor(math.log2(abs(q or 1))) + 1 - bits)
    return {"up": math.ceil, "down": math.floor, "nearest": round}[mode](q / step) * step
"""
SCALE = "(np.asarray(x) - x[0]) / (x[1] - x[0])"
AT_NODE = "1.0 * (x == t) if t in x"
SIGNS = "[1 if value > 0 else -1 for value in cardinals]"
STEPS = "[np.linspace(a, b, 100_001) for a, b in zip(x, x[1:])]"


@pytest.mark.parametrize(
    ("number", "part", "answer", "hint"),
    [
        (1, "integer_weights", ("math.comb(d, j - i)", "int(1.0 * math.comb(d, j - i))"), "Floats"),
        (1, "exact_weights", ("math.prod(", "(sum if d else math.prod)("), "d=2"),
        (1, "exact_weights", ("Fraction((-1) ** i)", "Fraction((-1) ** i, d or 1)"), "w_0"),
        (1, "evaluate", ("gaps == 0", "np.isclose(gaps, 0)"), "near"),
        (1, "evaluate", ("gaps == 0", "abs(gaps) < 1e-15"), "unit is 1e-20"),
        (1, "safe_weights", (SCALE, "np.arange(len(x), dtype=float)"), "Uneven"),
        (1, "evaluate", LOOP.format(""), "Integer t"),
        (1, "safe_weights", (SCALE, "x / abs(x).max()"), "spacing"),
        (1, "safe_weights", (SCALE, "np.array(x, float)"), "Rescale"),
        (1, "safe_weights", (SCALE, "x / (x[1] - x[0])"), "Subtract"),
        (1, "integer_weights", "from fhstab import equispaced_weights as integer_weights", "calls"),
        (1, "safe_weights", ("return w", "return fhstab.FloaterHormann(z, z, d).weights"), "calls"),
        (2, "cardinals", (AT_NODE, "1.0 * near if (near := np.isclose(x, t)).any()"), "Near"),
        (2, "cardinals", ("1.0 * (x == t)", "np.eye(len(x))[int(t)]"), "is a node"),
        (2, "reach", ("cardinals(t, x, w)", "w / (t - x) / sum(w / (t - x))"), "t=6"),
        (2, "constant", ("x[:-1], x[1:]", "x[:1], x[1:2]"), "every interval"),
        (2, "constant", ("x[:-1], x[1:]", "x[:-2], x[1:-1]"), "every interval"),
        (2, "worst_data", ("k - j if j <= k else j - k - 1", "j + (j <= k)"), "k=4"),
        (2, "constant", ("range(40)", "range(6)"), "peak"),
        (2, "constant", GRID.format("[np.linspace(x[0], x[-1], 100_001)]"), "peak"),
        (2, "constant", GRID.format(STEPS), "grid"),
        (3, "diagonal_matrix", ("Fraction(i - k, j - k)", "Fraction((i - k) / (j - k))"), "exact"),
        (3, "extend", ("entry * value", "float(entry * value)"), "Keep to integers and Fractions"),
        (3, "extend", ("zip(row, data", "zip(row[: len(a) + 1], data"), "shape"),
        (3, "counterexample", ("factor * ", ""), "in turn"),
        (3, "counterexample", ("n + 2 * d", "n + d"), "in turn"),
        (3, "counterexample", ("n + 2 * d", "n + 2 * d + 1"), "in turn"),
        (3, "counterexample", ("range(1, n + 1)", "range(1, n)"), "may equal n"),
        (3, "true_lebesgue", ("sum(abs(", "sum(("), "Collect"),
        (3, "true_lebesgue", ("w / (t - i)", "w / float(t - i)"), "Keep to integers and Fractions"),
        (3, "counterexample", (SIGNS, "[(-1) ** j for j in range(n + 1)]"), "sign"),
        (3, "counterexample", (SIGNS, "[-(-1) ** j for j in range(n + 1)]"), "sign"),
        (3, "counterexample", ("value > 0", "value < 0"), "sign"),
        (4, "round_to", LOGARITHM, "60 bits"),
        (4, "round_to", ("round}", "lambda v: math.floor(v + Fraction(1, 2))}"), "tie"),
        (4, "round_to", ("math.floor", "int"), "down"),
        (4, "round_to", ("q / step", "float(q / step)"), "too few bits"),
        (4, "backward_error", ("abs(computed - sum(terms))", "computed - sum(terms)"), "signs"),
        (4, "backward_error", ("miss == 0", "False"), "no excuse"),
        (4, "trap", ("f(low) * f(middle) <= 0", "f(middle) > 0"), "rise or fall"),
        (4, "trap", ("<= 0", "< 0"), "escaped"),
        (4, "rounded_dot", ("fl(entry * value)", "entry * value"), "products"),
        (4, "rounded_dot", ("fl(total + fl(", "float(total + float("), "24 bits"),
        (4, "backward_error", ("Fraction(c * value)", "c * value"), "Keep to integers"),
    ],
    ids=lambda value: str(value).strip()[:20],
)
def test_a_wrong_answer_fails_the_visible_check_with_a_fitting_hint(number, part, answer, hint):
    name, check = NAMES[number - 1], part.replace("_", "-")
    failure = lost(solved(name, **{part: answer}), name, check, hidden=False)[check]
    assert "AssertionError" in failure and hint in failure


@pytest.mark.parametrize(
    ("number", "part", "body"),
    [
        (1, "integer_weights", "(n, d): return paper.weights(n, d)"),
        (1, "exact_weights", "(x, d): return paper.general_weights(x, d)"),
        (1, "evaluate", "(t, x, w, y): return [paper.barycentric(s, x, w, y) for s in t]"),
        (2, "worst_data", "(n, k): return paper.worst_case_data(n, k)"),
        (3, "diagonal_matrix", "(d): return paper.matrices(d, d, d)[0]"),
        (3, "extend", "(y, a): return paper.linear_extension(y, a, [r[::-1] for r in a[::-1]])"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_calling_the_papers_formula_earns_nothing(number, part, body):
    name, check = NAMES[number - 1], part.replace("_", "-")
    notebook = solved(name, **{part: f"from fhstab import paper\ndef {part}{body}"})
    for _ in range(2):  # A cache in the library would hide the second call.
        assert "calls fhstab.paper" in lost(notebook, name, check)[check]


@pytest.mark.parametrize("name", NAMES)
def test_each_point_is_in_a_mark_scheme_and_each_experiment_has_a_cell(name):
    released = blank(name)
    for question in assignments()[name].questions:
        if question.written:
            assert question.model.count("\n- 1 point: ") == question.points
            above = released.cells[released.cells.index(cell(released, question.id)) - 1]
            computes = re.search(
                "plot|Tabulate|[Cc]ompute|evidence|how many|sharp", question.prompt
            )
            assert (above.cell_type == "code" and not above.source) == bool(computes)
    assert "1 point:" not in str(released)


@pytest.mark.parametrize("earlier", [1, 2, 3, 4])
@pytest.mark.parametrize("name", NAMES)
def test_a_notebook_handed_out_earlier_has_every_check_and_raises_no_doubt(name, earlier):
    def sources(notebook):
        cells = [Cell(c.cell_type, c.source, c.get("id", "")) for c in notebook.cells]
        work = repair(cells, assignments()[name])
        assert not work.notes and not work.doubts
        assert earlier == 1 or not any(work.suspicions.values())
        code = [c for c in work.notebook.cells if c.cell_type == "code"]
        return [c.source for c in code if "nbgrader" in c.metadata]

    now = sources(solved(name))
    assert sources(solved(name, earlier)) == sources(stripped(solved(name, earlier))) == now


@pytest.mark.parametrize(
    ("number", "part", "answer"),
    [
        (1, "evaluate", LOOP.format(", dtype=float")),
        (1, "evaluate", PATCHED),
        (1, "safe_weights", (SCALE, "(x - x[0]) / np.ptp(x)")),
        (1, "safe_weights", (SCALE, "(x - x.mean()) / np.diff(x).mean()")),
        (2, "constant", BRENT),
    ],
    ids=lambda value: str(value).strip()[:20],
)
def test_other_right_answers_earn_everything(number, part, answer):
    name = NAMES[number - 1]
    assert lost(solved(name, **{part: answer}), name, part.replace("_", "-")) == {}


@pytest.mark.parametrize("name", NAMES)
def test_the_checks_and_a_students_variables_leave_each_other_alone(name):
    """Above each check, the student takes the names of the tools, and all that a check assigns."""
    names = {}
    for model in assignments()[name].master.cells:
        if model.id in assignments()[name].checks:
            assigned = re.findall(r"(?:def|for) (\w+)|(\w+)(?:, \w+)* = ", model.source)
            taken = {"run", "exact", "expect", "numbers", *map("".join, assigned)} - {"_check"}
            names |= dict.fromkeys(taken, "the student's")
            before = dict(names)
            exec(model.source, names)
            changed = {key for key in names if names[key] is not before.get(key)}
            assert changed - {"__warningregistry__"} == {"_check"}
        elif model.cell_type == "code":
            exec(model.source, names)


def failed_in_grading(notebook, name):
    """The checks that fail in the repaired notebook, run without a kernel."""
    cells = [Cell(c.cell_type, c.source, c.get("id", "")) for c in notebook.cells]
    names, failed = {}, []
    for own in repair(cells, assignments()[name]).notebook.cells:
        try:
            exec(own.source.replace("%who_ls", "[]") if own.cell_type == "code" else "", names)
        except AssertionError:
            failed.append(own.id)
    return failed


@pytest.mark.parametrize(("release", "failed"), [(4, []), (None, ["check-counterexample"])])
def test_a_case_that_was_added_later_costs_an_earlier_notebook_nothing(release, failed):
    name = "3-extrapolation"
    notebook = solved(name, release, counterexample=("range(1, n + 1)", "range(1, n)"))
    assert failed_in_grading(notebook, name) == failed


def test_grading_leaves_a_student_the_names_of_the_tools():
    own = "def exact(k): return math.comb(*k)\nnumbers = range\nrun = expect = None\n"
    answer = ("math.comb(d, j - i) for i in range", "exact((d, j - i)) for i in numbers")
    assert failed_in_grading(after(solved(integer_weights=answer), "setup", own), NAME) == []


def test_the_guard_sees_private_modules_and_allows_imports():
    program = """
def imports():
    import scipy.interpolate
run(imports)
r = fhstab.FloaterHormann(range(5), range(5))
for name, module in [*sys.modules.items()]:
    if name.startswith(("fhstab.", "scipy.interpolate.")):
        try:
            run(eval("lambda: 0", vars(module)))
        except AssertionError:
            continue
        sys.exit(name)
"""
    source = cell(blank(), "setup").source + program
    subprocess.run([sys.executable, "-c", source], check=True, cwd=ROOT)


def test_the_narrow_peaks_have_the_stated_heights():
    source = cell(masters()["2-lebesgue"], "check-constant").source
    cases = re.findall(r"\(x - (\S+)\) \*\* 2 \+ (\S+)\)\n.*narrow\), ([\d.]+)", source)
    assert len(cases) == 2
    for centre, lift, height in np.array(cases, dtype=float):
        weights = np.array([1, -3, 3, -1]) * ((np.arange(4) - centre) ** 2 + lift)

        def depth(t, weights=weights):
            terms = [w / (t - j) for j, w in enumerate(weights.tolist())]
            return abs(sum(terms)) / sum(map(abs, terms))

        with mpmath.workdps(40):
            peak = mpmath.findroot(lambda t: mpmath.diff(depth, t), (centre, centre + 1e-3))
            assert abs(height * depth(peak) - 1) < 1e-12


def test_a_gradebook_is_made_in_an_accented_folder_with_no_other_program(tmp_path, monkeypatch):
    """On Windows, the program alembic would read the folder's name in another encoding."""
    folder = tmp_path / "Zoë M"
    scripts = shutil.copytree(dbutil.ALEMBIC_DIR, folder / "alembic")
    monkeypatch.setattr(dbutil, "ALEMBIC_DIR", str(scripts))
    monkeypatch.delattr(subprocess, "Popen")
    generate(folder, {NAME: masters()[NAME]})
    with contextlib.closing(sqlite3.connect(folder / "gradebook.db")) as book:
        ((version,),) = book.execute("SELECT * FROM alembic_version")
    steps = "".join(path.read_text() for path in scripts.glob("versions/*.py"))
    assert f"\nrevision = '{version}'" in steps and f"down_revision = '{version}'" not in steps


def test_a_file_that_cannot_be_removed_does_not_hide_an_error(tmp_path, monkeypatch):
    def fail(root, _):
        (root / "gradebook.db").touch()
        patch.setattr(os, "unlink", Mock(side_effect=OSError("The file is open.")))
        raise Refusal("the cause")

    monkeypatch.setattr(release, "generate", fail)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    with monkeypatch.context() as patch, pytest.raises(Refusal, match="the cause"):
        release.write(tmp_path)


def test_a_mark_scheme_is_withheld_and_a_faulty_master_is_named(tmp_path):
    shutil.copy(ROOT / "assignments" / "header.md", tmp_path)
    text = (ROOT / "assignments" / f"{NAME}.md").read_text(encoding="utf-8")
    scheme = "Flip the\n=== BEGIN MARK SCHEME ===\nsecret\n=== END MARK SCHEME ===\n"
    (tmp_path / "5-resit.md").write_text(text.replace("Flip the", scheme), encoding="utf-8")
    resit = generate(tmp_path / "a", masters(tmp_path))["5-resit"]
    assert "secret" in str(resit.master) and "secret" not in str(resit.released)
    (tmp_path / "5-resit.md").write_text(text.replace("### END SOLUTION", ""), encoding="utf-8")
    with pytest.raises(Refusal, match="5-resit.md.*solution"):
        generate(tmp_path / "b", masters(tmp_path))
