"""Turn a submission into a notebook that nbgrader accepts, losing nothing that the student wrote.

Each cell that nbgrader tracks appears once, under its name, with each check after its answer.
"""

import copy
import re
from dataclasses import asdict, dataclass, field
from typing import Any
from uuid import uuid4

from nbformat import from_dict
from nbformat.v4 import new_notebook
from nbgrader.utils import is_solution

from .course import Assignment, functions, source_of
from .reading import Cell, likeness, lines, words
from .written import STUB, gather

_INSTALL = re.compile(
    r"^([ \t]*)(?:[%!].*\b|)(?:pip3?|conda|mamba|apt|apt-get|uv(?: +pip)?) +(?:-\S+ +)*"
    r"(?:install|uninstall|remove|update|upgrade|add|sync)\b(?:.*\\[ \t]*\n)*.*",
    re.MULTILINE,
)
# Only the kernel knows whether `sum = 0` or `from numpy import *` is in force at a check.
PROBE = "the search for hidden names"
_HIDDEN_NAMES = """
import builtins as _builtins
_own = %who_ls
_names = [_n for _n in _own if globals()[_n] is not getattr(_builtins, _n, globals()[_n])]
assert not _names, f"the student's names hide the built-in {', '.join(_names)}"
"""
# A check that takes its tools from `_tools` leaves these names of the set-up cell to the student.
_FREE = ("run", "exact", "expect", "numbers")
_KEEP = f"_kept = {{_n: globals()[_n] for _n in {_FREE} if _n in globals()}}"
_PUT_BACK = "globals().update(_kept)"
_EDITION = re.compile(r"^_EDITION = (\d+)", re.MULTILINE)


@dataclass
class Repair:
    """`answers` holds cells to show by question; `suspicions` matter only if that check fails."""

    notebook: Any = None
    answers: dict[str, list[dict[str, Any]]] = field(default_factory=dict)
    other_text: list[dict[str, Any]] = field(default_factory=list)
    attempted: set[str] = field(default_factory=set)
    suspicions: dict[str, list[str]] = field(default_factory=dict)
    blank: bool = False  # Some written question has no answer.
    passed: set[str] = field(default_factory=set)
    notes: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)


def _written(cell: Any) -> bool:
    return bool(cell.cell_type == "markdown" and is_solution(cell))


def _clear_blank_copies(cells: list[Cell], assignment: Assignment) -> None:
    """Run from the top, a blank copy of an answer cell would undo the answer above it."""
    defined: set[str] = set()
    for cell in cells:
        if lines(cell.source) <= lines(assignment.stubs) and functions(cell.source) & defined:
            cell.source = cell.label = ""
        elif cell.kind == "code":
            defined |= functions(cell.source)


def _label(cells: list[Cell], assignment: Assignment) -> None:
    """Leave each name on one cell at most, finding by content those that an editor has dropped."""
    tracked = assignment.cells
    for name, given in tracked.items():
        if _written(given):
            continue
        matches = [cell for cell in cells if cell.label == name]
        free = [c for c in cells if c.label not in tracked and c.kind == given.cell_type]
        if is_solution(given):
            found = matches or [c for c in free if functions(c.source) & functions(given.source)]
            found.sort(key=lambda cell: cell.kind == "code")
        else:
            # The wording of a check may have changed since it was handed out.
            needed = words(given.source) & {*assignment.functions, "run"}
            alike = [c for c in free if needed <= words(c.source) and likeness(c, given) > 0.25]
            alike = [c for c in alike if not functions(c.source) & assignment.functions]
            found = sorted(matches or alike, key=lambda cell: likeness(cell, given))
        for cell in matches:
            cell.label = ""
        if found:
            found[-1].label, found[-1].kind = name, given.cell_type


def _arrange(cells: list[Cell], assignment: Assignment, repair: Repair) -> None:
    """Restore tracked cells that are gone, and put each check after the work that it tests."""
    named: dict[str, Cell] = {}
    for cell in cells:
        if cell.label not in assignment.cells or named.setdefault(cell.label, cell) is not cell:
            cell.label = ""
    unlabelled_stub = any(cell.source.strip() == STUB and not cell.label for cell in cells)
    for name, given in assignment.cells.items():
        if name in named:
            continue
        named[name] = Cell(given.cell_type, "" if is_solution(given) else given.source, name)
        cells.insert(0, named[name])  # A check is moved down from there.
        if name in assignment.checks:
            repair.notes.append(f"{name} was put back")
        elif _written(given) and not (name in repair.answers or unlabelled_stub):
            repair.doubts.append(f"the answer cell {name} is gone")
    for name, question in assignment.checks.items():
        answers = [named[answer] for answer in question.answers]
        if cells.index(named[name]) < max(map(cells.index, answers), default=0):
            cells.remove(named[name])
            last = max(k for k, c in enumerate(cells) if c in answers or functions(c.source))
            cells.insert(last + 1, named[name])


