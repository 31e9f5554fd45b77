"""The second rule: the file to upload is right, or says what it left out."""

import csv
import io
import re
from fractions import Fraction

import pytest
from classroom import classroom, work
from handins import DATA, NAME, assignments, sample
from hypothesis import example, given, settings
from hypothesis import strategies as st

from tools.course import report
from tools.course.enrol import enrol
from tools.course.roster import Roster
from tools.course.rows import Row
from tools.course.upload import Column, fill

NAMES = ["Student One", "Élève Deux", "Schüler Drei"]
# Each system's heading, its line for a student, and the system that names its downloads.
# The grade is last but one. Each {other} id is that of the next student in the download.
EXPORTS = {
    "Canvas": (
        "Student|ID|SIS User ID|SIS Login ID|Section|1-weights (71)|Score\n"
        "    Points Possible|||||{most}.00|(read only)",
        "{name}|{id}|{other}|s{id}|1,4|{grade}|0",
    ),
    "Moodle": (
        "Identifier|Full name|ID number|Maximum grade|Grade|Feedback comments",
        "Participant {id}|{name}|{other}|{most},00|{grade}|1,40",
    ),
    "Blackboard": (
        "Name|Username|Student ID|Last Access|1-weights [Total Pts: {most} Score]|Groups",
        "{name}|{id}|{other}||{grade}|1,12",
    ),
    "Brightspace": (
        "OrgDefinedId|Name|Sections|1-weights Points Grade <Numeric MaxPoints:{most}>|"
        "End-of-Line Indicator",
        "#{other}|{name}|1,4|{grade}|#",
    ),
}


def filled(text, rows, totals):
    """The file to upload and its column, for these rows and their totals."""
    roster = Roster(text, "utf-8", {NAME: "Assignment 1: weights"})
    enrol(rows, [], roster)
    ready = {(NAME, r.person): t for r, t in zip(rows, totals, strict=True) if not r.unlisted}
    column = Column(roster, NAME, assignments()[NAME].questions)
    return fill(roster, [column], ready).decode(), column


@settings(max_examples=100)
@given(
    system=st.sampled_from(list(EXPORTS)),
    separator=st.sampled_from(",;\t"),
    most=st.sampled_from([7, 10, 20, 100]),
    grades=st.lists(st.sampled_from(["", "-", "EX", "5", "6.50"]), min_size=3, max_size=3),
    senders=st.lists(st.sampled_from([None, None, "Team Red", *NAMES]), min_size=3, max_size=3),
    halves=st.lists(st.integers(0, 40), min_size=3, max_size=3),
)
def test_each_cell_is_right_or_is_accounted_for(system, separator, most, grades, senders, halves):
    """Work comes under each student's id, with that student's name or with another."""
    heading, form = EXPORTS[system]
    before = [line.split("|") for line in heading.format(most=most).split("\n")]
    for k, (name, grade) in enumerate(zip(NAMES, grades, strict=True)):
        ids = {"id": 101 + k, "other": 101 + (k + 1) % 3}
        before.append(form.format(name=name, most=most, grade=grade, **ids).split("|"))
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows(before)
    senders = [sender or name for sender, name in zip(senders, NAMES, strict=True)]
    rows = [
        Row(name, str(101 + k), str(k), NAME, file=str(k), sender=name, system=system)
        for k, name in enumerate(senders)
    ]
    upload, column = filled(text.getvalue(), rows, [str(half / 2) for half in halves])

    after, clashes = list(csv.reader(io.StringIO(upload), delimiter=separator)), []
    for k, (name, grade) in enumerate(zip(NAMES, grades, strict=True)):
        if system == "Brightspace":  # Its downloads have no id of the gradebook's.
            own = senders.index(name) if senders.count(name) == 1 else None
        else:
            own = k if senders[k] == name else None
        assert [j for j, row in enumerate(rows) if row.student == name and not row.unlisted] == (
            [] if own is None else [own]
        )
        cell, after[k - 3][-2] = after[k - 3][-2], grade
        if own is None or grade == "EX":
            assert cell == grade
        else:
            assert abs(Fraction(cell) - Fraction(halves[own] * most, 40)) <= Fraction(1, 200)
        replaced = grade not in ("", "-", cell) and Fraction(grade) != Fraction(cell)
        if own is not None and grade == "EX":
            clashes.append(f"{name}: EX stays, and ")
        elif own is not None and replaced:
            clashes.append(f"{name}: {cell} replaces {grade}.")
    assert after == before
    assert all(said.startswith(c) for said, c in zip(column.clashes, clashes, strict=True))


