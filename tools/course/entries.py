"""What one row's marks come to: its line of the CSV, and why its total is held back."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Any

from .course import Question, number
from .rows import Row
from .runs import Course, Run, Score

Parts = list[tuple[Question, Score]]
_NOTHING_SENT = Score(auto=0)


@dataclass(eq=False)
class Entry:
    """A row, its questions with their scores, and its line of the CSV."""

    row: Row
    parts: Parts
    line: dict[str, Any]

    @property
    def status(self) -> str:
        """The row's status, now that its marks are counted."""
        return str(self.line["status"])

    @property
    def ready(self) -> bool:
        """Whether the total may go to the course's gradebook."""
        return self.status == "graded" and bool(self.line["total"])

    @property
    def held(self) -> bool:
        """Whether work came in, but gives no total."""
        return self.row.received and not self.ready

    @property
    def doubts(self) -> list[str]:
        """The notes of a row that grading left in doubt, until a marker has settled it."""
        return [] if "graded" in (self.row.status, self.status) else self.row.notes

    @property
    def reasons(self) -> list[str]:
        """Why the status is not "graded"."""
        found = []
        if any(score.stale for _, score in self.parts):
            found.append("an answer has changed since it was marked")
        if self.row.unlisted:
            found.append(self.row.unlisted)
        return found + self.doubts

    @property
    def to_mark(self) -> list[Question]:
        """What someone must look at before the total can be released."""
        return [q for q, score in self.parts if score.stale or (q.written and score.waiting)]

    @property
    def unconfirmed(self) -> dict[str, float]:
        """By question, the points that nobody has typed. To release a total is to confirm them."""
        return {q.id: score.auto or 0 for q, score in self.parts if score.manual is None}

    @property
    def earned(self) -> str:
        return _earned(self.parts)

    @property
    def breakdown(self) -> str:
        """The points that a release would confirm, in the order of the questions."""
        return " ".join(number(score.value or 0) for _, score in self.parts)

    def score(self, question: Question) -> Score:
        return next(score for own, score in self.parts if own.id == question.id)


def _twins(run: Run) -> dict[tuple[str, str], list[str]]:
    """By assignment and key, notes on answers that are another student's too."""
    groups = defaultdict(list)
    notes = defaultdict(list)
    for _, row, question in run.each():
        if question.id in row.attempted:
            groups[row.assignment, question.id, str(row.content(question.id))].append(row)
    for (name, cell, _), rows in groups.items():
        for row in rows:
            # The members of a group share one file.
            if others := [other.student for other in rows if other.file != row.file]:
                note = f"{cell} is identical to that of {others[0]} ({len(rows)} have it)"
                notes[name, row.key].append(note)
    return notes


def _earned(parts: Parts) -> str:
    return number(sum(score.value or 0 for _, score in parts))


def _most(parts: Parts) -> str:
    return number(sum(question.points for question, _ in parts))


def _line(course: Course, row: Row, parts: Parts, twins: list[str]) -> dict[str, Any]:
    """The row of the CSV. A total stays empty until it is the whole truth."""
    notes = row.notes + twins
    status = row.status
    line: dict[str, Any] = {"student": row.student, "assignment": row.assignment, "id": row.id}
    if status != "graded" and parts and all(score.manual is not None for _, score in parts):
        status = "graded"
        notes.append("you set all the points")
    doubts = [f"{q.id} has changed since it was marked" for q, score in parts if score.stale]
    if row.unlisted:
        doubts.append(row.unlisted)
    if doubts and status == "graded":
        status = "review"
    line |= {"status": status, "notes": "; ".join(doubts + notes), "file": row.file}
    if not parts:
        return line
    checks, written = ([p for p in parts if p[0].written == kind] for kind in (False, True))
    waiting = sum(score.waiting for _, score in parts)
    return line | {
        "points": _earned(checks),
        "out of": _most(checks),
        "written answers": sum(question.id in row.attempted for question, _ in written),
        "late": "late" * row.late,
        "written marks": _earned(written) if any(s.value is not None for _, s in written) else "",
        "written out of": _most(written),
        "to mark": waiting,
        "total": "" if waiting else _earned(parts),
        "total out of": _most(parts),
        "feedback": course.feedback(row).relative_to(course.folder.parent).as_posix(),
        **{f"q{k}": number(score.value) for k, (_, score) in enumerate(parts, start=1)},
    }


def entries(course: Course, run: Run) -> list[Entry]:
    scores = run.scores()
    twins = _twins(run)
    found = []
    for row in run.rows:
        questions = run.questions.get(row.assignment, [])
        parts = [(q, scores.get((row.assignment, row.key, q.id), _NOTHING_SENT)) for q in questions]
        found.append(Entry(row, parts, _line(course, row, parts, twins[row.assignment, row.key])))
    return found
