"""Keep each finished run as an nbgrader course of its own, and hand marks on to the next.

Grading never changes or removes an earlier run, so it cannot lose a mark. A "week" is a run that
is still the latest for some assignment. Marking writes to those alone.
"""

import contextlib
import json
import shutil
import sqlite3
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from nbgrader import api

from . import Refusal
from .course import Question, gradebook, notebook_path
from .enrol import identify
from .roster import Roster
from .rows import Row

Key = tuple[str, str, str]  # Assignment, student and cell.


@dataclass
class Score:
    """`stale` means that the answer or its points have changed since `manual` was given."""

    auto: float | None = None
    manual: float | None = None
    extra: float | None = None
    stale: bool = False
    comment: str = ""
    basis: object = None  # What a mark is given for.

    @property
    def value(self) -> float | None:
        base = self.auto if self.manual is None else self.manual
        return None if base is None else base + (self.extra or 0)

    @property
    def waiting(self) -> bool:
        return self.value is None or self.stale

    @property
    def overridden(self) -> bool:
        """Whether a marker has given this answer other points than the automatic ones."""
        return self.manual not in (None, self.auto) and not self.stale


def _entries(book: Any, table: Any) -> dict[Key, Any]:
    """Every Grade or Comment, in one query."""
    submitted = api.SubmittedAssignment
    query = book.db.query(api.Assignment.name, submitted.student_id, api.BaseCell.name, table)
    query = query.select_from(table).join(api.BaseCell, table.cell_id == api.BaseCell.id)
    query = query.join(api.SubmittedNotebook).join(submitted).join(api.Assignment)
    return {found[:3]: found[3] for found in query}


def _check_database(path: Path) -> None:
    """Only SQLite may open it. Closing it as a plain file would drop this process's locks on it."""
    path.stat()  # SQLite would make a file that is missing.
    with contextlib.closing(sqlite3.connect(path, timeout=60)) as database:
        database.execute("SELECT 1 FROM grade LIMIT 1")


@dataclass
class Run:
    root: Path
    questions: dict[str, list[Question]]
    rows: list[Row]
    roster: Roster | None = None

    @classmethod
    def load(cls, root: Path) -> "Run":
        try:
            saved = json.loads((root / "report.json").read_text(encoding="utf-8"))
            _check_database(root / "gradebook.db")
        except (OSError, ValueError, sqlite3.Error) as error:
            raise Refusal(f"{root} is damaged ({error}). Restore it, or move it away.") from None
        asked = {name: [Question(**q) for q in own] for name, own in saved["questions"].items()}
        roster = Roster(**saved["roster"]) if saved.get("roster") else None
        rows = [Row(**row) for row in saved["rows"]]
        for row in rows:
            # Format 3 matched an id of any kind, whatever the name.
            if roster and row.received and not row.unlisted:
                identify(row, roster)
        return cls(root, asked, rows, roster)

    def each(self) -> Iterator[tuple[Key, Row, Question]]:
        """Everything that has a place in the gradebook."""
        for row in self.rows:
            for question in self.questions[row.assignment] if row.received else []:
                yield (row.assignment, row.key, question.id), row, question

    def scores(self) -> dict[Key, Score]:
        found = {}
        with gradebook(self.root) as book:
            grades = _entries(book, api.Grade)
            comments = _entries(book, api.Comment)
            for key, row, question in self.each():
                grade = grades[key]
                comment = comments.get(_commented(key, question))
                stale = grade.manual_score is not None and grade.needs_manual_grade
                text = comment and comment.manual_comment or ""
                # What was never run has no points, until someone has read it.
                auto = grade.auto_score if row.file and row.status != "not graded" else None
                basis = _basis(row, question)
                found[key] = Score(auto, grade.manual_score, grade.extra_credit, stale, text, basis)
        return found

    def mark(self, key: Key, changes: dict[str, Any]) -> None:
        """Store `points` (None for none), a `comment`, or both. ValueError says what is wrong."""
        question = next(question for own, _, question in self.each() if own == key)
        points = changes.get("points")
        (name, student, cell) = key
        if points is not None and not 0 <= points <= question.points:
            raise ValueError(f"Give from 0 to {question.points:g} points.")
        with gradebook(self.root) as book:
            if "points" in changes:
                grade = book.find_grade(cell, name, name, student)
                grade.manual_score = points
                grade.needs_manual_grade = points is None and grade.auto_score is None
            if "comment" in changes:
                comment = book.find_comment(_commented(key, question)[2], name, name, student)
                comment.manual_comment = changes["comment"] or None
            book.db.commit()

    def settle(self, inherited: dict[Key, Score]) -> None:
        """Enter every row in the gradebook, with its marks and comments from earlier runs."""
        with gradebook(self.root) as book:
            for row in self.rows:
                if row.received:
                    book.update_or_create_student(
                        row.key, last_name=row.student, lms_user_id=row.id
                    )
                    with book.db.no_autoflush:  # Else SQLAlchemy warns of nbgrader's order.
                        book.update_or_create_submission(row.assignment, row.key)
            grades = _entries(book, api.Grade)
            comments = _entries(book, api.Comment)
            for key, row, question in self.each():
                grade = grades[key]
                old = inherited.get(key, Score())
                unread = row.other_text or row.documents or question.id in row.answers
                if not notebook_path(self.root, "submitted", row.key, row.assignment).exists():
                    grade.auto_score = old.auto  # It was not run this time.
                if question.written and (unread or row.status != "graded"):
                    grade.auto_score = None  # What someone must read gets no automatic zero.
                grade.manual_score = old.manual
                grade.extra_credit = old.extra
                if old.manual is None:
                    grade.needs_manual_grade = grade.auto_score is None
                else:
                    grade.needs_manual_grade = old.stale or old.basis != _basis(row, question)
                if old.comment:
                    comments[_commented(key, question)].manual_comment = old.comment
            book.db.commit()


