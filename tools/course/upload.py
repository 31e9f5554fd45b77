"""Write the totals into a copy of the roster, and record what that replaces or leaves out."""

import re

from . import table
from .course import Question
from .roster import MAXIMA, NOT_POINTS, Roster

_EMPTY = re.compile(r"(?i)-?|needs (grading|marking).*|in progress")
# Brightspace and Blackboard give a column's maximum in its heading.
_MAXIMUM = re.compile(r"(?i)(?:MaxPoints:|Total Pts: (?=\S+ Score))([\d.,]+)")


def _number(cell: str) -> float | None:
    return float(cell.replace(",", ".")) if re.fullmatch(r"\d+([.,]\d+)?", cell) else None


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

    `stated` is the maximum as the roster gives it, if it does. `most` is None for a column that
    takes no points. `clashes` has the name, the grade and the total wherever the last two differ,
    and whether the grade stays.
    """

    def __init__(self, roster: Roster, assignment: str, questions: list[Question]) -> None:
        self.roster = roster
        self.assignment = assignment
        self.points = sum(question.points for question in questions)
        self.heading = heading = roster.heading(assignment, self.points)
        self.clashes: list[tuple[str, str, str, bool]] = []
        match = _MAXIMUM.search(heading)
        self.stated = match[1] if match else roster.maxima.get(heading)
        self.most = self.points if self.stated is None else _number(self.stated)
        if NOT_POINTS.search(heading):
            self.most = None
        # Moodle's gradebook gives no maximum. Its grades may show a larger one, or a scale.
        for person in roster.people.values() if roster.system == "Moodle grades" else []:
            grade = _number(person.cells.get(heading, "").strip("-") or "0")
            if grade is None or grade > self.points:
                self.most = None

    def _destination(self) -> str:
        """How the sentence "The totals ..." ends."""
        column = f'the column "{self.heading}"'
        points = f"{self.points:g}"
        if not self.most:
            limit = f" out of {points}" if self.stated is None else ""
            return f"are left out, since {column} does not hold points{limit}."
        if not self.roster.header:
            return f"go in a new column, out of {points}."
        if self.heading not in self.roster.header:
            return f'go in a new column "{self.heading}", out of {points}.'
        if not self.stated:
            advice = f"Check that it is out of {points}, since the roster does not say."
            return f"go in {column}. {advice}"
        if self.most != self.points:
            return f"go in {column}, scaled from {points} to its maximum of {self.most:g}."
        return f"go in {column}, out of {points}."

    def remarks(self) -> list[str]:
        found = [f"The totals of {self.assignment} {self._destination()}"]
        for name, old, total, stays in self.clashes:
            if stays:
                found.append(f"{name}: {old} stays, and {total} is left out.")
            else:
                found.append(f"{name}: {total} replaces {old}.")
        return found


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
                cell = f"{scaled:g}".replace(".", mark)
            elif k == roster.top:
                cell = column.heading
            elif MAXIMA in line[0]:
                cell = f"{column.points:g}"
            text = f'"{cell}"' if quoted or roster.separator in cell else cell
            if column.heading not in roster.header:
                # Before the line break, or before Brightspace's end-of-line column.
                line.insert(-2 if "Brightspace" in roster.system else -1, text)
            elif person and total:
                old = person.cells.get(column.heading, "")
                empty = _EMPTY.fullmatch(old)
                stays = not empty and _number(old) is None  # EX, for instance.
                if not stays:
                    line[roster.header.index(column.heading)] = text
                if not empty and _number(old) != _number(cell):
                    column.clashes.append((person.name, old, cell, stays))
    return table.join(lines, roster.separator).encode(roster.encoding, "surrogateescape")
