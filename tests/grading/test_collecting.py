"""From a download to one repaired notebook for each student. No student's code is run."""

import copy
import gzip
import io
import json
import lzma
import struct
import tarfile
import tempfile
import zipfile
import zlib
from pathlib import Path

import jupytext
import nbformat
import pytest
from handins import NAME, after, assignments, blank, cell, data, lay_out, solved, stripped, zipped
from hypothesis import given
from hypothesis import strategies as st
from nbgrader.nbgraderformat import MetadataValidator

from tools.course import Refusal, files
from tools.course.collect import collect
from tools.course.course import generate
from tools.course.enrol import enrol
from tools.course.masters import ROOT, masters
from tools.course.reading import Cell
from tools.course.repair import repair
from tools.course.rows import safe_key

GOOD, OTHER = solved(), solved(evaluate=("gaps == 0", "0 == gaps"))
SECOND = solved("2-lebesgue")
FILE = f"{NAME}.ipynb"


def gathered(source, known=None):
    with tempfile.TemporaryDirectory() as scratch:
        return collect(files.tree(source, Path(scratch), set()), known or assignments())


@pytest.fixture(params=["folder", "zip", "wrapped zip"])
def download(request, tmp_path):
    """Rows by student, from the same files in each form that an instructor may pass."""

    def rows(contents):
        if request.param == "folder":
            source = lay_out(tmp_path, contents)
        else:
            top = "unit 4/" * (request.param == "wrapped zip")
            archive = zipped({top + name: content for name, content in contents.items()})
            source = lay_out(tmp_path, {"class.zip": archive}) / "class.zip"
        found = enrol([row for row, _ in gathered(source)], [], None)
        assert len({(row.key, row.assignment) for row in found}) == len(found)
        mentioned = " ".join(row.file + " ".join(row.notes) for row in found)
        assert all(name in mentioned for name in contents if "__MACOSX" not in name)
        return found

    return rows


@pytest.fixture
def one(tmp_path):
    """The row and repaired work of a student who hands in these files."""

    def result(contents, known=None):
        lay_out(tmp_path / "student_a", contents)
        ((row, work),) = gathered(tmp_path, known)
        assert row.student == "student_a"
        return row, work

    return result


def brief(rows):
    return [(row.student, row.id, row.status, row.late) for row in rows]


def test_canvas(download):
    rows = download(
        {
            "studenta_12345_678901_1-weights.ipynb": OTHER,
            "studenta_12345_678950_1-weights-1.ipynb": GOOD,
            "studenta_12345_678951_plots.pdf": b"%PDF",
            "studenta_54321_678902_work.zip": zipped({FILE: GOOD}),
            "student_b_LATE_222_678903_final_2_100_x.ipynb": GOOD,
            "studentc_333_678904_1-weights.pdf": b"%PDF",
            "studentd_444_text.html": "<p>See my email.</p>",
        }
    )
    assert brief(rows) == [
        ("student_b", "222", "graded", True),
        ("studenta", "12345", "review", False),
        ("studenta", "54321", "graded", False),
        ("studentc", "333", "review", False),
        ("studentd", "444", "review", False),
    ]
    assert rows[1].file.endswith("-1.ipynb")


def test_blackboard(download):
    first, second = "attempt_2026-01-01-10-00-00", "attempt_2026-01-02-09-00-00"
    rows = download(
        {
            f"HW_1_student_a_{first}_1-weights (3).ipynb": OTHER,
            f"HW_1_student_a_{first}.txt": "Name: Student A (student_a)\r\nAssignment: HW_1",
            f"HW_1_student_a_{second}_1-weights.ipynb": GOOD,
            f"HW_1_student_a_{second}.txt": "Name: Student A (student_a)\r\nAssignment: HW_1",
            f"HW_1_student_b_{first}_1-weights.ipynb": GOOD,
            f"HW_1_student_b_{first}.txt": "Name: student_b (student_b)",
            f"HW_1_student_b_{second}_1-weights.ipynb": '{"cells": [',
        }
    )
    assert brief(rows) == [
        ("Student A", "student_a", "graded", False),
        ("student_b", "student_b", "review", False),
    ]
    assert second in rows[0].file and first in rows[1].file


