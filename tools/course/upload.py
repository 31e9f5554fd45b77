"""Write the totals into a copy of the roster, and record what that replaces or leaves out."""

import re

from . import table
from .course import Question, number
from .roster import Person, Roster, takes_points

_EMPTY = re.compile(r"(?i)-?|needs (grading|marking).*|in progress")
# Brightspace and Blackboard give a column's maximum in its heading.
_MAXIMUM = re.compile(r"(?i)(?:MaxPoints|Total Pts): *([^:<>\[\]]*?)(?: \w+:|>| Score\])")
_GROUPED = re.compile(
    r"(?P<whole>[1-9]\d{0,2}(?P<gap>[., '’])\d{3}((?P=gap)\d{3})*)"
    r"((?!(?P=gap))[.,](?P<decimals>\d+))?"
)


def _readings(text: str, system: str) -> set[float]:
    """The numbers that this may be, with a point or a comma for its decimal mark."""
    if system == "Blackboard" and re.fullmatch(r"[1-9]\d{0,2},\d{3}", text):
        return {float(text.replace(",", ""))}  # It writes a thousand as 1,000.
    found = set()
    if re.fullmatch(r"\d+([.,]\d+)?", text):
        found.add(float(text.replace(",", ".")))
    grouped = _GROUPED.fullmatch(text)
    if grouped and "Moodle" not in system:  # Moodle never groups the digits of a grade.
        whole = grouped["whole"].replace(grouped["gap"], "")
        found.add(float(f"{whole}.{grouped['decimals'] or 0}"))
    return found


def _decimal_mark(roster: Roster) -> str:
    """A comma only if the roster's grades have one, and none has a point.

    Moodle and Canvas always get a point, which they read in any language.
    """
    grades = "\n".join(
        cell
        for person in roster.people.values()
        for heading, cell in person.cells.items()
        if _MAXIMUM.search(heading) or not roster.system
    )
    # In a table of one's own, a cell such as 1,4 may be a list.
    comma = r"(?m)^\d+,\d\d?$" if roster.system or roster.separator == ";" else r"(?m)^\d+,\d\d$"
    return "," if re.search(comma, grades) and not re.search(r"(?m)^\d+\.\d+$", grades) else "."


class Column:
    """Where an assignment's totals go.

    `stated` is the maximum as the roster gives it, if it does. `most` is None for a column that is
    left as it was, and `obstacle` then says why. `clashes` has a sentence for each total that
    replaces another grade or is left out.
    """

    def __init__(self, roster: Roster, assignment: str, questions: list[Question]) -> None:
        self.roster = roster
        self.assignment = assignment
        self.points = sum(question.points for question in questions)
        self.heading = roster.heading(assignment, self.points)
        self.clashes: list[str] = []
        match = _MAXIMUM.search(self.heading)
        self.stated = match[1] if match else roster.maxima.get(self.heading)
        maxima = {self.points} if self.stated is None else _readings(self.stated, roster.system)
        self.obstacle = self._obstacle(maxima)
        self.most = None if self.obstacle else min(maxima)

    def _obstacle(self, maxima: set[float]) -> str:
        if not takes_points(self.heading) or self.stated == "" or maxima == {0}:
            return "does not hold points"
        if len(maxima) != 1:
            return (
                f'has the maximum "{self.stated}", which is not clear. '
                "Write it in the roster as a plain number, such as 1000 or 12.5"
            )
        if self.roster.system == "Moodle grades":
            # This gradebook gives no maximum. Its grades may show a larger one, or a scale.
            for person in self.roster.people.values():
                grade = person.cells.get(self.heading, "").strip("-") or "0"
                readings = _readings(grade, self.roster.system)
                if not readings or max(readings) > self.points:
                    return f"does not hold points out of {number(self.points)}"
        return ""

    def _destination(self) -> str:
        """How the sentence "The totals ..." ends."""
        column = f'the column "{self.heading}"'
        points = number(self.points)
        new = self.heading not in self.roster.header
        if self.obstacle:
            return f"are left out, since {column} {self.obstacle}."
        if new:
            column = f'a new column "{self.heading}"' if self.roster.header else "a new column"
        if self.most != self.points:
            return f"go in {column}, scaled from {points} to its maximum of {number(self.most)}."
        if new and self.roster.system == "Moodle grades":
            return (
                f"go in {column}, out of {points}. An import would make it out of 100, so first "
                f"add a grade item with a maximum of {points}, and map the column to that."
            )
        if not new and self.stated is None:
            advice = f"Check that it is out of {points}, since the roster does not say."
            return f"go in {column}. {advice}"
        return f"go in {column}, out of {points}."

    def remarks(self) -> list[str]:
        return [f"The totals of {self.assignment} {self._destination()}", *self.clashes]

    def admits(self, person: Person, total: str) -> bool:
        """Whether this scaled total may go in the person's cell. A clash is recorded."""
        old = person.cells.get(self.heading, "")
        readings = _readings(old, self.roster.system)
        same = float(total.replace(",", ".")) in readings
        if self.roster.locked(person):
            if not same:
                self.clashes.append(f"{person.name}: the grade is locked, and {total} is left out.")
            return False
        if same or _EMPTY.fullmatch(old):
            return True
        if not readings:  # EX, for instance.
            self.clashes.append(f"{person.name}: {old} stays, and {total} is left out.")
            return False
        self.clashes.append(f"{person.name}: {total} replaces {old}.")
        return True


def fill(roster: Roster, columns: list[Column], totals: dict[tuple[str, str], str]) -> bytes:
    """The file to upload. `totals` are by assignment and person. The columns get their clashes."""
    lines = table.split(roster.text, roster.separator)
    mark = _decimal_mark(roster)
    used = {k: line for k, line in enumerate(lines) if k >= roster.top and "".join(line).strip()}
    width = max(map(len, used.values()))
    quoted = all(cell.endswith('"') for cell in lines[roster.top][:-1])  # As Blackboard asks.
    for column in columns:
        if not column.most:
            continue
        for k, line in used.items():
            line[-1:-1] = [""] * (width - len(line))
            cell = ""
            person = roster.people.get(k)
            if total := person and totals.get((column.assignment, person.handle)):
                scaled = round(float(total) * column.most / column.points, 2)
                cell = number(scaled).replace(".", mark)
            elif k == roster.top:
                cell = column.heading
            elif k == roster.line_of_maxima:
                cell = number(column.points)
            text = f'"{cell}"' if quoted or roster.separator in cell else cell
            if column.heading not in roster.header:
                # Before the line break, or before Brightspace's end-of-line column.
                line.insert(-2 if "Brightspace" in roster.system else -1, text)
            elif person and total and column.admits(person, cell):
                line[roster.header.index(column.heading)] = text
    return table.join(lines, roster.separator).encode(roster.encoding, "surrogateescape")
