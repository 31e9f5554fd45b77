"""Course folders that earlier versions wrote are marked, added to, and graded again.

`course-2` holds the folder, its CSV and the download, as commit 64cc08e wrote and read them.
`course-3` is that class after late work was added with a roster. `course-4` has two weeks, each
with its own files, and outputs in TeX and HTML.
"""

import re
import tarfile

import pytest
from classroom import SECOND, classroom, work
from handins import DATA, NAME, lay_out, solved, table

from tools.course import Refusal, autograde, enrol, grade, report
from tools.course.course import number
from tools.course.marking import Server
from tools.course.masters import masters
from tools.course.runs import Course, Run

QUESTIONS = [f"q{k}" for k in range(1, 8)]
ROSTER = """Student,ID,SIS Login ID,Section,1-weights (71)
    Points Possible,,,,20.00
"A, Student",101,a,1,{}
"B, Student",102,b,1,3.00
"G, Student",107,g,1,{}
=H(<b>),108,h,1,{}
"I, Student",109,i,1,EX
"""


def unpack(name, folder):
    with tarfile.open(DATA / f"{name}.tar.xz") as archive:
        entries = [entry for entry in archive if entry.isfile()]
        lay_out(folder, {entry.name: archive.extractfile(entry).read() for entry in entries})
    return Course(folder / "grades.csv")


@pytest.fixture
def course(tmp_path, monkeypatch):
    monkeypatch.setattr(grade, "masters", lambda: {NAME: masters()[NAME]})
    monkeypatch.setattr(autograde, "WORKERS", 1)
    return unpack("course-2", tmp_path)


def marks(course, suffix=""):
    """For each row with comments: those in its feedback, and its points."""
    found = {}
    for row in table(course.table(suffix)).values():
        page = row["feedback"] and (course.output.parent / row["feedback"]).read_text("utf-8")
        if comments := tuple(re.findall(r"Comment \d\.\d for [^<]+|Nearly\.", page)):
            found[comments] = [row[q] for q in QUESTIONS[0 if row["file"] else 4 :]]
    return found


def test_it_opens_and_is_graded_again_with_every_mark_and_comment(course, tmp_path):
    before = marks(course)
    assert len(before) == 7 and sum(map(len, before)) == 22
    with Server(course) as server:
        report.write(course)
        page = server.page({"assignment": NAME, "question": "near-node"})
    assert marks(course) == before and page.count("\nComment 5.2") == 1 and "<table>" in page

    grade.main(tmp_path / "download", course.output, 30)
    rows = table(course.output)
    assert marks(course) == before and "has changed" not in str(rows)
    assert (rows["Student F"]["total"], rows["anon_aB3xZ"]["total"]) == ("14.5", "16")


def test_format_3_opens_with_its_marks_roster_and_files(tmp_path):
    course = unpack("course-3", tmp_path)
    before, upload = marks(course), course.table("-upload").read_bytes()
    course.table("-upload").unlink()
    run = Run.load(course.runs()[0])
    report.write(course)
    assert marks(course) == before and len(before) == 7
    assert course.table("-upload").read_bytes() == upload and b",16\n" in upload
    (digest,) = [digest for row in run.rows for digest in row.others.values()]
    assert (course.files / digest).read_bytes() == b"%PDF late"


def test_format_3_keeps_every_mark_through_late_work_and_another_week():
    with classroom() as room:
        course = unpack("course-3", room.folder)
        before, upload = marks(course), room.upload()
        room.grade({"i.ipynb": work("i")}, add=True)
        assert marks(course) == before and "has changed" not in str(room.lines())
        room.grade({"a.ipynb": work("a", SECOND)})
        assert marks(course, f"-{NAME}") == before and room.upload(f"-{NAME}") == upload