def one_total(text):
    return filled(text, [Row("Student One", "", "a", NAME)], ["18.5"])


@settings(max_examples=100)
@given(
    name=st.sampled_from(sorted(path.name for path in DATA.glob("rosters/*.csv"))),
    case=st.sampled_from([str.upper, str.lower, str.title, str.swapcase, None]),
    random=st.randoms(),
    new=st.booleans(),
)
def test_a_heading_means_the_same_in_any_letter_case(name, case, random, new):
    def recased(text):
        if case:
            return case(text)
        return "".join(random.choice([letter.upper(), letter.lower()]) for letter in text)

    text = re.sub(r"\b20\b(?![ ]Oct|:)", "50", sample(name))  # So the maximum must be read.
    text = text.replace("weights", "other") if new else text
    header, rest = text.split("\n", 1)
    other = recased(header) + "\n" + rest.replace("Points Possible", recased("Points Possible"))
    (wanted, column), (upload, own) = one_total(text), one_total(other)
    assert wanted != text and upload.casefold() == wanted.casefold()
    assert str(own.remarks()).casefold() == str(column.remarks()).casefold()


def written(system, most, decimals, mark, grouper):
    """A maximum, in each form that its system or a spreadsheet may give it."""
    if system == "Moodle":  # PHP's number_format, with no separator of thousands.
        grouper = ""
    elif system == "Blackboard" and decimals == 3:  # It writes no zeros, two or five.
        decimals = 5
    return f"{most:,.{decimals}f}".translate({ord(","): grouper, ord("."): mark})


@settings(max_examples=300)
@given(
    system=st.sampled_from(list(EXPORTS)),
    most=st.sampled_from([1, 12.5, 20, 100, 1000, 1250, 1499.5, 20_000, 1_000_000]),
    decimals=st.integers(0, 5),
    marks=st.sampled_from([(".", ""), (".", ","), (",", ""), (",", "."), (",", "\xa0")]),
)
@example("Blackboard", 1000, 0, (".", ","))
@example("Blackboard", 1000, 0, (",", "."))
@example("Moodle", 20, 3, (",", ""))
def test_a_maximum_is_read_rightly_or_the_column_is_left_and_said(system, most, decimals, marks):
    stated = written(system, most, max(decimals, 1 if most % 1 else 0), *marks)
    form = re.sub(r"\{most\}([.,]00)?", "{most}", "\n".join(EXPORTS[system]))
    lines = form.format(most=stated, name="Student One", id=1, other=2, grade="").split("\n")
    text = "\n".join(lines).replace("|", "\t")
    upload, column = one_total(text)
    if upload == text:
        assert re.fullmatch(r"\d{1,3}[.,]\d{3}", stated) and system != "Moodle"
        assert (system, stated[-4]) != ("Blackboard", ",")
        assert "left out" in column.remarks()[0] and stated in column.remarks()[0]
    else:
        cell = Fraction(upload.split("\t")[-2].replace(",", "."))
        assert abs(cell - Fraction(37, 40) * Fraction(most)) <= Fraction(1, 200)


@pytest.mark.parametrize("category", ["Labs 30%", "Text grade (Letter)", "A > B MaxPoints:7"])
def test_the_name_of_a_brightspace_category_does_not_count(category):
    roster = sample("brightspace.csv").replace("Weight:5", f"Category:{category} CategoryWeight:9")
    assert one_total(roster)[0] == roster.replace("9.5,,,#", "9.5,18.5,,#")


def test_canvas_maxima_are_found_when_the_columns_have_been_moved():
    roster = "ID,Student,SIS Login ID,1-weights\n,Points Possible,,100\n101,Student One,s1,"
    assert one_total(roster)[0] == roster + "92.5"


def test_a_grade_that_moodle_has_locked_is_left_and_listed():
    roster = sample("moodle-worksheet.csv").replace("Yes", "No", 1)
    upload, column = one_total(roster)
    assert upload == roster
    assert column.clashes == ["Student One: the grade is locked, and 18.5 is left out."]