def test_moodle(download):
    rows = download(
        {
            f"Student A_123456_assignsubmission_file_/{FILE}": GOOD,
            "Student A_123456_assignsubmission_onlinetext_/onlinetext.html": "<p>Done.</p>",
            f"Student É_7_assignsubmission_file_{FILE}": GOOD,
            f"Student C_8_assignsubmission_file/work/{FILE}": GOOD,
            "grades from the office.xlsx": zipped({"sheet.xml": ""}),
        }
    )
    assert brief(rows) == [
        ("Student A", "123456", "graded", False),
        ("Student C", "8", "graded", False),
        ("Student É", "7", "graded", False),
        ("(no student)", "", "review", False),
    ]


def test_anonymous_canvas(download):
    rows = download(
        {
            f"anon_aB3xZ_5000101_{FILE}": GOOD,
            "anon_aB3xZ_5000102_plots.pdf": b"%PDF",
            f"anon_ab3xz_5000103_{FILE}": OTHER,
            f"LATE_anon_12345_5000104_{FILE}": GOOD,
        }
    )
    assert sorted(brief(rows)) == [
        ("anon_12345", "12345", "graded", True),
        ("anon_aB3xZ", "aB3xZ", "graded", False),
        ("anon_ab3xz", "ab3xz", "graded", False),
    ]


@pytest.mark.parametrize("joint", ["/", " - "])
@pytest.mark.parametrize(
    ("first", "last", "status"),
    [
        ("Oct 20, 2026 926 AM", "Oct 20, 2026 1015 AM", "graded"),
        ("Oct 20, 2026 1259 PM", "Oct 20, 2026 126 PM", "graded"),
        ("Oct 20, 2026 1205 AM", "Oct 20, 2026 105 AM", "graded"),
        ("September 30, 2026 1159 PM", "October 1, 2026 100 AM", "graded"),
        ("20 okt 2026 0926", "21 okt 2026 0926", "review"),
    ],
)
def test_brightspace(download, joint, first, last, status):
    one, two = download(
        {
            f"397063-2557369 - Student A-B - {last}{joint}{FILE}": GOOD,
            f"397063-2557369 - Student A-B - {first}{joint}{NAME} (2) - final.ipynb": OTHER,
            f"397064-2557369 - Student C - {first}{joint}{FILE}": GOOD,
        }
    )
    assert brief([one]) == [("Student A-B", "397063-2557369", status, False)]
    assert (last in one.file or status == "review") and two.student == "Student C"


METADATA = """---
submission_11:
  :submitters:
  - :name: Student É
    :sid: '007'
    :email: e@example.org
  :created_at: 2026-10-20 09:26:00.000000000 Z
submission_12:
  :submitters:
  - {":name": Student A, ":sid": "", ":email": a@example.org}
  - {":name": Student B, ":sid": 2}
"""


def test_gradescope(download):
    work = {f"assignment_5_export/submission_{k}/{FILE}": GOOD for k in (11, 12, 13)}
    rows = download(work | {"assignment_5_export/submission_metadata.yml": METADATA})
    assert [(row.student, row.id, row.status) for row in rows[:-1]] == [
        ("Student A", "a@example.org", "graded"),
        ("Student B", "2", "graded"),
        ("Student É", "007", "graded"),
        ("submission_13", "", "graded"),
    ]
    rows = download(work | {"assignment_5_export/submission_metadata.yml": "[:"})
    assert [row.student for row in rows[:-1]] == [f"submission_{k}" for k in (11, 12, 13)]


def test_notebooks_that_name_nobody_get_a_row_each(download):
    rows = download({f"{NAME}{mark}.ipynb": GOOD for mark in ("", " (1)", " (2)")})
    assert {row.status for row in rows} == {"review"}
    assert len(rows) == 3 or rows[0].student == "unit 4"


def test_canvas_numbers_are_no_order(download):
    work = {f"a_1_5000101_{FILE}": GOOD, f"a_1_5000102_{NAME}-old-draft.ipynb": OTHER}
    assert [row.status for row in download(work)] == ["review"]