def test_a_total_that_format_3_gave_to_a_stranger_is_held_back(monkeypatch):
    roster = ROSTER.format("", "", "")
    with classroom() as room:
        with monkeypatch.context() as patch:
            patch.setattr(enrol, "contradicts", lambda *_: False)  # As format 3 matched.
            room.grade({"teamred_101_500_x.ipynb": work("red")}, roster)
            room.mark("A, Student")
        assert room.upload() == ROSTER.format("19", "", "")
        report.write(room.course)
        assert room.upload() == roster and table(room.course.output)["teamred"]["total"] == "19"


def test_format_4_opens_with_both_its_weeks(tmp_path):
    course, suffixes = unpack("course-4", tmp_path), (f"-{NAME}", "")
    before = [marks(course, suffix) for suffix in suffixes]
    assert [sum(map(len, week)) for week in before] == [10, 3]
    tables = {path: path.read_bytes() for path in tmp_path.glob("*.csv")}
    report.write(course)
    assert [marks(course, suffix) for suffix in suffixes] == before
    assert {path: path.read_bytes() for path in tmp_path.glob("*.csv")} == tables
    with Server(course) as server:
        page = server.page({"assignment": NAME, "question": "near-node"})
    assert all(text in page for text in ("<msup><mi>x</mi><mn>2</mn>", "A table", "scan.pdf"))


def test_late_work_is_added_and_the_totals_reach_the_roster(course, tmp_path, capsys, monkeypatch):
    before = marks(course)
    late = {"late/h.ipynb": solved(), "late/g.ipynb": solved(release=2, wrong_sign="It blows up.")}
    lay_out(tmp_path, late | {"roster.csv": ROSTER.format("", "", "")})
    grade.main(tmp_path / "late", course.output, 30, tmp_path / "roster.csv", add=True)
    said, rows = capsys.readouterr().out, table(course.output)
    assert "Grading 2 notebooks" in said and 'the column "1-weights (71)"' in said
    assert marks(course) == before
    assert {name: row["status"] for name, row in rows.items() if ", S" in name or "=" in name} == {
        "A, Student": "graded",
        "B, Student": "review",
        "G, Student": "review",
        "'=H(<b>)": "graded",
        "I, Student": "missing",
    }
    assert "matches nobody" in rows["Student D"]["notes"]
    assert "replaces the earlier Student G/" in rows["G, Student"]["notes"]
    assert course.table("-upload").read_text() == ROSTER.format("16", "", "")

    with Server(course) as server:
        for question in ("any-weights", "wrong-sign", "near-node"):
            for student in "gh":
                form = {"run": "run-2", "assignment": NAME, "student": student, "field": "points"}
                mark = server.course.week(NAME).scores()[NAME, student, question].manual
                server.save(form | {"question": question, "seen": number(mark), "value": "1.5"})
        assert "<b>" not in server.page({"assignment": NAME, "question": "near-node"})
    assert course.table("-upload").read_text() == ROSTER.format("16", "17.5", "17.5")

    # The roster stays with the class. A document alone displaces no notebook.
    grade.main(lay_out(tmp_path / "more", {"h/proof.pdf": b"%PDF"}), course.output, 30, add=True)
    row = table(course.output)["'=H(<b>)"]
    assert (row["status"], row["points"], row["to mark"]) == ("review", "13", "3")
    assert course.table("-upload").read_text() == ROSTER.format("16", "17.5", "")
    assert len(Run.load(course.runs()[0]).rows) == len(rows)

    # A newer export of the roster needs no new work.
    newer = ROSTER.replace('"I, Student",109,i', '"J, Student",110,j')
    lay_out(tmp_path, {"empty": None, "roster.csv": newer.format("1", "2", "3")})
    grade.main(tmp_path / "empty", course.output, 30, tmp_path / "roster.csv", add=True)
    assert course.table("-upload").read_text() == newer.format("16", "17.5", "3")
    assert table(course.output).keys() ^ rows.keys() == {"I, Student", "J, Student"}

    master = masters()[NAME]
    master.cells[-1].metadata.nbgrader["points"] = 4
    monkeypatch.setattr(grade, "masters", lambda: {NAME: master})
    with pytest.raises(Refusal, match="without --add"):
        grade.main(tmp_path / "more", course.output, 30, add=True)
