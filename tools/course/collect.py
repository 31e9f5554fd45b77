"""Choose each student's attempt at each assignment, and account for every other file.

One rule holds. Other answers are dropped without a doubt only if the download shows both that
they are the same student's and that they are earlier.
"""

import functools
import re
from collections import Counter, defaultdict
from collections.abc import Sequence, Set
from dataclasses import dataclass

from .course import Assignment
from .files import Node
from .reading import Reading, read
from .repair import Repair, repair
from .rows import NAMELESS, Row, safe_key
from .students import NOBODY, Sorter
from .systems import Sender

_CHECKPOINTS = ".ipynb_checkpoints"


@dataclass(eq=False)
class _File:
    node: Node
    sender: Sender
    reading: Reading
    work: Repair

    @property
    def place(self) -> str:
        return str(self.node.place)

    @property
    def parts(self) -> int:
        return len(self.work.attempted)

    @property
    def answered(self) -> bool:
        return bool(self.parts or self.work.other_text)

    @property
    def spare(self) -> bool:
        """A checkpoint or an export, which counts only for want of a notebook."""
        return self.reading.script or _CHECKPOINTS in self.node.place.parts

    @property
    def incidental(self) -> bool:
        """Whether this is some tool's file, or the wheel that was handed out."""
        return bool(re.search(r"(^|/)(\.|__)|\.whl$", self.place))

    def precedes(self, later: "_File") -> bool:
        """A system's time shows it. So does Jupyter, which saves a checkpoint with its notebook."""
        folder = later.node.place.parent / _CHECKPOINTS
        stem = later.node.place.stem
        if self.node.place == folder / f"{stem}-checkpoint.ipynb":
            return self.node.modified <= later.node.modified + 2  # A zip keeps even seconds.
        return 0 < self.sender.time < later.sender.time

    def nearness(self, notebook: "_File") -> tuple[int, ...]:
        """The signs that this file came with that notebook, the surest first."""
        own, other = self.node.place, notebook.node.place
        return (
            self.sender.time == notebook.sender.time,
            len({*own.parents} & {*other.parents}),
            own.stem == other.stem,
            -abs(self.sender.upload - notebook.sender.upload),
            -len(other.parents),
        )

    def names(self, assignment: str) -> bool:
        return assignment.casefold() in self.place.casefold()

    @property
    def content(self) -> object:
        return self.work.answers, [cell.source for cell in self.reading.cells or [] if cell.source]


def _rank(file: _File) -> tuple[float, ...]:
    """The best guess at the latest attempt. A browser, Jupyter or Canvas numbers a taken name."""
    match = re.search(r"(?:\(|-|-Copy)(\d\d?)\)?\.[^/]*(/|$)", file.place)
    copy = int(match[1]) if match else 0
    minute = file.node.modified // 60
    return bool(file.parts), not file.spare, file.sender.time, minute, copy, file.parts


def _choose(row: Row, attempts: list[_File], unreadable: list[_File]) -> _File:
    used = max(attempts, key=_rank)
    row.file = used.place
    row.late = used.sender.late
    row.answers = used.work.answers
    row.other_text = used.work.other_text
    row.attempted = sorted(used.work.attempted)
    row.notes += used.reading.notes + used.work.notes
    for reason in used.reading.doubts + used.work.doubts:
        row.doubt(reason)
    if not used.parts:
        row.doubt("nothing is answered")
    elif used.spare and not used.reading.script:
        row.doubt("only a checkpoint has answers")
    for other in attempts:
        if other.parts > used.parts:
            row.doubt(f"{other.place} answers more questions")
        elif other is used or other.precedes(used):
            continue
        elif not other.answered:
            if used.precedes(other):
                row.doubt(f"the later {other.place} is blank")
        elif other.content != used.content:
            row.doubt(f"{other.place} differs, and may be a later attempt or another student's")
        elif not (used.sender.system or other.spare):
            row.doubt(f"{other.place} may be another student's; if so, give each a folder")
    for other in unreadable:
        if not other.precedes(used) and not other.spare:
            row.doubt(f"{other.place} is unreadable, and may be the later attempt")
    return used


def _unused(files: list[_File]) -> list[str]:
    """A note for each file, or for each folder of very many."""
    crowds = Counter(file.node.place.parent for file in files if not file.reading.problem)
    notes = []
    for file in files:
        folder = file.node.place.parent
        reading = file.reading
        if reading.problem:
            notes.append(f"not used: {file.place} ({reading.problem})")
        elif crowds[folder] > 100 and reading.cells is None:
            notes.append(f"not used: {crowds[folder]} files in {folder}")
        else:
            notes.append(f"not used: {file.place}")
    return list(dict.fromkeys(notes))