def legacy_zip(folder, names, encoding, unicode_field=False):
    """A zip whose names are bytes in a code page."""
    buffer, slots = io.BytesIO(), {}
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for k, name in enumerate(names):
            raw = name.encode(encoding)
            member = zipfile.ZipInfo(str(k) * len(raw))
            slots[member.filename.encode()] = raw
            if unicode_field:
                body = struct.pack("<BL", 1, zlib.crc32(raw)) + name.encode()
                member.extra = struct.pack("<HH", 0x7075, len(body)) + body + b"\xfe\xca\0\0"
            archive.writestr(member, data(GOOD))
    content = buffer.getvalue()
    for slot, raw in slots.items():
        content = content.replace(slot, raw)
    return lay_out(folder, {"class.zip": content}) / "class.zip"


@pytest.mark.parametrize(
    ("encoding", "names"), [("big5", "許一 許二 功"), ("cp932", "能一 能二 表")]
)
@pytest.mark.parametrize("form", ["{}/x.ipynb", "{}.ipynb", "all\\{}1\\x.ipynb"])
def test_a_backslash_inside_a_character_parts_no_folders(tmp_path, encoding, names, form):
    rows = gathered(legacy_zip(tmp_path, map(form.format, names.split()), encoding))
    assert len({row.key for row, _ in rows if row.status == "graded"}) == 3


def test_the_unicode_path_of_a_zip_is_the_name(tmp_path):
    source = legacy_zip(tmp_path, [f"許一/{FILE}", f"許二/{FILE}"], "big5", unicode_field=True)
    assert [row.student for row, _ in gathered(source)] == ["許一", "許二"]


def test_two_moodle_downloads_make_no_false_missing_rows(download):
    rows = download(
        {
            "one.zip": zipped({f"Student A_1_assignsubmission_file_/{FILE}": GOOD}),
            "week 2.zip": zipped({"Student A_9_assignsubmission_file_/x.ipynb": SECOND}),
        }
    )
    assert [(row.student, row.assignment, row.status) for row in rows] == [
        ("Student A", NAME, "graded"),
        ("Student A", "2-lebesgue", "graded"),
    ]


@pytest.mark.parametrize(
    "places",
    [
        ["student_a/{}", "student_b/{}"],
        ["student_a.ipynb", "student_b.ipynb"],
        ["student_a_{}", "student_b - {}"],
        ["autumn/student_a/{}", "autumn/student_b/{}"],
        ["autumn/student_a.ipynb", "autumn/student_b (1).ipynb"],
        ["student_a/1-weights/{}", "student_b/hw_2026_1201_final.ipynb"],
        ["student_a/submissions/mine.ipynb", "student_b/{}"],
        ["student_a.ipynb", "late/student_b.ipynb"],
        ["section A/student_a/{}", "section B/student_b.ipynb"],
        ["1-weights_student_a.ipynb", "student_b_1-Weights_v2.ipynb"],
        ["student_a/week 1/deep/{}", "student_b/{}", "__MACOSX/student_b/._{}"],
    ],
)
def test_folders_made_by_hand(download, places):
    rows = download({place.format(FILE): GOOD for place in places})
    assert brief(rows) == [(f"student_{x}", "", "graded", False) for x in "ab"]


@pytest.mark.parametrize(
    ("contents", "wanted"),
    [
        (
            {"week1/a.ipynb": GOOD, "week1/b.ipynb": OTHER, "week2/a_2-lebesgue.ipynb": SECOND},
            ["a graded", "a graded", "b graded", "b missing"],
        ),
        (
            {"a/submission_1/x.ipynb": GOOD, "a/submission_2/x.ipynb": OTHER, "b/x.ipynb": GOOD},
            ["a review", "b graded"],
        ),
        ({"all/101.ipynb": GOOD, "all/102.ipynb": OTHER}, ["101 graded", "102 graded"]),
        (
            {"a/Numerik/x.ipynb": GOOD, "a/Abgabe/x.ipynb": SECOND, f"b/{FILE}": GOOD},
            ["a graded", "a graded", "b graded", "b missing"],
        ),
        (
            {"Tuesday/a.ipynb": GOOD, "Tuesday/b.ipynb": GOOD, "c.ipynb": GOOD},
            ["c graded", "Tuesday review"],
        ),
        (
            {f"a/{FILE}": GOOD, "a/Sheet 2.pdf": b"%PDF", "b/x.ipynb": SECOND},
            ["a graded", "a review", "b missing", "b graded"],
        ),
        (
            {"a_1_501_x.ipynb": GOOD, "a_1_501_x (1).ipynb": GOOD, "b_2_501_x.ipynb": GOOD},
            ["a graded", "b graded"],
        ),
        ({"a_1_501_x.ipynb": GOOD, "a_1_502_x.rar": b"Rar!\x1a\x07"}, ["a review"]),
    ],
)
def test_nobody_is_lost_or_quietly_given_nothing(download, contents, wanted):
    assert [f"{row.student} {row.status}" for row in download(contents)] == wanted


