"""The first rule: a mark changes only when someone who has seen it changes it."""

import contextlib
import sqlite3
import subprocess
import sys

import pytest
from classroom import SECOND, WRITTEN, classroom, work
from handins import NAME
from hypothesis import example, given, settings
from hypothesis import strategies as st
from playwright.sync_api import expect

from tools.course import Refusal
from tools.course.marking import Conflict

QUESTION = "wrong-sign"
ROSTER = f"Name,ID,{NAME},{SECOND}\na,1,,\nb,2,,\nc,3,,\n"


@pytest.fixture
def room():
    with classroom() as room:
        yield room


def hand_in(who, answer=0, proof=0):
    notebook = work(who, wrong_sign=f"Answer {answer}.")
    return {f"{who}/x.ipynb": notebook, f"{who}/proof.pdf": f"%PDF {who} {proof}"}


TAB, WHO, VERSION = st.integers(0, 1), st.sampled_from("ab"), st.integers(0, 1)
TYPING = st.one_of(
    st.tuples(st.just("points"), TAB, WHO, st.sampled_from(["0", "1.5", "2", "", "15", "1/2"])),
    st.tuples(st.just("comment"), TAB, WHO, st.sampled_from(["", "Good.", "Two\nlines"])),
)
OTHER_EVENT = st.one_of(
    st.tuples(st.just("reload"), TAB),
    st.tuples(st.sampled_from(["add", "regrade"]), WHO, VERSION, VERSION),
    st.just(("next week",)),
)


@settings(max_examples=8)
@given(st.lists(st.tuples(st.lists(TYPING, min_size=1, max_size=3), OTHER_EVENT), max_size=3))
@example(
    [
        ([("points", 0, "a", "2"), ("points", 1, "a", "")], ("next week",)),
        ([("points", 0, "b", "0"), ("comment", 1, "a", "Good.")], ("add", "a", 0, 1)),
        ([("points", 0, "a", "2")], ("reload", 0)),
        ([("points", 0, "a", "15"), ("points", 0, "a", "2")], ("regrade", "b", 1, 0)),
    ]
)
def test_a_mark_changes_only_when_someone_who_has_seen_it_changes_it(rounds):
    """Two tabs type and reload while work is added and graded again. A dictionary is the oracle."""
    truth = {(who, field): "" for who in "ab" for field in ("points", "comment")}
    versions, to_confirm = dict.fromkeys("ab", (0, 0)), set()
    with classroom() as room:
        room.grade(hand_in("a") | hand_in("b"))
        runs, tabs = [room.course.week(NAME).root.name] * 2, [dict(truth), dict(truth)]
        for kind, *details in [event for typed, other in rounds for event in (*typed, other)]:
            if kind == "reload":
                (tab,) = details
                runs[tab], tabs[tab] = room.course.week(NAME).root.name, dict(truth)
            elif kind == "next week":
                room.grade({f"{who}.ipynb": work(who, SECOND) for who in "ab"})
            elif kind in ("add", "regrade"):
                who, *version = details
                if tuple(version) != versions[who] and truth[who, "points"]:
                    to_confirm.add(who)
                versions[who] = tuple(version)
                files = {}
                for sender in who if kind == "add" else "ab":
                    files |= hand_in(sender, *versions[sender])
                room.grade(files, add=kind == "add")
            else:
                tab, who, value = details
                seen, now = tabs[tab][who, kind], truth[who, kind]
                allowed = runs[tab] == room.course.week(NAME).root.name
                allowed &= now in (seen, value) and value not in ("15", "1/2")
                form = {"run": runs[tab], "assignment": NAME, "student": who, "question": QUESTION}
                with contextlib.nullcontext() if allowed else pytest.raises((Conflict, ValueError)):
                    room.server.save(form | {"field": kind, "seen": seen, "value": value})
                if allowed:
                    truth[who, kind] = tabs[tab][who, kind] = value
                    to_confirm -= {who} if kind == "points" else set()
            scores = room.course.week(NAME).scores()
            for who in "ab":
                score, points = scores[NAME, who, QUESTION], truth[who, "points"]
                assert score.manual == (float(points) if points else None)
                assert (score.comment, score.stale) == (truth[who, "comment"], who in to_confirm)


def test_each_week_keeps_its_files_and_its_place_on_the_marking_page(room):
    room.grade({f"{who}.ipynb": work(who) for who in "abc"}, ROSTER)
    room.mark("a")
    said = room.grade({f"{who}.ipynb": work(who, SECOND) for who in "abc"}, ROSTER)
    assert f"grades-{NAME}-upload.csv" in said
    assert all(f"assignment={name}&" in room.server.page({}) for name in (NAME, SECOND))
    room.mark("b", points=1)
    room.mark("c", name=SECOND)
    first = ROSTER.replace("a,1,", "a,1,19").replace("b,2,", "b,2,16")
    second = ROSTER.replace("c,3,,", "c,3,,19")
    assert (room.upload(f"-{NAME}"), room.upload()) == (first, second)

    # Late work goes to its own week, which is then the one in grades.csv.
    room.grade({"c.ipynb": work("c, late")}, add=True)
    room.mark("c", points=0)
    first = first.replace("c,3,", "c,3,13")
    assert [room.upload(end) for end in ("", f"-{NAME}", f"-{SECOND}")] == [first, first, second]

    # One folder may hold late work for both.
    room.grade({"a.ipynb": work("a, late"), "b.ipynb": work("b, late", SECOND)}, add=True)
    assert room.statuses(f"-{NAME}") == ["a: review", "b: graded", "c: graded"]
    assert room.upload(f"-{NAME}") == first.replace("a,1,19", "a,1,")
    assert room.upload(f"-{SECOND}") == second