def _commented(key: Key, question: Question) -> Key:
    """nbgrader keeps a comment with an answer, not with its check."""
    return key[0], key[1], question.answers[-1] if question.answers else ""


def _basis(row: Row, question: Question) -> object:
    """A written answer may go on in another file, or stand in another cell."""
    answer = row.content(question.id)
    documents = row.documents if question.written or not answer else []
    text = answer or [part["source"] for part in row.other_text]
    return question.points, text, documents, question.id in row.failures


def _former_keys(run: Run, earlier: Run) -> dict[Key, Key]:
    """Where each of this run's places was in the earlier one."""
    keys = {row.key for row in run.rows}
    index = {}
    found = {}
    for old in (row for row in earlier.rows if row.received):
        # Its work tells a row that has been claimed since. So it does for format 2, which had no
        # sender and named some students otherwise.
        claimed = not old.unclaimed
        renamed = not (claimed and old.sender) and old.key not in keys
        if run.roster:
            identify(old, run.roster)
        for alias in filter(
            None, (old.key, old.file, claimed and old.person, renamed and old.work)
        ):
            index[old.assignment, alias] = old.key
    for key, row, question in run.each():
        # The surest alias comes last, and counts.
        for alias in (row.work, row.person, row.file, row.key):
            if former := index.get((row.assignment, alias)):
                found[key] = row.assignment, former, question.id
    return found


def _number(run: Path) -> int:
    return int(run.name[4:])


class Course:
    """The folder beside a CSV that holds its runs and the feedback."""

    def __init__(self, output: Path) -> None:
        self.output = output
        self.folder = output.with_name(f"{output.stem}-course")
        self.files = self.folder / "files"  # What students sent beside notebooks, by digest.

    def table(self, suffix: str) -> Path:
        """A CSV file beside the output."""
        return self.output.with_stem(self.output.stem + suffix)

    def feedback(self, row: Row) -> Path:
        return self.folder / "feedback" / row.assignment / f"{row.key}.html"

    def runs(self) -> list[Path]:
        """The newest first."""
        paths = [path for path in self.folder.glob("run-*") if path.name[4:].isdecimal()]
        return sorted(paths, key=_number, reverse=True)

    def weeks(self) -> Iterator[Run]:
        """The runs that still count, the newest first. Each assignment is in its latest alone."""
        seen: set[str] = set()
        for run in map(Run.load, self.runs()):
            run.questions = {name: own for name, own in run.questions.items() if name not in seen}
            run.rows = [row for row in run.rows if row.assignment not in seen]
            seen.update(run.questions)
            if run.questions:
                yield run

    def week(self, name: str) -> Run | None:
        return next((run for run in self.weeks() if name in run.questions), None)

    def check(self, graded: bool) -> None:
        """Refuse a course that cannot be written, or that has no run and should be `graded`."""
        if graded and not self.runs():
            raise Refusal(
                f"Nothing has been graded for {self.output}. "
                "Check --output, or first run `python run.py grade` without --add."
            )
        # On Windows, `tempfile` would try a folder that cannot be written without end.
        for folder in filter(Path.exists, (self.output.parent, self.folder)):
            probe = folder / ".fhstab-probe"
            try:
                probe.touch()
                probe.unlink(missing_ok=True)
            except OSError as error:
                raise Refusal(f"Cannot write in {folder}: {error.strerror}.") from None

    @contextlib.contextmanager
    def locked(self) -> Iterator[None]:
        """Keep marking and the end of a regrade apart. SQLite's lock works on every platform."""
        self.folder.mkdir(exist_ok=True)
        with contextlib.closing(sqlite3.connect(self.folder / ".lock", timeout=600)) as lock:
            lock.execute("BEGIN EXCLUSIVE")
            yield

    def add(self, run: Run) -> None:
        """Move a run in from its scratch folder, whole or not at all. The caller holds the lock.

        Each mark comes from the latest run that has its place.
        """
        inherited = {}
        behind = set()
        for earlier in map(Run.load, reversed(self.runs())):
            scores = earlier.scores()
            former = _former_keys(run, earlier)
            inherited.update({key: scores[old] for key, old in former.items() if old in scores})
            for name, student, cell in scores.keys() - former.values():
                if name in run.questions and scores[name, student, cell].manual is not None:
                    behind.add(f"{student} ({name}, {earlier.root.name})")
        run.settle(inherited)
        number = 1 + max(map(_number, self.runs()), default=0)
        saved = asdict(run)
        del saved["root"]
        (run.root / "report.json").write_text(json.dumps(saved), encoding="utf-8")
        scratch = self.folder / ".unfinished"
        shutil.rmtree(scratch, ignore_errors=True)
        run.root = shutil.copytree(run.root, scratch).rename(self.folder / f"run-{number}")
        for student in sorted(behind):
            print(f"The marks of {student} are kept until that work is graded again.")
