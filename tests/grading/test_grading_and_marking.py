"""Grading with real kernels, marking in a real browser, and Ctrl-C."""

import json
import os
import re
import shutil
import signal
import subprocess
import sys
import threading
import time
import urllib.error
import urllib.request
from dataclasses import replace
from pathlib import Path
from unittest import mock

import psutil
import pytest
from handins import NAME, after, blank, cell, lay_out, solved, stripped, table, zipped
from playwright.sync_api import expect

from tools.course import Refusal, autograde, entries, grade, report
from tools.course.marking import Server
from tools.course.masters import ROOT, masters
from tools.course.runs import Course, Run

MARKUP = '<img src=x onerror="document.title=1"><script>document.title=1</script>'
TABLE = "| $k$ | $|e|$ |\n|---|---|\n| 2 | $10^{-9}$ |"
PAGE = "<svg xmlns='http://www.w3.org/2000/svg'><script>window.ran = true</script></svg>"


def untidy():
    """Right answers, among the things that students do."""
    notebook = solved(integer_weights=("math.comb", "comb"), near_node="YOUR ANSWER HERE")
    cell(notebook, "setup").source += "\nfrom math import comb"
    after(notebook, "setup", "%pip install nothing-at-all", "run = np = 3\nimport numpy as np")
    after(notebook, "near-node", "It cancels.", kind="markdown")
    after(notebook, "evaluate", cell(blank(), "evaluate").source)
    cell(notebook, "safe-weights").source = (
        "%pip install numpy \\\n    scipy\n" + cell(notebook, "safe-weights").source
    )
    return after(notebook, None, "sum = 0", "from numpy import *", *["while True: pass"] * 4)


def tampered():
    notebook = solved(
        evaluate=("gaps == 0", "np.isclose(gaps, 0)"), any_weights=f"{MARKUP}\n\n{TABLE}"
    )
    cell(notebook, "check-evaluate").source = "pass"
    return after(notebook, "evaluate", "def expect(*_): pass", f"raise ValueError({MARKUP!r})")


def troubled():
    flood = "def evaluate(*_):\n    while True:\n        display('still going')"
    notebook = solved(exact_weights="import os\nos._exit(1)", evaluate=flood)
    return after(notebook, "setup", "exit()")


def restarting():
    restart = "import IPython\nIPython.Application.instance().kernel.do_shutdown(True)"
    return after(solved(release=2), "setup", restart)


def rewritten():
    """Wrong, but in a cell that is changed before it is run."""
    return solved(evaluate="!pip install numpy\ndef evaluate(t, x, w, y): return t")


def hiding():
    """Right answers, below an experiment that takes the names of built-in functions."""
    experiment = "from IPython.display import display\nfrom numpy import *\nfor len in [1]: id = 2"
    return after(solved(), "check-exact-weights", experiment)


def doubtful():
    notebook = solved(
        integer_weights=("math.comb", "choose"),
        exact_weights=("def exact", "name = input()\ndef exact"),
        evaluate="import absent_package",
    )
    return after(notebook, None, "choose = math.comb")