def test_a_folder_named_after_the_work_holds_students_unless_it_is_numbered_like_one(tmp_path):
    rows = gathered(lay_out(tmp_path / "a", {"hw/a.ipynb": GOOD, "hw/b.pdf": b"%PDF"}))
    assert [(row.student, row.status) for row, _ in rows] == [("a", "graded"), ("b", "review")]
    rows = gathered(lay_out(tmp_path / "b", {f"submission{k}/report.ipynb": GOOD for k in "12"}))
    assert [row.student for row, _ in rows] == ["submission1", "submission2"]


def test_a_course_code_is_not_taken_for_canvas(download):
    names = ["math_301_2026_a", "math_301_2026_b"]
    assert [row.student for row in download({f"{name}.ipynb": GOOD for name in names})] == names


def test_sections_and_a_class_of_one(tmp_path):
    places = [f"{x}/student_{x}{k}/{FILE}" for x in "ab" for k in (1, 2)]
    rows = gathered(lay_out(tmp_path / "sections", dict.fromkeys(places, GOOD)))
    assert [row.student for row, _ in rows] == [place.split("/")[1] for place in places]
    work = {f"student_a/{NAME}/{FILE}": GOOD, "student_a/2-lebesgue/x.ipynb": SECOND}
    rows = gathered(lay_out(tmp_path / "one", work))
    assert [(row.student, row.status) for row, _ in rows] == [("student_a", "graded")] * 2


def tarred(contents):
    buffer = io.BytesIO()
    with tarfile.open(fileobj=buffer, mode="w:gz") as archive:
        for name, content in contents.items():
            entry = tarfile.TarInfo(name)
            if isinstance(content, Path):
                entry.type, entry.linkname, content = tarfile.SYMTYPE, str(content), b""
            entry.size = len(content)
            archive.addfile(entry, io.BytesIO(content))
    return buffer.getvalue()