def test_marks_that_a_partial_download_leaves_out_come_back(room):
    room.grade(hand_in("a") | hand_in("b"))
    room.mark("a", "b")
    assert "The marks of b (1-weights, run-1) are kept" in room.grade(hand_in("a"))
    room.grade(hand_in("b"), add=True)
    assert [line["total"] for line in room.lines()] == ["19", "19"]


@pytest.mark.parametrize("files", [hand_in("a", proof=1), {"a/corrected.pdf": "%PDF"}])
def test_a_corrected_file_asks_for_the_written_marks_to_be_confirmed(room, files):
    room.grade(hand_in("a"))
    room.mark("a")
    room.grade(files, add=True)
    assert [cell for cell, score in room.scores("a").items() if score.stale] == WRITTEN
    assert [(line["status"], line["total"]) for line in room.lines()] == [("review", "")]


def test_a_late_proof_takes_the_place_of_an_automatic_zero(room):
    room.grade({"a.ipynb": work("a", wrong_sign="YOUR ANSWER HERE")})
    assert room.scores("a")[QUESTION].value == 0
    room.grade({"a/proof.pdf": "%PDF"}, add=True)
    assert room.scores("a")[QUESTION].waiting


@pytest.fixture
def tab(room, browser):
    """Opens the page of a question, or the list of them, in a new tab."""
    with room.serving() as url, browser.new_context() as context:

        def opened(question=None):
            page = context.new_page()
            page.goto(url + (f"?assignment={NAME}&question={question}" if question else ""))
            return page

        yield opened


def enter(page, who, points=None):
    """Press Enter on a student's points, after typing these. Return what the page says."""
    box = page.locator(f"#{who} input")
    if points is not None:
        box.fill(points)
    box.press("Enter")
    expect(page.locator(f"#{who} output")).not_to_have_text("Saving…", timeout=30_000)
    return page.locator(f"#{who} output")


def test_an_old_tab_is_told_and_loses_nothing(room, tab):
    room.grade(hand_in("a") | hand_in("b"))
    old, new = tab(QUESTION), tab(QUESTION)
    new.locator("#a textarea").fill("Theirs.")
    expect(enter(new, "a", "2")).to_have_text("Saved")
    expect(new.locator("#b input")).to_be_focused()
    for points in (None, "1"):
        expect(enter(old, "a", points)).to_contain_text("Not saved. Another tab")
        expect(old.locator("#unsaved")).to_have_text("Not saved: a")
        expect(old.locator("#unsaved")).to_be_in_viewport()
    assert room.scores("a")[QUESTION].manual == 2
    old.get_by_role("button", name="Use mine").click()
    expect(old.locator("#a output")).to_have_text("Saved", timeout=30_000)

    expect(old.locator("#unsaved")).to_be_hidden()

    old.locator("#a textarea").fill("Mine.")
    old.get_by_role("button", name="Keep theirs").click()
    expect(old.locator("#a textarea")).to_have_value("Theirs.")
    expect(old.locator("#a output")).to_have_text("Saved", timeout=30_000)
    score = room.scores("a")[QUESTION]
    assert (score.manual, score.comment) == (1, "Theirs.")


def test_a_refused_entry_keeps_the_cursor_and_leaves_no_part_of_itself(room, tab):
    room.grade(hand_in("a") | hand_in("b"))
    page = tab(QUESTION)
    page.clock.install()
    page.locator("#a input").press("1")
    page.clock.run_for(5000)  # A slow typist.
    page.locator("#a input").press("5")
    for points, reply in ((None, "Give from 0 to 2 points."), ("1/2", "Give a number")):
        expect(enter(page, "a", points)).to_contain_text(reply)
        expect(page.locator("#a output")).to_be_in_viewport()
        expect(page.locator("#a input")).to_be_focused()
    assert room.scores("a")[QUESTION].manual is None


# Line ends, and what HTML, JSON or `str.splitlines` treats in a way of its own.
CHARACTERS = 'a é😀\n\t"<&\\\x0b\x0c\x1c\x85\u2028'
COMMENTS = st.lists(st.text(CHARACTERS, min_size=1, max_size=4), max_size=2)
MARKS = st.sampled_from(["0", "2", "1.5", "0,25", ".5", "1.3333"])


