"""Grade a folder or archive of submissions with nbgrader. The submissions are only read."""

import contextlib
import shutil
import tempfile
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from . import Refusal, report
from .autograde import autograde
from .changes import changes
from .collect import collect
from .course import Assignment, generate
from .enrol import enrol
from .entries import Entry, entries
from .files import Node, tree
from .masters import masters
from .roster import Roster
from .rows import Row
from .runs import Course, Run
from .table import encoding_of


def _own_files(output: Path) -> set[Path]:
    """What earlier runs wrote, which may lie among the submissions."""
    tables = [path for path in output.parent.glob("*.csv") if path.stem.startswith(output.stem)]
    courses = [path.parent for path in output.parent.glob("*-course/.lock")]
    return {*tables, *courses}


def _check(output: Path, timeout: int, roster: Path | None) -> None:
    """Report what is wrong before the long wait."""
    if output.suffix.lower() != ".csv" or output.is_dir() or not output.parent.is_dir():
        raise Refusal(f"Cannot write {output}; give --output a .csv file in a folder that exists.")
    if timeout < 1:
        raise Refusal(f"--timeout {timeout} leaves no time; give at least 1 second.")
    # Windows and macOS take Grades.csv and grades.csv for one file.
    if roster and roster.exists() and output.exists() and roster.samefile(output):
        raise Refusal(f"{roster} is both the roster and the output. Give another --output.")


def _read_roster(path: Path, rows: list[Row], known: dict[str, Assignment]) -> Roster:
    try:
        data = path.read_bytes()
    except OSError as error:
        raise Refusal(f"Cannot read the roster {path}: {error.strerror}.") from None
    encoding = encoding_of(data, " ".join(row.student for row in rows))
    text = data.decode(encoding, "surrogateescape")
    if "\0" in text:
        raise Refusal(f"{path} is not a text file. Export the gradebook, or save it, as CSV.")
    if not encoding.startswith("utf"):
        print(f"The roster does not say its encoding, and is read as {encoding}.")
    titles = {name: own.master.cells[0].source.split("\n")[0] for name, own in known.items()}
    roster = Roster(text, encoding, titles)
    if not roster.people:
        raise Refusal(f"{path} lists nobody. Give the gradebook, or a name on each line.")
    return roster


def _plan(
    root: Path, rows: list[Row], known: dict[str, Assignment], earlier: Run, path: Path | None
) -> Run:
    """The run that holds these rows and the earlier ones. `path` is that of a new roster."""
    for name, questions in earlier.questions.items():
        now = known[name].questions if name in known else []
        if [(q.id, q.points) for q in questions] != [(q.id, q.points) for q in now]:
            raise Refusal(f"The questions of {name} have changed. Grade the class without --add.")
    roster = _read_roster(path, rows + earlier.rows, known) if path else earlier.roster
    names = sorted({row.assignment for row in rows + earlier.rows} - {""})
    if roster:
        if roster.system == "Moodle" and len(names) > 1:
            raise Refusal(
                f"A grading worksheet is for one assignment, and there is work on {names}. "
                "Grade each by itself, or export the whole gradebook as the roster."
            )
        for name in names:
            roster.heading(name, 0)  # This may refuse, and should do so before the long wait.
    # A new roster says afresh who is missing.
    kept = [row for row in earlier.rows if not (path and row.status == "missing")]
    return Run(
        root, {name: known[name].questions for name in names}, enrol(rows, kept, roster), roster
    )


def _plans(
    root: Path, rows: list[Row], known: dict[str, Assignment], weeks: list[Run], roster: Path | None
) -> Iterator[Run]:
    """A new run for each week that gets work.

    The week with the most work comes last. It gets the roster, and any row of no earlier week.
    """
    counts = Counter(row.assignment for row in rows)

    def share(week: Run) -> int:
        return sum(counts[name] for name in week.questions)

    latest, *others = sorted(filter(share, weeks), key=share, reverse=True) or weeks[:1]
    if roster and others:
        print(f"The work is for several weeks. The roster goes to {', '.join(latest.questions)}.")
    for week in reversed(others):
        own = [row for row in rows if row.assignment in week.questions]
        rows = [row for row in rows if row not in own]
        yield _plan(root, own, known, week, None)
    yield _plan(root, rows, known, latest, roster)


def _keep_files(course: Course, files: Node, rows: list[Row]) -> None:
    """Copy what the marking pages link to, since the download may be gone by then."""
    wanted = {place for row in rows for place in row.others}
    course.files.mkdir(exist_ok=True)
    for node in files.files():
        if node.path and str(node.place) in wanted and node.digest:
            shutil.copyfile(node.path, course.files / node.digest)


def _store(course: Course, run: Run, add: bool) -> None:
    """Make the run count, and remove the feedback of the rows that it replaces."""
    replaced = {
        course.feedback(row)
        for week in course.weeks()
        for row in week.rows
        if row.assignment in run.questions and (add or not row.received)
    }
    course.add(run)
    for page in replaced.difference(map(course.feedback, run.rows)):
        page.unlink(missing_ok=True)


def _entries(course: Course) -> list[Entry]:
    return [entry for week in course.weeks() for entry in entries(course, week)]


def main(
    source: Path, output: Path, timeout: int, roster: Path | None = None, add: bool = False
) -> None:
    _check(output, timeout, roster)
    course = Course(output)
    course.check(graded=add)
    runs, weeks = course.runs(), list(course.weeks())  # A damaged run is refused here.
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        unpacked = Path(folder, "unpacked").resolve()
        root = Path(folder, "course").resolve()
        unpacked.mkdir()
        print(f"Reading {source}", flush=True)
        files = tree(source, unpacked, _own_files(output) | {roster or output})
        known = generate(root, masters())
        found = collect(files, known, [week.questions.keys() for week in weeks], add)
        if not (found or add):
            raise Refusal(f"{source} holds no submissions; give each student a folder in it.")
        new = [row for row, _ in found]
        plans = list(_plans(root, new, known, weeks if add else [Run(root, {}, [])], roster))

        jobs = [(row, work) for row, work in found if work]
        print(f"Grading {len(jobs)} notebooks", flush=True)
        with contextlib.closing(autograde(root, jobs, known, timeout)) as finished:
            for k, row in enumerate(finished, start=1):
                print(
                    f"[{k}/{len(jobs)}] {row.student}, {row.assignment}: {row.status}", flush=True
                )

        with course.locked():
            if add and course.runs() != runs:
                raise Refusal("The class was graded again meanwhile. Give this command once more.")
            _keep_files(course, files, new)
            before = _entries(course)
            for run in plans:
                _store(course, run, add)
            if changed := changes(before, _entries(course)):
                print("Totals that this run has changed:", *changed, sep="\n  ")
            # So the last run's CSV is kept, by another name.
            (course.folder / ".last-csv").unlink(missing_ok=True)
            print(report.write(course))