def _new(kind: str, source: str, **metadata: Any) -> Any:
    """nbformat's `new_code_cell` validates each cell, slowly. Writing validates the notebook."""
    cell = from_dict({"cell_type": kind, "id": uuid4().hex, "metadata": metadata, "source": source})
    if kind == "code":
        cell.update(execution_count=None, outputs=[])
    return cell


def _adds_lines(source: str, given: str) -> bool:
    """A copy that was handed out earlier may lack lines, comments or the breaks in a long call."""
    plain = re.sub("  # .*", "", given)
    plain = re.sub(r"\(\n *(.*)\n *\)", r"(\1)", plain)
    return bool(lines(source) - lines(given) - lines(plain))


def _prelude(check: Any, helpers: list[Any], edition: int) -> list[Any]:
    """The cells that run just before a check, since the student may have reused a given name."""
    cells = [_new("code", helper.source, fhstab={"name": helper.id}) for helper in helpers]
    last = f"_EDITION = {edition}"
    if "_tools" in words(check.source):
        cells.insert(0, _new("code", _KEEP, fhstab={"name": check.id, "copy": True}))
        last = f"{_PUT_BACK}\n{last}"
    return [*cells, _new("code", last + _HIDDEN_NAMES, fhstab={"name": PROBE, "copy": True})]


def _assemble(
    cells: list[Cell], numbers: dict[Cell, int], assignment: Assignment, result: Repair
) -> None:
    """Write the notebook. What is changed in the student's code is a suspicion for later checks."""
    tracked, checks = assignment.cells, assignment.checks
    last = max((k for k, cell in enumerate(cells) if cell.label in checks), default=-1)
    stamp = _EDITION.search(source_of(cells))
    edition = int(stamp[1]) if stamp else 1  # The first edition did not give its number.
    result.notebook = new_notebook(metadata=assignment.released.metadata)
    add = result.notebook.cells.append
    helpers, changes, own = list[Any](), [], set()
    for k, cell in enumerate(cells):
        original, source = tracked.get(cell.label), cell.source
        about = {"name": cell.label or f"cell {numbers.get(cell)}"}
        if cell.kind == "code" and _INSTALL.search(source):
            # Grading must not change the instructor's environment.
            source = _INSTALL.sub(r"\1pass", source)
            result.notes.append(f"{about['name']}: installing was skipped")
            if lines(source) != {"pass"}:
                changes.append(f"{about['name']} was changed to skip installing")
        if original is None:
            # Cells after the last check cannot earn points, and may be slow.
            add(_new(cell.kind, source, fhstab=about, tags=["skip-execution"] if k > last else []))
            own |= functions(source)
            continue
        new = copy.deepcopy(original)
        new.metadata["fhstab"] = about
        if _written(original):
            parts = result.answers.get(cell.label, [])
            text = "\n\n".join(part["source"] for part in parts if part["kind"] == "markdown")
            new.source = text or original.source
        elif is_solution(original):
            new.source = source
            own |= functions(source)
        elif cell.kind == "code":
            edits = []
            if _adds_lines(source, original.source):
                edits = [f"the student's copy of {cell.label} differs from the master"]
                # nbgrader restores a given cell, so the student's version runs just before it.
                add(_new("code", source, fhstab=about | {"copy": True}))
            if cell.label in checks:
                result.notebook.cells.extend(_prelude(original, helpers, edition))
                reset = own & functions(source_of(helpers))
                if "_tools" in words(original.source):
                    reset -= set(_FREE)
                edits += [f"{name} was reset" for name in reset]
                result.suspicions[cell.label] = edits + changes
            else:
                helpers.append(original)
                changes += edits
        add(new)


def repair(submitted: list[Cell], assignment: Assignment) -> Repair:
    result, cells = Repair(), copy.deepcopy(submitted)
    _clear_blank_copies(cells, assignment)
    _label(cells, assignment)
    result.answers, result.attempted, result.other_text = gather(cells, assignment)
    result.passed = {cell.label for cell in cells if cell.passed}
    result.blank = any(q.written and q.id not in result.attempted for q in assignment.questions)
    numbers = {cell: k for k, cell in enumerate(cells, start=1)}
    _arrange(cells, assignment, result)
    _assemble(cells, numbers, assignment, result)
    for name, question in assignment.checks.items():
        wanted = functions(question.model)
        code = [
            cell.source
            for cell in cells
            if cell.kind == "code"
            and (cell.label in question.answers or functions(cell.source) & wanted)
        ]
        result.answers[name] = [asdict(Cell("code", source)) for source in code if source]
        if lines("\n".join(code)) - lines(assignment.stubs):
            result.attempted.add(name)
        if len(code) > len(question.answers):
            result.suspicions[name].append("its function is defined in more than one cell")
    return result