TEXT = data(GOOD).decode()


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("work.zip", zipped({f"work/{FILE}": GOOD})),
        ("work", zipped({"inner.zip": zipped({f"a\\{FILE}": GOOD})})),
        ("work.tgz", tarred({FILE: data(GOOD)})),
        ("1-weights.IPYNB", GOOD),
        ("1-weights.ipynb.txt", GOOD),
        ("2-lebesgue.ipynb", GOOD),
        ("download", GOOD),
        *[(FILE, TEXT.encode(code)) for code in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")],
        (FILE, TEXT.replace("\n", "\r\n").encode("cp1252", "replace")),
        ("renamed.ipynb", stripped(solved())),
        (FILE, nbformat.writes(solved(), version=3)),
        (FILE, solved(release=1)),
        ("renamed.ipynb", stripped(solved(release=1))),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_notebook_is_known_by_its_content(one, name, content):
    row, work = one({name: content})
    assert (row.assignment, row.status, len(row.attempted)) == (NAME, "graded", 7)
    assert not row.other_text and not any("put back" in note for note in row.notes)
    for question in assignments()[NAME].questions:
        assert [part["source"] for part in row.answers[question.id]] == [question.model]
        assert cell(work.notebook, question.answers[0]).source == question.model


@pytest.mark.parametrize("name", masters())
@pytest.mark.parametrize("release", [None, 1, 2, 4])
def test_stripped_cells_get_their_own_names_back(one, name, release):
    row, work = one({"x.ipynb": stripped(solved(name, release))})
    assert (row.assignment, row.status, row.notes, len(row.attempted)) == (name, "graded", [], 7)
    assert [
        c.id for c in work.notebook.cells if "nbgrader" in c.metadata and c.cell_type == "code"
    ] == [c.id for c in assignments()[name].cells.values() if c.cell_type == "code"]


@pytest.mark.parametrize("form", ["py:percent", "py:light", "md"])
def test_a_script_is_graded_and_reviewed(one, form):
    row, _ = one({"work.txt": jupytext.writes(stripped(solved()), form)})
    assert (row.assignment, row.status, len(row.attempted)) == (NAME, "review", 7)


PART = solved(evaluate=cell(blank(), "evaluate").source)
COPY, CHECKPOINT = "1-weights (1).ipynb", ".ipynb_checkpoints/1-weights-checkpoint.ipynb"


@pytest.mark.parametrize(
    ("contents", "used", "status"),
    [
        ({FILE: blank(), COPY: (GOOD, 1)}, COPY, "graded"),
        ({FILE: GOOD, COPY: (blank(), 1)}, FILE, "graded"),
        ({FILE: OTHER, COPY: GOOD}, COPY, "review"),
        ({FILE: GOOD, COPY: GOOD}, COPY, "review"),
        ({"work.ipynb": OTHER, "final.ipynb": (GOOD, 1)}, "final.ipynb", "review"),
        ({FILE: (GOOD, 1), CHECKPOINT: OTHER}, FILE, "graded"),
        ({FILE: GOOD, CHECKPOINT: (OTHER, 1)}, FILE, "review"),
        ({COPY: (GOOD, 1), CHECKPOINT: OTHER}, COPY, "review"),
        ({FILE: GOOD, "data.csv.gz": gzip.compress(b"1,2")}, FILE, "graded"),
        ({FILE: GOOD, "data.xz": lzma.compress(b"1,2" * 999)}, FILE, "graded"),
        ({FILE: GOOD, "more.tar.gz": tarred({FILE: data(OTHER)})[:200]}, FILE, "review"),
        ({FILE: GOOD, "2-lebesgue.ipynb": blank("2-lebesgue")}, FILE, "graded"),
        ({FILE: "{", COPY: (GOOD, 1)}, COPY, "review"),
        ({FILE: (OTHER, 1), COPY: GOOD}, FILE, "review"),
        ({"student_a_x.ipynb": OTHER, "student_a_y.ipynb": GOOD}, "student_a_x.ipynb", "review"),
        ({FILE: GOOD, COPY: (PART, 1)}, COPY, "review"),
        ({FILE: GOOD, COPY: ("{", 1)}, FILE, "review"),
        (
            {FILE: blank(), f".ipynb_checkpoints/{FILE}": GOOD},
            f".ipynb_checkpoints/{FILE}",
            "review",
        ),
        ({FILE: solved(near_node="YOUR ANSWER HERE"), "proofs.pdf": b"%PDF"}, FILE, "review"),
        ({FILE: solved(near_node="YOUR ANSWER HERE"), "notes.txt": "7. So."}, FILE, "review"),
        ({FILE: solved(near_node="YOUR ANSWER HERE"), "fhstab.whl": b"PK"}, FILE, "graded"),
        ({FILE: blank()}, FILE, "review"),
        ({FILE: ""}, "", "corrupt"),
        ({FILE: '{"cells": [1]}'}, "", "corrupt"),
        ({"1-weights.zip": zipped({FILE: GOOD})[:500]}, "", "corrupt"),
        ({FILE: {"cells": [{"cell_type": "code", "source": "1"}]}}, "", "not an assignment"),
        ({"1-weights.7z": b"7z"}, "", "review"),
    ],
)
def test_the_attempt_that_counts_and_what_is_doubted(one, contents, used, status):
    row, _ = one(contents)
    assert (row.file.removeprefix("student_a/"), row.status) == (used, status)
    assert all(f"not used: student_a/{name}" in str(row.notes) for name in contents.keys() - {used})


def test_written_answers_are_found_wherever_they_are_typed(one):
    notebook = solved(any_weights="YOUR ANSWER HERE", wrong_sign="YOUR ANSWER HERE", near_node="")
    after(notebook, "any-weights", "below", "and more", kind="markdown")
    notebook.cells[notebook.cells.index(cell(notebook, "wrong-sign")) - 2].source += "\ninside"
    after(after(notebook, "near-node", "print(1)"), "setup", "a remark", kind="markdown")
    row, work = one({FILE: notebook})
    assert cell(work.notebook, "any-weights").source == "below\n\nand more"
    assert cell(work.notebook, "wrong-sign").source == "inside"
    assert [part["source"] for part in row.answers["near-node"] + row.other_text] == [
        "print(1)",
        "a remark",
    ]


def unwritten():
    return solved(**dict.fromkeys(["any_weights", "wrong_sign", "near_node"], "YOUR ANSWER HERE"))


def extended(notebook, name, line):
    cell(notebook, name).source += f"\n{line}"
    return notebook


def test_an_answer_in_the_cell_for_code_is_kept_when_that_is_made_text(one):
    notebook = unwritten()
    notebook.cells[-2].update(cell_type="markdown", source="It cancels.")
    assert cell(one({FILE: notebook})[1].notebook, "near-node").source == "It cancels."


@pytest.mark.parametrize("name", masters())
@pytest.mark.parametrize("release", [None, 1, 2, 4])
@pytest.mark.parametrize("edit", [copy.copy, stripped])
def test_no_given_text_of_any_release_is_taken_for_an_answer(one, name, release, edit):
    row, _ = one({"x.ipynb": edit(blank(name, release))})
    assert (row.attempted, row.other_text, len(row.answers)) == ([], [], 4)


def test_answers_typed_into_the_questions_are_found(one):
    notebook = unwritten()
    fifth, *_, seventh, _, last = notebook.cells[-8:]
    fifth.source = fifth.source.replace("points)", "points) DONE") + "\nin the fifth"
    seventh.source = f"for the sixth\n\n{seventh.source}\n\nmerged"
    notebook.cells.remove(last)
    _, work = one({FILE: notebook})
    assert cell(work.notebook, "any-weights").source.endswith("DONE\n\nin the fifth")
    assert cell(work.notebook, "wrong-sign").source == "for the sixth"
    assert cell(work.notebook, "near-node").source == "merged"


@pytest.mark.parametrize(
    ("notebook", "shown"),
    [
        (after(unwritten(), None, "All three answers.", kind="markdown"), True),
        (after(unwritten(), "check-safe-weights", "# The huge term cancels."), True),
        (after(unwritten(), "check-safe-weights", "x = 1\n# Q6: a pole appears"), True),
        (after(unwritten(), "check-safe-weights", "x = 1  # multiply it through"), True),
        (after(unwritten(), "check-safe-weights", "# Multiply.\nx = 1"), True),
        (after(unwritten(), "check-safe-weights", 'print("It tends to the datum")'), True),
        (extended(unwritten(), "check-safe-weights", "# Multiply through."), True),
        (extended(unwritten(), "safe-weights", "    # Multiply through."), True),
        (after(unwritten(), "check-safe-weights", "x = 1"), False),
        (solved(any_weights="YOUR ANSWER HERE", near_node="**5.** Multiply.\n7. So."), True),
        (solved(any_weights="YOUR ANSWER HERE", near_node="The error is\n5.2e-16."), False),
    ],
)
def test_text_that_may_answer_a_blank_question_is_shown_to_the_marker(one, notebook, shown):
    assert bool(one({FILE: notebook})[0].other_text) == shown


def test_a_pasted_picture_is_shown_as_one(one):
    picture = "data:image/png;base64,iVBORw0KGgo="
    row, _ = one({FILE: solved(wrong_sign=f"![plot]({picture}) A pole.")})
    (part,) = row.answers["wrong-sign"]
    assert (part["source"], part["shown"]) == ("[picture] A pole.", [{"image": picture}])


def test_a_disabled_copy_of_an_answer_is_not_run(one):
    notebook = after(solved(), "evaluate", "def evaluate(): pass", kind="markdown")
    place = notebook.cells.index(live := cell(notebook, "evaluate"))
    notebook.cells[place + 1].update(cell_type="raw", metadata=live.metadata)
    _, work = one({FILE: notebook})
    assert cell(work.notebook, "evaluate").source == live.source
    assert not any("pass" in c.source.split() for c in work.notebook.cells if c.cell_type == "code")


@given(st.data())
def test_repair_keeps_all_code_and_satisfies_nbgrader(choices):
    """Whatever is deleted, copied, moved or stripped."""
    cells = [Cell(c.cell_type, c.source, c.id) for c in after(solved(), "setup", "a = 1").cells]
    picks = choices.draw(st.lists(st.tuples(st.sampled_from(cells), st.booleans()), max_size=30))
    picks = [Cell(own.kind, own.source, own.label * named) for own, named in picks]
    assignment = assignments()[NAME]
    notebook = repair(picks, assignment).notebook
    MetadataValidator().validate_nb(notebook)
    names = [own.id for own in notebook.cells if "nbgrader" in own.metadata]
    assert sorted(names) == sorted(assignment.cells)
    for question in assignment.questions:
        assert names.index(question.answers[0]) <= names.index(question.id)
    code = {own.source for own in notebook.cells if own.cell_type == "code"}
    assert {own.source for own in picks if own.kind == "code"} <= code


def test_a_copy_of_a_master_is_an_assignment_of_its_own(tmp_path):
    for name, source in {"header": "header", NAME: NAME, "5-resit": NAME}.items():
        lay_out(tmp_path, {f"{name}.md": (ROOT / "assignments" / f"{source}.md").read_bytes()})
    known = generate(tmp_path / "course", masters(tmp_path))
    resit = copy.deepcopy(known["5-resit"].released)
    cell(resit, "evaluate").source = cell(GOOD, "evaluate").source
    work = {
        "student_a/1-weights.ipynb": resit,
        "student_b/x.ipynb": stripped(copy.deepcopy(resit)),
        "student_c/x.ipynb": GOOD,
        "student_d/1-weights.ipynb": solved(release=1),
        "student_e/x.ipynb": solved(release=1),
    }
    rows = [row for row, work in gathered(lay_out(tmp_path / "in", work), known) if work]
    assert [row.assignment for row in rows] == ["5-resit"] * 2 + [NAME] * 3
    assert [row.status for row in rows] == ["graded"] * 4 + ["review"]


def test_no_name_or_link_in_an_archive_reaches_outside_the_scratch_folder(tmp_path):
    outside, scratch = tmp_path / "outside.ipynb", tmp_path / "deep" / "scratch"
    lay_out(tmp_path, {"outside.ipynb": GOOD, "deep/scratch": None})
    work = {
        "student_a.zip": zipped({"../../outside.ipynb": "x", str(tmp_path / "new"): "x"}),
        "student_b.tgz": tarred({FILE: outside, "link": tmp_path, "link/new": b"x"}),
    }
    before = set(lay_out(tmp_path / "in", work).parent.rglob("*"))
    rows = collect(files.tree(tmp_path / "in", scratch, set()), assignments())
    assert all(path.parent == scratch for path in set(tmp_path.rglob("*")) - before)
    assert json.loads(outside.read_bytes()) == GOOD and not any(work for _, work in rows)


def claiming(size):
    """A small zip whose directory declares a member of this size."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr(FILE, "x")
        archive.infolist()[0].file_size = size
    return buffer.getvalue()


@pytest.mark.parametrize(
    ("archive", "complaint"),
    [
        (claiming(201 * 10**6), "more than 200 MB"),
        (zipped({str(k): "" for k in range(2001)}), "more than 2,000 files"),
        (zipped({"b.zip": zipped({"c.zip": zipped({"d.zip": zipped({FILE: GOOD})})})}), "inside 3"),
    ],
    ids=["size", "count", "nesting"],
)
def test_an_archive_past_a_limit_costs_only_its_own_student(tmp_path, archive, complaint):
    lay_out(tmp_path, {"in/student_a.zip": archive, "in/student_b.ipynb": GOOD, "scratch": None})
    rows = collect(files.tree(tmp_path / "in", tmp_path / "scratch", set()), assignments())
    assert [row.status for row, _ in rows] == ["corrupt", "graded"]
    assert complaint in rows[0][0].notes[0] and len([*(tmp_path / "scratch").iterdir()]) <= 3


@pytest.mark.parametrize(
    ("content", "complaint"),
    [(claiming(2001 * 10**6), "2,000 MB"), (b"PK\3\4", "cannot be read"), (b"text", "neither")],
)
def test_a_bad_download_is_refused(tmp_path, content, complaint):
    with pytest.raises(Refusal, match=complaint):
        gathered(lay_out(tmp_path, {"class.zip": content}) / "class.zip")


@given(st.lists(st.text("aAé*?/. _-", min_size=1) | st.just("con"), unique=True))
def test_keys_are_safe_and_distinct_on_any_file_system(names):
    keys = {safe_key(name).lower() for name in names}
    assert len(keys) == len(names) and "con" not in keys
    assert all(
        key.replace("-", "_").isascii() and f"_{key}".replace("-", "_").isidentifier()
        for key in keys
    )