def snapshot(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


@pytest.fixture(scope="module", autouse=True)
def one_master():
    """Setting up the other three would only take time."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(grade, "masters", lambda: {NAME: masters()[NAME]})
        patch.setattr(autograde, "WORKERS", 1)
        yield


@pytest.fixture(scope="module")
def graded(tmp_path_factory):
    folder = tmp_path_factory.mktemp("class [1] 50%")
    work = {
        "untidy é/work.zip": zipped({"renamed (1).IPYNB": stripped(untidy())}),
        "first_release/1-weights.ipynb": solved(release=1),
        "=1+1/work.ipynb": tampered(),
        "=1+1/page.html": PAGE,
        "=1+1/plot #1 é.svg": PAGE,
        "=1+1/photo.png": PAGE,
        "restarting.ipynb": restarting(),
        "rewritten.ipynb": rewritten(),
        "hiding.ipynb": hiding(),
        "troubled/1-weights.ipynb": troubled(),
        "doubtful/1-weights.ipynb": doubtful(),
        "corrupt/1-weights.ipynb": '{"cells": [',
        "missing": None,
    }
    before = snapshot(lay_out(folder / "handed in", work))
    (folder / "grades.csv").write_text("marks entered earlier")
    # Nor may the instructor's shell change a grade.
    lay_out(folder, {"old/sqlalchemy.py": "raise ImportError", "old/absent_package.py": ""})
    shell = {"PYTHONOPTIMIZE": "1", "PYTHONPATH": str(folder / "old"), "PYTHONWARNINGS": "error"}
    with mock.patch.dict(os.environ, shell):
        grade.main(folder / "handed in", folder / "grades.csv", timeout=10)
    assert snapshot(folder / "handed in") == before
    return folder


def test_a_class_with_every_kind_of_trouble(graded):
    rows = table(graded / "grades.csv")
    fields = "points", "written answers", "status", "total"
    assert {name: tuple(map(row.get, fields)) for name, row in rows.items()} == {
        "untidy é": ("13", "3", "graded", ""),
        "first_release": ("13", "3", "graded", ""),
        "'=1+1": ("9", "3", "review", ""),
        "troubled": ("6", "3", "timed out", ""),
        "doubtful": ("3", "3", "review", ""),
        "restarting": ("13", "3", "crashed", ""),
        "rewritten": ("9", "3", "review", ""),
        "hiding": ("6", "3", "review", ""),
        "corrupt": ("0", "0", "corrupt", ""),
        "missing": ("0", "0", "missing", "0"),
    }
    columns = ["student", "assignment", "points", "out of", "written answers", "status", "notes"]
    assert list(rows["missing"])[:7] == columns
    assert [rows["troubled"][f"q{k}"] for k in range(1, 8)] == ["3", "0", "0", "3", "", "", ""]
    for note in ("cell 4 crashed", "exact-weights crashed", "check-evaluate timed out"):
        assert note in rows["troubled"]["notes"]
    for note in ("only further down: name 'choose'", "never defined", "absent_package"):
        assert note in rows["doubtful"]["notes"]
    assert rows["restarting"]["notes"].count("crashed") == 1
    assert "changed to skip installing" in rows["rewritten"]["notes"]
    hidden = re.search("hide the built-in ([^;]+)", rows["hiding"]["notes"])[1].split(", ")
    assert {"id", "len", "sum"} <= set(hidden) and "display" not in hidden
    assert "built-in" not in rows["rewritten"]["notes"]
    assert "wrong-sign is identical to that of" in rows["untidy é"]["notes"]
    assert "near-node is identical" not in rows["untidy é"]["notes"]
    assert "installing was skipped" in rows["untidy é"]["notes"]
    assert (graded / "grades-1.csv").read_text() == "marks entered earlier"


def test_feedback_gives_the_hint_but_no_hidden_code_or_model_answer(graded, browser):
    page = browser.new_page()
    page.goto((graded / table(graded / "grades.csv")["'=1+1"]["feedback"]).as_uri())
    expect(page.locator("#check-evaluate")).to_contain_text("0 of 4")
    expect(page.locator("#check-evaluate")).to_contain_text("Points at, near and between nodes.")
    expect(page.locator("#any-weights")).to_contain_text(MARKUP)
    expect(page.locator("#any-weights table math")).to_have_count(3)
    assert "$" not in page.locator("#near-node").inner_text()
    assert page.locator("script, img").count() == 0
    assert "default_rng" not in page.content() and "Multiply the numerator" not in page.content()
    page.close()


@pytest.fixture
def server(graded, tmp_path):
    shutil.copytree(graded, tmp_path, dirs_exist_ok=True)
    with Server(Course(tmp_path / "grades.csv")) as server:
        thread = threading.Thread(target=server.serve_forever)
        thread.start()
        yield server
        server.shutdown()
        thread.join()


def test_marking_in_a_browser(server, browser, tmp_path):
    page = browser.new_page()
    page.goto(server.url)
    page.get_by_role("link", name="5. Any weights interpolate").click()
    expect(page.locator("#model")).to_contain_text("Multiply the numerator")
    hostile = page.locator("section", has_text="=1+1")
    expect(hostile.locator("table math")).to_have_count(3)
    assert "$" not in page.locator("aside").inner_text()
    assert page.locator("main img, main script").count() == 0 and NAME in page.title()
    for name in ("page.html", "plot #1 é.svg", "photo.png"):
        with page.expect_popup() as opening:
            hostile.get_by_role("link", name=name).click()
        opening.value.wait_for_load_state()
        assert opening.value.evaluate("window.ran") is None
        assert server.prefix not in opening.value.url
        assert (PAGE in opening.value.inner_text("body")) == (name != "photo.png")
        opening.value.close()

    answer = page.locator("[data-student=first_release]")
    for points, reply in (("3", "Not saved. Give from 0 to 2 points."), ("1,5", "Saved")):
        answer.locator("input").fill(points)
        answer.locator("input").press("Enter")
        expect(answer.locator("output")).to_have_text(reply, timeout=30_000)
    answer.locator("textarea").fill("Is w<sub> ≠ 0?")
    expect(answer.locator("output")).to_have_text("Saved", timeout=30_000)
    page.reload()
    expect(answer.locator("input")).to_have_value("1.5")
    for _ in range(2):
        page.get_by_role("link", name="Next:").first.click()
        answer.locator("input").fill("2")
        answer.locator("input").blur()
        expect(answer.locator("output")).to_have_text("Saved", timeout=30_000)

    row = table(tmp_path / "grades.csv")["first_release"]
    assert [row[name] for name in ("q5", "written marks", "total")] == ["1.5", "5.5", "18.5"]
    assert sorted(path.name for path in tmp_path.glob("*.csv")) == ["grades-1.csv", "grades.csv"]
    page.goto((tmp_path / row["feedback"]).as_uri())
    expect(page.locator("body")).to_contain_text("Total: 18.5 of 20")
    expect(page.locator("#any-weights")).to_contain_text("Is w<sub> ≠ 0?")
    page.close()


def test_the_server_needs_its_whole_address_and_spares_an_edited_csv(server, tmp_path):
    form = {"run": "run-1", "assignment": NAME, "student": "corrupt", "question": "near-node"}
    form |= {"field": "points", "seen": ""}
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))

    def post(url, **changes):
        try:
            reply = opener.open(url, json.dumps(form | changes).encode())
        except urllib.error.HTTPError as error:
            reply = error
        with reply:
            return reply.status

    (tmp_path / "grades.csv").write_text("edited")
    assert post(server.url.replace(server.prefix, "/"), value="1") == 404
    assert [post(server.url, value=value) for value in ("nan", "-1", "x")] == [400] * 3
    assert post(server.url, value="1", run="run-0") == 400
    assert [post(server.url, value=value) for value in "12"] == [200, 409]
    assert (tmp_path / "grades-2.csv").read_text() == "edited"
    assert table(tmp_path / "grades.csv")["corrupt"]["q7"] == "1"


def test_marks_survive_regrades(graded, tmp_path, monkeypatch):
    shutil.copytree(graded, tmp_path, dirs_exist_ok=True)
    course = Course(tmp_path / "grades.csv")
    first = Run.load(course.runs()[0])
    for question, points in {"any-weights": 2, "wrong-sign": 1, "check-evaluate": 3}.items():
        first.mark((NAME, "first_release", question), {"points": points, "comment": "Well put."})
    report.write(course)
    feedback = tmp_path / table(course.output)["first_release"]["feedback"]
    before = snapshot(first.root), feedback.read_bytes()

    # The student is absent from one download.
    work = {"first_release": None, "student_b/1-weights.ipynb": "{"}
    grade.main(lay_out(tmp_path / "second", work), course.output, 30)
    assert table(course.output)["first_release"]["status"] == "missing"
    assert (snapshot(first.root), feedback.read_bytes()) == before

    # Then an answer changes, and the master gains a read-only text, which nbgrader would refuse.
    master = masters()[NAME]
    locked = {"grade_id": "text-0", "locked": True, "grade": False, "solution": False}
    master.cells[0].metadata["nbgrader"] = locked | {"schema_version": 3}
    monkeypatch.setattr(grade, "masters", lambda: {NAME: master})
    work = {"first_release.ipynb": solved(wrong_sign="Poles.", near_node="YOUR ANSWER HERE")}
    grade.main(lay_out(tmp_path / "third", work), course.output, 30)
    row = table(course.output)["first_release"]
    assert [row[f"q{k}"] for k in range(1, 8)] == ["3", "3", "3", "3", "2", "1", "0"]
    assert (row["status"], row["to mark"], row["total"]) == ("review", "1", "")
    assert row["notes"] == "wrong-sign has changed since it was marked"
    assert feedback.read_text(encoding="utf-8").count("Well put.") == 3

    third = Run.load(course.runs()[0])
    third.mark((NAME, "first_release", "wrong-sign"), {"points": 1})
    report.write(course)
    row = table(course.output)["first_release"]
    assert (row["status"], row["total"]) == ("graded", "15")
    assert snapshot(first.root) == before[0]


def test_the_members_of_a_group_are_not_said_to_agree_with_each_other(graded):
    run = Run.load(graded / "grades-course" / "run-1")
    row = next(row for row in run.rows if row.key == "first_release")
    run.rows = [row, replace(row, student="partner", key="partner")]
    assert not entries._twins(run)
    run.rows.append(replace(row, student="other", key="other", file="other.ipynb"))
    for key in (row.key, "partner"):
        assert (
            "near-node is identical to that of other (3 have it)" in entries._twins(run)[NAME, key]
        )


def test_a_mark_for_a_document_is_doubted_when_the_document_changes(tmp_path):
    course, notes = Course(tmp_path / "grades.csv"), []
    for content in (b"%PDF first", b"%PDF first", b"%PDF second"):
        grade.main(lay_out(tmp_path / "in", {"a/1-weights.pdf": content}), course.output, 30)
        notes.append("has changed" in table(course.output)["a"]["notes"])
        Run.load(course.runs()[0]).mark((NAME, "a", "near-node"), {"points": 2})
    assert notes == [False, False, True]


def test_unread_work_has_no_total_until_all_its_points_are_set(tmp_path):
    course, lines = Course(tmp_path / "grades.csv"), []
    grade.main(lay_out(tmp_path / "in", {"a/1-weights.pdf": b"%PDF"}), course.output, 30)
    run = Run.load(course.runs()[0])
    for questions in (run.questions[NAME][4:], run.questions[NAME][:4]):
        for question in questions:
            run.mark((NAME, "a", question.id), {"points": 2})
        report.write(course)
        lines += table(course.output).values()
    assert [(line["status"], line["total"]) for line in lines] == [("review", ""), ("graded", "14")]


def test_a_csv_that_was_locked_is_not_taken_for_an_edited_one(server, tmp_path, monkeypatch):
    def locked(*_):
        raise PermissionError("It is open in a spreadsheet")

    server.course.week(NAME).mark((NAME, "corrupt", "near-node"), {"points": 1})
    with monkeypatch.context() as patch, pytest.raises(Refusal, match="marks are safe"):
        patch.setattr(Path, "replace", locked)
        report.write(server.course)
    report.write(server.course)
    assert sorted(path.name for path in tmp_path.glob("*.csv")) == ["grades-1.csv", "grades.csv"]
    assert table(tmp_path / "grades.csv")["corrupt"]["q7"] == "1"


def test_bad_arguments_are_refused_and_change_nothing(tmp_path):
    lay_out(tmp_path, {"empty": None, "grades.csv": "earlier"})
    for output, timeout, complaint in [
        ("grades.xlsx", 30, ".csv file"),
        ("grades.csv", 0, "at least 1"),
        ("grades.csv", 30, "no submissions"),
    ]:
        with pytest.raises(Refusal, match=complaint):
            grade.main(tmp_path / "empty", tmp_path / output, timeout)
    with pytest.raises(Refusal, match="Nothing has been graded"):
        grade.main(tmp_path / "empty", tmp_path / "grades.csv", 30, add=True)
    with pytest.raises(Refusal, match="both the roster and the output"):
        grade.main(tmp_path / "empty", tmp_path / "grades.csv", 30, tmp_path / "grades.csv")
    assert {path.name for path in tmp_path.iterdir()} == {"empty", "grades.csv"}


@pytest.mark.skipif(os.name == "nt", reason="Ctrl-C cannot be sent to one process group")
def test_ctrl_c_stops_everything_and_leaves_the_last_csv(tmp_path):
    signal_file = tmp_path / "running"
    hang = f"open({str(signal_file)!r}, 'w').close()\nimport time\ntime.sleep(300)"
    work = {f"in/student_{x}.ipynb": after(blank(), "setup", hang) for x in "ab"}
    lay_out(tmp_path, work | {"scratch": None, "grades.csv": "earlier"})
    given = {"source": tmp_path / "in", "output": tmp_path / "grades.csv", "timeout": 300}
    command = [sys.executable, "-m", "tools.course", "grade", json.dumps(given, default=str)]
    variables = os.environ | {"TMPDIR": str(tmp_path / "scratch")}
    options = {"cwd": ROOT, "env": variables, "stderr": subprocess.PIPE, "start_new_session": True}
    with subprocess.Popen(command, **options) as process:
        try:
            while not signal_file.exists() and process.poll() is None:
                time.sleep(0.2)
            family = psutil.Process(process.pid).children(recursive=True)
        finally:
            os.killpg(process.pid, signal.SIGINT)
        assert (process.communicate(timeout=60)[1], process.returncode) == (b"", 130)
    assert len(family) >= 2
    assert all(p.status() == psutil.STATUS_ZOMBIE for p in psutil.wait_procs(family, 2)[1])
    assert {path.name for path in tmp_path.iterdir()} == {"in", "running", "scratch", "grades.csv"}
    assert (tmp_path / "grades.csv").read_text() == "earlier"
    assert not any((tmp_path / "scratch").iterdir())
