"""Write the CSV, the file to upload and the feedback pages from a run's gradebook."""

import csv
import hashlib
import io
import itertools
from collections import Counter
from collections.abc import Iterable, Iterator
from functools import lru_cache
from pathlib import Path
from typing import Any

import jinja2

from . import Refusal
from .course import Question, number
from .entries import Entry, entries
from .runs import Course, Run
from .typeset import prose, typeset
from .upload import Column, fill

COLUMNS = ["student", "assignment", "points", "out of", "written answers", "status", "notes"]
COLUMNS += ["id", "late", "written marks", "written out of", "to mark", "total", "total out of"]
COLUMNS += ["file", "feedback"]
PAGES = Path(__file__).with_name("pages")

TEMPLATES = jinja2.Environment(
    loader=jinja2.FileSystemLoader(PAGES),
    autoescape=jinja2.select_autoescape(),
    undefined=jinja2.StrictUndefined,
)
# Every student's page repeats the questions.
TEMPLATES.filters |= {"number": number, "prose": prose, "typeset": lru_cache(typeset)}


def render(page: str, **values: Any) -> str:
    return TEMPLATES.get_template(page).render(values)


def _as_text(value: Any) -> Any:
    """An apostrophe keeps a spreadsheet from reading a name as a formula."""
    return f"'{value}" if str(value).lstrip().startswith(("=", "+", "-", "@")) else value


def _set_aside(path: Path) -> None:
    spare = (path.with_stem(f"{path.stem}-{k}") for k in itertools.count(1))
    kept = path.rename(next(itertools.filterfalse(Path.exists, spare)))
    print(f"The earlier {path.name} is now {kept.name}", flush=True)


def _replace(path: Path, data: bytes, record: Path) -> None:
    """Only a file that is just as we wrote it may be replaced. `record` holds its hash."""
    ours = record.read_text() if record.exists() else ""
    draft = record.with_name(".draft")
    draft.write_bytes(data)
    if path.exists() and hashlib.sha256(path.read_bytes()).hexdigest() != ours:
        _set_aside(path)
    draft.replace(path)
    record.write_text(hashlib.sha256(data).hexdigest())


def _students(some: Iterable[Entry]) -> list[str]:
    return list(dict.fromkeys(entry.row.student for entry in some))


class Report:
    """What a run's marks come to.

    The files of a week that is not the latest have its first assignment in their names, as the
    `suffix`.
    """

    def __init__(self, course: Course, run: Run) -> None:
        self.course = course
        self.run = run
        self.suffix = "" if run.root == course.runs()[0] else f"-{min(run.questions)}"
        self.table = course.table(self.suffix)
        self.upload_table = course.table(f"{self.suffix}-upload")
        self.entries = entries(course, run)
        self.ready = [entry for entry in self.entries if entry.ready]
        self.held = [entry for entry in self.entries if entry.held]
        self.columns = []
        self.upload = b""
        if run.roster:
            self.columns = [Column(run.roster, *own) for own in run.questions.items()]
            totals = {(e.row.assignment, e.row.person): e.line["total"] for e in self.ready}
            self.upload = fill(run.roster, self.columns, totals)

    def answers(self, name: str) -> list[Entry]:
        """The work that came in for an assignment."""
        return [e for e in self.entries if e.row.received and e.row.assignment == name]

    def left_to_mark(self, name: str, question: Question) -> int:
        return sum(entry.score(question).waiting for entry in self.answers(name))

    def doubtful(self) -> list[Entry]:
        """What is held back for more than want of marks."""
        return [entry for entry in self.held if entry.status != "graded"]

    def remarks(self) -> list[str]:
        """The sentences about the file to upload, for the terminal and for the marking page."""
        return [remark for column in self.columns for remark in column.remarks()]

    def omissions(self) -> list[str]:
        """Sentences about whatever gives no total, other than the doubtful rows."""
        found = []
        if unmarked := _students(e for e in self.held if e.status == "graded"):
            found.append(f"Held back until all their answers are marked: {'; '.join(unmarked)}.")
        if missing := _students(e for e in self.entries if e.status == "missing"):
            found.append(f"No total, since nothing was handed in: {'; '.join(missing)}.")
        for entry in self.entries:
            if not entry.row.assignment:
                found.append(f"Files that belong to nobody: {entry.line['notes']}.")
        return found

    def summary(self) -> Iterator[str]:
        """The lines that `grade` and `mark` print at the end."""
        statuses = Counter(entry.status for entry in self.entries)
        waiting = sum(entry.line.get("to mark", 0) for entry in self.entries)
        yield ", ".join(self.run.questions)
        yield "  Rows: " + ", ".join(f"{statuses[name]} {name}" for name in sorted(statuses))
        if statuses.keys() - {"graded", "missing"}:
            yield "  Read the notes of each row that is neither graded nor missing."
        yield f"  The grades are in {self.table}"
        if self.upload:
            yield f"  The file to upload is {self.upload_table}"
            for remark in self.remarks():
                yield f"    {remark}"
            if self.held:
                yield f"    Totals held back: {len(self.held)}. The marking page says why."
        if waiting or self.held:
            command = "python run.py mark"
            if self.course.output != Path("grades.csv").resolve():
                command += f' --output "{self.course.output}"'
            yield f"  Answers left to mark: {waiting}. Run: {command}"

    def _write_tables(self, suffix: str) -> None:
        course = self.course
        text = io.StringIO()
        questions = max(map(len, self.run.questions.values()))
        writer = csv.DictWriter(text, COLUMNS + [f"q{k + 1}" for k in range(questions)])
        writer.writeheader()
        for entry in self.entries:
            writer.writerow({name: _as_text(value) for name, value in entry.line.items()})
        # The byte order mark makes Excel read accents correctly.
        data = text.getvalue().encode("utf-8-sig", "backslashreplace")
        _replace(course.table(suffix), data, course.folder / f".last-csv{suffix}")
        path = course.table(f"{suffix}-upload")
        record = course.folder / f".last-upload{suffix}"
        if self.upload:
            _replace(path, self.upload, record)
        elif record.exists() and path.exists():
            _set_aside(path)  # Nothing would keep it current.

    def write(self, only: tuple[str, str] | None = None) -> None:
        """Write the feedback and both tables. `only` is the assignment and key of one page."""
        try:
            for entry in self.entries:
                row = entry.row
                path = self.course.feedback(row)
                due = only is None or only == (row.assignment, row.key)
                # Work that is missing here may have had its feedback from another download.
                if entry.parts and due and (row.received or not path.exists()):
                    path.parent.mkdir(parents=True, exist_ok=True)
                    text = render("feedback.html", row=row, parts=entry.parts, line=entry.line)
                    path.write_text(text, encoding="utf-8", errors="replace")
            self._write_tables(self.suffix)
            # Files that once had an assignment's name are never left out of date.
            for name in self.run.questions:
                if (self.course.folder / f".last-csv-{name}").exists():
                    self._write_tables(f"-{name}")
        except OSError as error:
            raise Refusal(
                f"The marks are safe, but a report could not be written ({error}). "
                "Close the file, and run `python run.py mark`."
            ) from None


def write(course: Course) -> str:
    """Bring every week's files up to date, and return a summary for the terminal."""
    weeks = [Report(course, run) for run in course.weeks()]
    lines: list[str] = []
    for week in reversed(weeks):  # The latest comes last.
        week.write()
        lines += week.summary()
    return "\n".join([*lines, f"The feedback is in {course.folder / 'feedback'}"])
