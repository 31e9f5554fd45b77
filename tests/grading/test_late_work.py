"""With `--add`, work goes to its own week, and every total that changes is listed."""

import re
import tempfile
from pathlib import Path

import pytest
from classroom import SECOND, classroom, work
from handins import NAME, assignments, blank, lay_out
from hypothesis import example, given, settings
from hypothesis import strategies as st

from tools.course import files
from tools.course.collect import collect

WEEKS = [NAME, SECOND]
# Where one hand-in lies. {k} is the student, {week} counts from 1, and {n} numbers the files.
FORMS = [
    "student{k}_10{k}_{week}000{n}_{file}",
    "anon_aB3x{k}_{week}000{n}_{file}",
    "student{k}_{week}0{k}_assignsubmission_file_/{file}",
    "HW_user{k}_attempt_2026-10-0{week}-09-26-00_{file}",
    "39{k}-25{week} - student{k} - Oct {week}, 2026 926 AM/{file}",
    "student{k}/week {week}/{file}",
]


def added(contents):
    """The rows for this late work, when both weeks have been graded."""
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryDirectory() as scratch:
        root = files.tree(lay_out(Path(folder), contents), Path(scratch), set())
        return [row for row, _ in collect(root, assignments(), [{SECOND}, {NAME}], add=True)]


@settings(max_examples=25)
@given(
    st.sampled_from(FORMS),
    st.dictionaries(st.tuples(st.integers(0, 2), st.integers(1, 2)), st.booleans(), min_size=1),
)
@example(FORMS[0], {(0, 1): True, (1, 2): False, (2, 2): False})
@example(FORMS[0], {(0, 1): True, (0, 2): False, (1, 2): False})
def test_each_notebook_goes_to_its_week_with_the_file_that_came_with_it(form, handins):
    contents, wanted = {}, []
    for (k, week), with_proof in handins.items():
        notebook = form.format(k=k, week=week, n=1, file="x.ipynb")
        proofs = [form.format(k=k, week=week, n=2, file="proof.pdf")] * with_proof
        contents[notebook] = work(k, WEEKS[week - 1])
        contents |= dict.fromkeys(proofs, f"%PDF {k} {week}")
        wanted.append((notebook, WEEKS[week - 1], "graded", proofs))
    found = [(row.file, row.assignment, row.status, list(row.others)) for row in added(contents)]
    assert sorted(found) == sorted(wanted)


FIRST, OTHER = work("a"), work("a", SECOND)
BOTH = {"a/hw1.ipynb": FIRST, "a/hw2.ipynb": OTHER}


@pytest.mark.parametrize(
    ("notebooks", "other", "weeks"),
    [
        (BOTH, "a/hw1.pdf", [NAME]),
        (BOTH, "a/proof 2-Lebesgue.pdf", [SECOND]),
        (BOTH, "a/proof.pdf", WEEKS),
        ({"a/hw2.ipynb": OTHER}, f"a/{NAME}.pdf", [NAME]),
        ({f"a/{SECOND}/hw1.ipynb": FIRST}, f"a/{SECOND}/proof.pdf", [NAME]),
        ({"a/hw1.ipynb": FIRST, "a/new/hw2.ipynb": OTHER}, "a/proof.pdf", [NAME]),
        ({"b/hw2.ipynb": OTHER}, f"a/{NAME}.pdf", [NAME]),
        ({"b/hw2.ipynb": OTHER, f"a/{NAME}.pdf": "%PDF 1"}, "a/page 2.pdf", [NAME]),
        ({}, "a/proof.pdf", [SECOND]),
    ],
    ids=range(9),
)
def test_the_week_of_another_file(notebooks, other, weeks):
    rows = [row for row in added(notebooks | {other: "%PDF"}) if other in row.others]
    assert sorted((row.student, row.assignment) for row in rows) == [("a", w) for w in weeks]
    assert all(("may be for another week" in str(row.notes)) == (len(weeks) > 1) for row in rows)


def test_a_blank_notebook_or_a_checkpoint_that_comes_along_replaces_nothing():
    spare = {f"a/{NAME}.ipynb": blank(), "a/.ipynb_checkpoints/hw1-checkpoint.ipynb": FIRST}
    (row,) = added(spare | {"a/hw2.ipynb": OTHER})
    assert (row.assignment, row.status) == (SECOND, "graded")


def test_the_roster_goes_to_the_week_with_the_most_work():
    with classroom() as room:
        for name in WEEKS:
            room.grade({f"{who}.ipynb": work(who, name) for who in "abc"}, f"Name,{name}\na,\n")
        late = {"a.ipynb": work("a"), "b.ipynb": work("b"), "c.ipynb": work("c", SECOND)}
        assert f"roster goes to {NAME}" in room.grade(late, "Name,fresh\na,\n", add=True)
        assert "fresh" in room.upload() and "fresh" not in room.upload(f"-{SECOND}")


def version(who, name, k):
    """The finished notebook, a draft with a wrong function, or one with another written answer."""
    if k == 2:
        return work(f"{who} again", name)
    wrong = {"evaluate" if name == NAME else "reach": "pass"}
    return work(who, name, **wrong if k else {})


def totals(room):
    """By week and student, as the CSV files have them."""
    suffixes = ["", *(f"-{name}" for name in WEEKS if room.course.table(f"-{name}").exists())]
    lines = [line for suffix in suffixes for line in room.lines(suffix)]
    return {(line["assignment"], line["student"]): line["total"] for line in lines}


LATE = st.dictionaries(
    st.tuples(st.sampled_from("abc"), st.sampled_from(WEEKS)), st.integers(0, 2), min_size=1
)


@settings(max_examples=3)
@given(st.lists(st.tuples(LATE, st.booleans()), min_size=1, max_size=2))
@example([({("a", NAME): 1, ("a", SECOND): 0, ("b", SECOND): 2, ("c", SECOND): 0}, True)])
@example([({("a", NAME): 1}, False), ({("b", NAME): 0}, True)])
def test_every_total_that_a_run_changes_is_listed_old_and_new(runs):
    with classroom() as room:
        for name in WEEKS:
            said = room.grade({f"{who}.ipynb": work(who, name) for who in "ab"}, "a\nb\nc\n")
            room.mark("a", "b", name=name)
            assert "has changed" not in said
        for handins, add in runs:
            before = totals(room)
            late = {f"{w}/{name}.ipynb": version(w, name, k) for (w, name), k in handins.items()}
            said = room.grade(late, "a\nb\nc\n", add)
            after = totals(room)
            lines = re.findall(r"(?m)^  (\S+), (\w): was ([\d.]*).*, now ([\d.]*)", said)
            listed = {(name, who): (old, new) for name, who, old, new in lines if old != new}
            assert listed == {k: (before[k], after[k]) for k in before if before[k] != after[k]}


def test_a_total_that_is_held_back_or_loses_its_row_is_listed():
    with classroom() as room:
        room.grade({f"{who}.ipynb": work(who) for who in "abc"})
        room.mark(*"abc")
        said = room.grade({f"{who}.ipynb": work(who) for who in "ab"}, "Name\nb\nd\n")
        assert re.findall(".*: was .*", said) == [
            f"  {NAME}, a: was 19, now 19 (held back)",
            f"  {NAME}, c: was 19, now no total",
        ]
