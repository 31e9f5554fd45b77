"""Set up an nbgrader course from the masters, and describe its assignments."""

import logging
import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import nbformat
from alembic.script import ScriptDirectory
from nbgrader import api, dbutil
from nbgrader.converters import GenerateAssignment, NbGraderException
from nbgrader.coursedir import CourseDirectory
from nbgrader.utils import is_grade, is_solution, is_task
from sqlalchemy import URL
from traitlets.config import Config

from . import Refusal


@dataclass(frozen=True)
class Question:
    """Something that carries points. `answers` names the cells in which the student replies."""

    id: str
    title: str
    prompt: str
    model: str
    points: float
    written: bool
    answers: list[str]


def number(points: float | None) -> str:
    """Twelve digits show what was typed, and hide the rounding errors of a sum."""
    return "" if points is None else f"{points:.12g}"


def source_of(cells: Iterable[Any]) -> str:
    return "\n\n".join(cell.source for cell in cells)


def functions(source: str) -> set[str]:
    return set(re.findall(r"^def (\w+)", source, flags=re.MULTILINE))


@dataclass
class Assignment:
    master: Any
    released: Any

    @cached_property
    def cells(self) -> dict[str, Any]:
        """The released cells that nbgrader tracks, in order."""
        tracked = (c for c in self.released.cells if c.metadata.get("nbgrader", {}).get("grade_id"))
        return {cell.id: cell for cell in tracked}

    @cached_property
    def stubs(self) -> str:
        """What the answer cells hold when they are handed out."""
        return source_of(filter(is_solution, self.cells.values()))

    @cached_property
    def functions(self) -> set[str]:
        """The functions that a student has to write."""
        return functions(self.stubs)

    @cached_property
    def checks(self) -> dict[str, Question]:
        return {question.id: question for question in self.questions if not question.written}

    @cached_property
    def questions(self) -> list[Question]:
        found: list[Question] = []
        prompt, answers = "", list[Any]()
        for model, cell in zip(self.master.cells, self.released.cells, strict=True):
            if is_task(cell) or (cell.cell_type == "markdown" and not is_solution(cell)):
                prompt = cell.source
            if is_solution(cell) and not is_grade(cell):
                follows_check = found and answers and answers[-1].id in found[-1].answers
                answers = [model] if follows_check else [*answers, model]
            if is_grade(cell) or is_task(cell):
                written = is_solution(cell) or is_task(cell)
                own = [model] if written else answers
                titles = re.findall(r"^#+ +(.+?)(?: \(\S+ points?\))?$", prompt, flags=re.MULTILINE)
                found.append(
                    Question(
                        id=cell.id,
                        title=titles[-1] if titles else cell.id,
                        prompt=prompt,
                        model=source_of(own),
                        points=cell.metadata.nbgrader.points,
                        written=written,
                        answers=[c.id for c in own],
                    )
                )
        return found


def _schema_version() -> str:
    return str(ScriptDirectory(dbutil.ALEMBIC_DIR).get_current_head())


# For a new gradebook, nbgrader asks the program alembic for this. It passes its own path in a file
# that it writes in UTF-8 and alembic reads in the code page, which on Windows spoils an accent.
api.get_alembic_version = _schema_version


def gradebook(root: Path) -> Any:
    url: Any = URL.create("sqlite", database=str(root / "gradebook.db"), query={"timeout": "60"})
    return api.Gradebook(url)


def notebook_path(root: Path, step: str, key: str, name: str) -> Path:
    return root / step / key / name / f"{name}.ipynb"


def convert(converter: Any, root: Path, config: Config, name: str, key: str = "*") -> str:
    """Run one of nbgrader's converters. Return why it failed, or ""."""
    errors: list[str] = []
    log, handler = logging.Logger("nbgrader", logging.ERROR), logging.Handler()
    handler.emit = lambda record: errors.append(record.getMessage())  # type: ignore[method-assign]
    log.addHandler(handler)
    course = CourseDirectory(root=str(root), assignment_id=name, student_id=key)
    course.db_url += "?timeout=60"  # Several workers share the gradebook.
    config.BaseConverter.permissions = 644
    try:
        converter(coursedir=course, config=config, log=log).start()
    except NbGraderException as error:
        causes = [text.strip().splitlines()[-1] for text in errors if text.startswith("Traceback")]
        return causes[0] if causes else str(error)
    return ""


def generate(root: Path, masters: dict[str, Any]) -> dict[str, Assignment]:
    """Fill an empty folder with `source`, `release` and the gradebook."""
    config, assignments = Config({"ClearMarkScheme": {"enforce_metadata": False}}), {}
    for name, master in masters.items():
        source = notebook_path(root, "source", ".", name)
        source.parent.mkdir(parents=True)
        nbformat.write(master, source)
        if error := convert(GenerateAssignment, root, config, name):
            raise Refusal(f"nbgrader refuses assignments/{name}.md: {error}")
        released = nbformat.read(notebook_path(root, "release", ".", name), 4)
        assignments[name] = Assignment(master, released)
    return assignments