def test_what_is_typed_is_saved_as_typed_at_any_speed(room, tab):
    """The server is either kept waiting until the last key, or given time at each pause."""
    room.grade({f"{who}.ipynb": work(who) for who in "abc"})
    page = tab(QUESTION)

    def settle():
        expect(page.get_by_text("Saving…")).to_have_count(0, timeout=30_000)

    def retype(selector):
        page.locator(selector).select_text()
        page.keyboard.press("Delete")

    @settings(max_examples=5)
    @given(st.lists(MARKS, min_size=3, max_size=3), COMMENTS, st.booleans())
    @example(["1.5", "0,25", "2"], ["Good.\n\n", "\nBut why?\n"], True)
    @example(["1.3333", "2", "0"], ["\nGood.\n\n", "But why?\u2028\n"], False)
    def check(marks, pieces, slow_server):
        with room.course.locked() if slow_server else contextlib.nullcontext():
            retype("#a input")
            page.keyboard.type("\n".join(marks) + "\n")
            retype("#b textarea")
            for piece in pieces:
                page.keyboard.insert_text(piece)
                page.clock.run_for(1500)
                if not slow_server:
                    settle()
            page.locator("#b textarea").blur()
        settle()
        expect(page.locator("output")).to_have_text(["Saved"] * 3)
        scores = [room.scores(who)[QUESTION] for who in "abc"]
        assert [score.manual for score in scores] == [float(m.replace(",", ".")) for m in marks]
        assert scores[1].comment == "".join(pieces)
        page.reload()  # The next example starts from what the page shows of this one.
        assert page.locator("#b textarea").input_value() == "".join(pieces)

    page.clock.install()
    check()


def test_a_lost_reply_is_no_conflict_and_a_link_waits_for_the_marks(room, tab):
    room.grade(hand_in("a"))
    page = tab(QUESTION)
    page.route("**/save", lambda route: (route.fetch(), route.abort()), times=1)
    expect(enter(page, "a", "1")).to_contain_text("Not saved.")
    with room.course.locked():
        page.locator("#a input").fill("2")
        page.locator("#a textarea").fill("Good.")
        page.get_by_role("link", name="All questions").first.click()
    expect(page).to_have_title("Marking", timeout=30_000)
    score = room.scores("a")[QUESTION]
    assert (score.manual, score.comment) == (2, "Good.")


def test_reading_a_run_keeps_the_lock_of_a_mark_that_is_being_saved(room):
    """A second `mark` that could write meanwhile would damage the gradebook."""
    room.grade(hand_in("a"))
    path = room.course.runs()[0] / "gradebook.db"
    rival = "import sqlite3, sys; sqlite3.connect(sys.argv[1], 0).execute('BEGIN IMMEDIATE')"
    with contextlib.closing(sqlite3.connect(path)) as saving:
        saving.execute("BEGIN IMMEDIATE")
        room.server.page({})
        result = subprocess.run([sys.executable, "-c", rival, path], capture_output=True)
    assert b"database is locked" in result.stderr
    for damage in (
        lambda: path.write_text("no database"),
        lambda: path.write_text(""),
        path.unlink,
    ):
        damage()
        with pytest.raises(Refusal, match="is damaged"):
            room.course.week(NAME)
    assert not path.exists()


def test_a_mended_function_shows_its_new_score(room, tab):
    room.grade({"a.ipynb": work("a", evaluate="def evaluate(): pass")})
    room.mark("a")
    page = tab("check-evaluate")
    expect(enter(page, "a", "2")).to_have_text("Saved")
    room.grade({"a.ipynb": work("a")}, add=True)
    expect(enter(page, "a")).to_contain_text("graded again")
    page = tab("check-evaluate")
    expect(page.locator("#a")).to_contain_text("The automatic score is now 4 of 4.")
    page.get_by_role("button", name="Use 4").click()
    expect(page.locator("#a output")).to_have_text("Saved", timeout=30_000)
    assert [(line["status"], line["total"]) for line in room.lines()] == [("graded", "19")]


def test_the_page_shows_what_is_held_back_and_releases_it(room, tab):
    blank = work("b", **dict.fromkeys(["any_weights", "wrong_sign"], "YOUR ANSWER HERE"))
    files = {"a/scan.pdf": "%PDF", "b/x.ipynb": blank, "b/y.pdf": "%PDF b", "d.ipynb": work("d")}
    room.grade(files, ROSTER)
    room.mark("a", "b", "d")
    page = tab()
    for words in (
        "0 ready, 3 held back",
        "no notebook was found",
        "matches nobody",
        "handed in: c",
    ):
        expect(page.locator(".totals")).to_contain_text(words)
    assert room.upload() == ROSTER
    expect(page.get_by_role("button")).to_have_text(["Release 6 of 20", "Release 19 of 20"])

    # The page grows old while a mark is changed elsewhere.
    room.mark("a", points=1)
    page.get_by_role("button").first.click()
    expect(page.locator("output").first).to_contain_text("This page is old", timeout=30_000)
    assert room.upload() == ROSTER
    room.mark("a")
    page.reload()
    for ready in (1, 2):
        page.get_by_role("button").first.click()
        expect(page.locator(".totals")).to_contain_text(f"{ready} ready", timeout=30_000)
    assert room.upload() == ROSTER.replace("a,1,", "a,1,6").replace("b,2,", "b,2,19")