def _row(
    sender: Sender, files: list[_File], name: str, names: set[str]
) -> tuple[Row, Repair | None]:
    row = Row(
        sender.name,
        sender.id,
        safe_key(sender.handle),
        name,
        sender=sender.name,
        system=sender.system,
    )
    notebooks = [file for file in files if file.reading.assignment in names]
    attempts = [file for file in files if file.reading.assignment == name]
    # A file that was not recognised may be meant for any assignment that it does not rule out.
    strays = [file for file in files if file not in notebooks]
    strays = [f for f in strays if name in f.place or not any(n in f.place for n in names)]
    unreadable = [file for file in strays if file.reading.problem]
    documents = [file for file in strays if not (file.reading.assignment or file.incidental)]
    row.documents = sorted(file.node.digest for file in documents)
    used = _choose(row, attempts, unreadable) if attempts else None
    if used:
        if used.work.blank and documents:
            row.doubt("a written answer is blank, and may be in another file")
    else:
        # What came in one attempt with a notebook, such as Blackboard's receipt, belongs to that.
        sent = {file.sender.time for file in notebooks} - {0}
        row.late = any(file.sender.late for file in strays)
        row.status = "missing"
        if unreadable:
            row.status = "corrupt"
        elif any(f.reading.cells is not None and not f.reading.assignment for f in strays):
            row.status = "not an assignment"
        elif any(f.sender.time not in sent for f in documents) or (strays and not notebooks):
            row.doubt("no notebook was found")
    for file in strays:
        if file.answered and not file.spare:
            row.doubt(f"{file.place} answers {file.reading.assignment}, which is not due")
    unused = [file for file in attempts + strays if file is not used]
    row.notes += _unused(unused)
    row.others = {f.place: f.node.digest for f in unused if f.node.digest and not f.incidental}
    return row, used.work if used else None


def _due(
    counts: Counter[str], files: list[_File], known: dict[str, Assignment], earlier: set[str]
) -> set[str]:
    """The assignments that a download is for. `counts` says how many students answered each.

    One that few answered was sent by mistake. That is likelier in a learning system's download,
    and for one that was graded `earlier`.
    """
    system = any(file.sender.system for file in files)
    names = set()
    for name, count in counts.items():
        if (2 if system or name in earlier else 3) * count > max(counts.values()):
            names.add(name)
    names = names or {file.reading.assignment for file in files} - {""}
    return names or {name for name in known for file in files if name in file.place}


def _weeks_of(file: _File, notebooks: list[_File], weeks: set[str]) -> set[str]:
    """The weeks that another file is for: those that it names, or else its notebook's."""
    best = max(map(file.nearness, notebooks), default=())
    nearest = [notebook for notebook in notebooks if file.nearness(notebook) == best]
    named = set()
    if not (file.reading.assignment or file.incidental):
        named = set(filter(file.names, weeks))
    for notebook in nearest:
        # A name that another week's notebook has too is only that of a folder or a download.
        named -= set(filter(notebook.names, weeks)) - {notebook.reading.assignment}
    return named or {notebook.reading.assignment for notebook in nearest}


def _added_rows(
    sender: Sender, files: list[_File], due: set[str], weeks: set[str]
) -> list[tuple[Row, Repair | None]]:
    """One student's late work, which may be for any of the `weeks`.

    If none of it shows a week, it is for those that are `due`, which most of the download answers.
    """
    notebooks = [file for file in files if file.reading.assignment in weeks]
    # A checkpoint or a blank notebook that merely came along must not replace finished work.
    meant = (
        [file for file in notebooks if file.answered and not file.spare]
        or [file for file in notebooks if file.answered]
        or [file for file in notebooks if file.reading.assignment in due]
        or notebooks
    )
    own = {file.reading.assignment for file in meant}
    notebooks = [file for file in notebooks if file.reading.assignment in own]
    places = {file: {file.reading.assignment} for file in notebooks}
    for file in files:
        if file not in places:
            places[file] = _weeks_of(file, meant, weeks)
    names = set().union(*places.values()) or due
    places = {file: found or names for file, found in places.items()}
    rows = []
    for name in sorted(names):
        part = [file for file in files if name in places[file]]
        row, work = _row(sender, part, name, {name})
        for file in part:
            if len(places[file]) > 1 and file.place in row.others:
                row.notes.append(f"{file.place} may be for another week, which has it too")
        rows.append((row, work))
    return rows


def collect(
    root: Node, known: dict[str, Assignment], graded: Sequence[Set[str]] = (), add: bool = False
) -> list[tuple[Row, Repair | None]]:
    """A row for each student and each assignment that is due, with the work to grade.

    `graded` has the assignments of each earlier week, the latest first.
    """
    reading = functools.cache(lambda node: read(node, known))

    def content(node: Node) -> str | None:
        found = reading(node)
        return found.assignment if found.cells is not None or found.problem else None

    sorter = Sorter(list(known), content)
    senders = {}
    owned = defaultdict[str, list[_File]](list)
    for sender, entry in sorter.deliveries(root):
        senders[sender.handle] = sender
        files = owned[sender.handle]
        for node in entry.files():
            found = reading(node)
            work = (
                repair(found.cells or [], known[found.assignment]) if found.assignment else Repair()
            )
            if node is entry and not (sender.system or sorter.person(node)):
                work.doubts.append(NAMELESS)
            files.append(_File(node, sender, found, work))
    ownerless = owned.pop(NOBODY.handle, [])
    # Blank notebooks of other weeks often come back with the one that was due.
    answered = {who: {f.reading.assignment for f in owned[who] if f.answered} for who in owned}
    counts = Counter(name for own in answered.values() for name in own)
    earlier = set().union(*graded)
    rows = []
    names = _due(counts, [file for files in owned.values() for file in files], known, earlier)
    if add:  # One student cannot start a new assignment for the whole class.
        names = {name for name in names if name in earlier or counts[name] > 1} or {*graded[0]}
    for who, own in owned.items():
        if add:
            rows += _added_rows(senders[who], own, names, earlier | names)
        else:
            due = names or set(known)
            rows += [_row(senders[who], own, name, due) for name in due]
    if rows and ownerless:
        rows.append((Row(NOBODY.name, "", "", "", "review", notes=_unused(ownerless)), None))
    return rows