def test_a_new_column_in_moodles_gradebook_is_said_to_be_out_of_100():
    _, column = one_total(sample("moodle.csv").replace("weights", "other"))
    assert "would make it out of 100" in column.remarks()[0]


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("moodle-worksheet.csv", '"Maximum Grade"', "Scale"),
        ("moodle.csv", "11.00", "Competent"),
        ("moodle.csv", "11.00", "55.00"),
        ("moodle.csv", "1-weights (Real)", "1-weights (Letter)"),
        ("blackboard.csv", "20 Score", "20 Percentage"),
        ("blackboard.csv", "20 Score", "20 Complete/Incomplete"),
        ("brightspace.csv", "1-weights Points Grade", "1-weights Scheme Symbol"),
        ("brightspace.csv", "1-weights Points Grade", "1-weights Grade Symbol"),
        ("brightspace.csv", "<Numeric MaxPoints:20", "<PassFail MaxPoints:20"),
        ("brightspace.csv", "<Numeric MaxPoints:20", "<SelectBox MaxPoints:20"),
        ("brightspace.csv", "MaxPoints:20", "MaxPoints:2e1"),
        ("blackboard.csv", "20 Score", "up to 20 Score"),
        ("moodle-worksheet.csv", "11.00,20.00", "11.00,50.00"),
        ("canvas.csv", "10.00,20.00", "10.00,0.00"),
    ],
)
def test_a_column_that_takes_no_points_is_left(name, old, new):
    roster = sample(name).replace(old, new)
    upload, column = filled(roster, [Row("Student One", "", "a", NAME)], ["18.5"])
    assert upload == roster and "are left out" in column.remarks()[0]


def test_a_column_that_is_left_is_said_to_be():
    roster = sample("moodle-worksheet.csv").replace('"Maximum Grade"', "Scale")
    with classroom() as room:
        said = room.grade({"Student One.ipynb": work("one")}, roster)
        room.mark("Student One")
        assert room.upload() == roster
        assert all("are left out" in text for text in (said, room.server.page({})))
        assert "19" in [line["total"] for line in room.lines()]


def test_the_scale_and_each_change_are_said_in_the_terminal_and_on_the_page():
    roster = sample("canvas.csv").replace("10.00,20.00", "10.00,100.00").replace("EX,4.00", "1,EX")
    roster += '"Student, Test",999,,8f3a,Section A,,,,\n'
    senders = ["onestudent_101", "deuxélève_102", "dreischüler_103"]
    with classroom() as room:
        room.grade({f"{who}_5000_x.ipynb": work(who) for who in senders}, roster)
        room.mark("One, Student", "Deux, Élève", "Drei, Schüler", points=0)
        assert [line["total"] for line in room.lines()] == ["13"] * 3  # No Test Student.
        assert room.upload() == roster.replace("9.50,,", "9.50,65,").replace("11.00", "65")
        for text in (report.write(room.course), room.server.page({})):
            assert "scaled from 20 to its maximum of 100" in text
            assert "Deux, Élève: 65 replaces 11.00." in text
            assert "Drei, Schüler: EX stays, and 65 is left out." in text


@pytest.mark.parametrize(
    ("text", "cell"),
    [
        ('Name,Section,1-weights\nStudent One,"1,4",', "18.5"),
        ("Name;Quiz;Section;1-weights\nStudent One;9.5;1,4;", "18.5"),
        ("Name;Last Access;Quiz [Total Pts: 9 Score];1-weights\nStudent One;;8,5;", "18,5"),
        ("Name;ID number;Quiz: Quiz (Real);1-weights\nStudent One;1;9,50;", "18.5"),
    ],
)
def test_only_grades_decide_the_decimal_mark(text, cell):
    assert filled(text, [Row("Student One", "", "a", NAME)], ["18.5"])[0] == text + cell


@pytest.mark.parametrize(
    ("export", "sender", "number", "system"),
    [
        ("moodle-worksheet.csv", "Participant", "101", "Moodle"),  # Blind marking.
        ("moodle-worksheet.csv", "Team Red-Student One", "101", "Moodle"),
        ("blackboard.csv", "s1", "s1", "Blackboard"),  # With no receipt.
        ("canvas.csv", "S. One", "90001", "Gradescope"),
    ],
)
def test_a_name_that_says_less_or_more_is_no_contradiction(export, sender, number, system):
    row = Row(sender, number, "a", NAME, sender=sender, system=system)
    assert "18.5" in filled(sample(export), [row], ["18.5"])[0]
    assert "One" in row.student
