"""Read a course's gradebook, and find students and columns in it."""

import re
import unicodedata
from collections import defaultdict
from dataclasses import dataclass
from typing import NamedTuple

from . import Refusal, table
from .rows import Row
from .systems import RENUMBERING

# A spreadsheet's line below the names.
_FOOTER = re.compile("(class|grand)?(totals?|averages?|median)")
# Headings are in lower case here, without spaces. What tells each gradebook,
# and the form of a new column in it:
_FORMS = {
    "Brightspace grades": ("endoflineindicator", "{} Points Grade <Numeric MaxPoints:{:g}>"),
    "Moodle": ("maximumgrade|grade scale", "Grade"),  # The worksheet of one assignment.
    "Moodle grades": (r"\bidnumber\b", "Assignment: {} (Real)"),
    "Canvas": ("sisloginid", "{}"),
    "Blackboard": (r"\blastaccess\b", "{}"),
    "": ("", "{}"),
}
# The column that holds the ids of a system's own download.
_OWN_IDS = {"Canvas": "id", "Moodle": "identifier", "Blackboard": "username"}
_HEADING = re.compile(
    "(?P<name>students?|(student|full|first|last|given|family|sur)?names?)|"
    "(?P<id>(s|sisuser|sislogin|student|orgdefined|user)?id(number|entifier)?|studentnumber|username|"
    "email(address)?)"
)
# What a gradebook or a teacher adds to an assignment's name.
_DECORATION = re.compile(
    r"(?i)\(\d+\)$|<.*>|\[.*\].*|\b(assignment|homework|hw|lab|problem set|sheet|week|real|"
    r"percentage|letter|(points|weighted|text) grade|(scheme|grade) symbol)(?![a-z])"
)
# A column that shows grades in another form.
_NOT_POINTS = re.compile(
    r"(?i)%|\((percentage|letter)\)|(weighted|text) grade|(scheme|grade) symbol|"
    r"points grade *<(?!numeric)|\[total pts:( up to|(?!.* (score|text)\]))"
)
_CATEGORY = re.compile(r"(?i)\bCategory:.*")  # Brightspace's, whose name may be anything.


class Person(NamedTuple):
    name: str
    ids: list[str]
    handle: str  # Both together.
    cells: dict[str, str]  # By heading.


def _words(text: str) -> list[str]:
    """Without case, accents or punctuation."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    return re.findall(r"[^\W_]+", re.sub("[\u0300-\u036f]", "", letters))


def _letters(text: str) -> str:
    return "".join(_words(text))


def _within(name: str, other: str) -> bool:
    return all(word in _letters(other) for word in _words(name))


def contradicts(sender: str, person: Person) -> bool:
    """Whether the download and the roster both give a name, and neither is part of the other."""
    # Blackboard may give only a username, and Moodle's blind marking only "Participant".
    if _plain(sender) in ["", *map(_plain, person.ids)] or person.name == " ".join(person.ids):
        return False
    return not (_within(sender, person.name) or _within(person.name, sender))


def takes_points(heading: str) -> bool:
    return not _NOT_POINTS.search(_CATEGORY.sub("", heading))


def _kind(heading: str) -> str | None:
    """Whether a column holds a "name" or an "id"."""
    match = _HEADING.fullmatch(_letters(heading))
    return match and match.lastgroup


def _plain(number: str) -> str:
    """Brightspace and Moodle put a prefix on an id, and a spreadsheet drops its zeros."""
    return re.sub(r"^(#|participant ?)?0*", "", number.casefold())


@dataclass
class Roster:
    """`titles` has the heading of each assignment's notebook."""

    text: str
    encoding: str
    titles: dict[str, str]

    def __post_init__(self) -> None:
        self.separator = next((mark for mark in "\t;" if mark in self.text), ",")
        self.top = -1
        self.header = list[str]()
        most = 0
        # The header is the line with the most known headings, under any separator.
        for separator in self.separator + ",;\t:":
            for k, line in enumerate(table.split(self.text, separator)[:10]):
                known = len([cell for cell in line if _kind(cell)])
                if known > most:
                    most = known
                    self.separator = separator
                    self.top = k
                    self.header = [table.value(cell) for cell in line[:-1]]
        headings = " ".join(map(_letters, self.header))
        self.system = next(s for s, form in _FORMS.items() if re.search(form[0], headings))
        self.people: dict[int, Person] = {}  # By line.
        self.index: dict[tuple[str, str], set[int]] = defaultdict(set)
        self.maxima: dict[str, str] = {}  # By heading, where cells give them.
        self.line_of_maxima: int | None = None  # Canvas has one below the header.
        for k, line in enumerate(table.split(self.text, self.separator)):
            cells = [table.value(cell) for cell in line[:-1]]
            by_heading = dict(zip(self.header, cells, strict=False))
            if "pointspossible" in map(_letters, cells):
                self.line_of_maxima = k
                self.maxima = by_heading
            elif k > self.top:
                self._enter(k, cells, by_heading)
        if self.system == "Moodle":
            # Each line has the maximum, unless the worksheet has a scale.
            heading = self._spelling("Maximum grade")
            stated = {person.cells.get(heading, "") for person in self.people.values()} - {""}
            self.maxima[self._spelling("Grade")] = " or ".join(sorted(stated))

    def _spelling(self, heading: str) -> str:
        """The heading in the letter case that the roster has, if it has it."""
        return next((own for own in self.header if own.casefold() == heading.casefold()), heading)

    def _enter(self, k: int, cells: list[str], by_heading: dict[str, str]) -> None:
        """In a list with no header, an id is a cell with a digit or @ and no space."""
        if not self.header and len(cells) > 4:
            raise Refusal('No column of the roster is headed "Name" or "Last name". Rename one.')
        guesses = ["id" if re.fullmatch(r"\S*[\d@]\S*", cell) else "name" for cell in cells]
        found = defaultdict(list)
        columns = zip(self.header or guesses, cells, strict=False)
        for heading, cell in sorted(columns, key=lambda column: "first" not in column[0].lower()):
            if cell:
                found[_kind(heading)].append(cell)
                if _letters(heading) == _OWN_IDS.get(self.system):
                    self.index["own id", _plain(cell)].add(k)
        name = " ".join(found["name"] or found["id"])
        if not name or _FOOTER.fullmatch(_letters(name)):
            return
        self.people[k] = Person(
            name, found["id"] or [""], "/".join([name, *found["id"]]), by_heading
        )
        for number in found["id"]:
            self.index["id", _plain(number)].add(k)
        words = _words(name)
        for j in range(len(words)):  # Either part of a name may come first.
            self.index["name", "".join(words[j:] + words[:j])].add(k)

    def find(self, row: Row) -> list[Person]:
        """Everyone whose work this could be. A folder made by hand may be named by an id."""
        sender = row.sender or row.student
        by_id = self.index["id", _plain(row.id or sender)]
        if not row.system:
            by_id = self.index["id", _plain(sender)] or by_id
        by_name = self.index["name", _letters(sender)]
        if row.system and row.system == self.system:
            # A namesake with another id is someone else.
            lines = by_id = self.index["own id", _plain(row.id)]
        elif row.system in RENUMBERING:
            lines = by_name
        else:
            lines = by_id | by_name
        return [self.people[k] for k in sorted(by_id & by_name or lines)]

    def locked(self, person: Person) -> bool:
        """Whether Moodle will skip this person's line."""
        return person.cells.get(self._spelling("Grade can be changed"), "").casefold() == "no"

    def heading(self, name: str, points: float) -> str:
        """The heading with the assignment's name and no word outside its title, or a new one."""
        needed = set(_words(name))
        allowed = set(_words(name + self.titles[name]))
        found = [
            h for h in self.header if needed <= set(_words(_DECORATION.sub(" ", h))) <= allowed
        ]
        found = [h for h in found if takes_points(h)] or found[:1]
        if len(found) > 1:
            raise Refusal(f"The roster has several columns for {name}: {found}. Keep only one.")
        return found[0] if found else self._spelling(_FORMS[self.system][1].format(name, points))
