"""The rules for chapters and appendices that can be checked from their source."""

import ast
import re
from functools import cache
from itertools import pairwise
from pathlib import Path

import jupytext
import pytest

from book.bookhooks import checks

ROOT = Path(__file__).parents[2]
CHAPTERS = sorted(ROOT.glob("book/[0-9]*.md"))
PAGES = [*CHAPTERS, ROOT / "book" / "index.md", *sorted(ROOT.glob("book/appendices/*.md"))]
COMPREHENSIONS = (ast.ListComp, ast.SetComp, ast.DictComp, ast.GeneratorExp)
SCOPES = (ast.FunctionDef, ast.Lambda, *COMPREHENSIONS)


def outside_scopes(node):
    yield node
    if not isinstance(node, SCOPES):
        for child in ast.iter_child_nodes(node):
            yield from outside_scopes(child)


def bound(nodes):
    names = set()
    for node in nodes:
        match node:
            case (
                ast.Name(id=name, ctx=ast.Store()) | ast.FunctionDef(name=name) | ast.arg(arg=name)
            ):
                names.add(name)
            case ast.alias():
                names.add(node.asname or node.name)
    return names


def free(tree):
    """The names that the code reads and nowhere binds."""
    return {node.id for node in ast.walk(tree) if isinstance(node, ast.Name)} - bound(
        ast.walk(tree)
    )


def needed(tree):
    """The names that a cell takes from the cells before it."""
    names, own = set(), set()
    for statement in tree.body:
        match statement:
            case ast.FunctionDef():
                names |= free(statement) - bound(outside_scopes(tree))
            case ast.AugAssign(target=ast.Name(id=name)):
                names |= (free(statement.value) | {name}) - own
            case ast.Assign(value=source) | ast.For(iter=source):
                names |= (free(statement) | free(source)) - own
            case _:
                names |= free(statement) - own
        own |= bound(outside_scopes(statement))
    return names


class Cell:
    def __init__(self, cell):
        self.tags = tags = cell.metadata.get("tags", [])
        self.kind = "check" if "check" in tags else "plot" if "hide-input" in tags else "visible"
        self.source, self.tree = cell.source, ast.parse(cell.source)
        self.lines = [line for line in cell.source.splitlines() if line.strip()]
        self.defines, self.needs = bound(outside_scopes(self.tree)), needed(self.tree)
        self.general = ast.parse(cell.source.partition(checks.PINNED)[0])

    def __repr__(self):
        return f"<{self.kind} cell: {self.lines[0]}>"

    def find(self, *kinds):
        return [node for node in ast.walk(self.tree) if isinstance(node, kinds)]

    def calls(self, *names):
        return [call for call in self.find(ast.Call) if ast.unparse(call.func) in names]


@cache
def read(path):
    """A page's prose, as strings, and its cells."""
    parts = jupytext.read(path, fmt="md:myst").cells
    return [Cell(part) if part.cell_type == "code" else part.source for part in parts]


def lesson(path):
    """The page as a notebook runs it, which is without its solutions."""
    in_solution = False
    for part in read(path):
        if isinstance(part, str):
            edges = re.findall(r"\{solution-(start|end)\}", part)
            in_solution = edges[-1] == "start" if edges else in_solution
        elif not in_solution:
            yield part


def over(paths):
    return pytest.mark.parametrize("path", paths, ids=lambda path: path.stem)


@pytest.fixture(params=PAGES, ids=lambda path: path.stem)
def cells(request):
    return [part for part in read(request.param) if isinstance(part, Cell)]


@pytest.fixture
def experiments(cells):
    """The visible cells, except that of the imports."""
    return [cell for cell in cells[1:] if cell.kind == "visible"]


def test_assertions_and_quotes_are_in_check_cells(cells):
    testing = [cell for cell in cells if cell.find(ast.Assert) or cell.calls("quote")]
    assert [cell for cell in testing if cell.kind != "check"] == []


def test_every_check_has_a_title_and_an_assertion(cells):
    found = [cell for cell in cells if cell.kind == "check"]
    assert found
    assert [cell for cell in found if not checks.split(cell.source)] == []
    assert [cell for cell in found if not cell.find(ast.Assert)] == []


def test_the_lesson_needs_nothing_from_a_check(cells):
    from_checks = set()
    for cell in cells:
        if cell.kind == "check":
            from_checks |= cell.defines
        else:
            assert not cell.needs & from_checks, cell
            from_checks -= cell.defines


@over(CHAPTERS)
def test_a_general_part_quotes_nothing(path):
    assert [cell for cell in lesson(path) if "quote" in free(cell.general)] == []


@over(CHAPTERS)
def test_a_check_means_the_same_in_a_notebook(path):
    """There the pinned parts are missing, and a check's names never hide those of the lesson."""
    lessons = set().union(*(cell.defines for cell in lesson(path) if cell.kind != "check"))
    lost, faults = set(), []
    for cell in lesson(path):
        if cell.kind != "check":
            lost -= cell.defines
            continue
        faults += [(name, cell) for name in needed(cell.general) & lost]
        general = bound(outside_scopes(cell.general))
        pinned = bound(outside_scopes(ast.parse(cell.source.partition(checks.PINNED)[2])))
        lost = (lost - general) | (general & lessons) | pinned
    assert faults == []


def test_a_check_changes_nothing_of_the_lesson_in_place(cells):
    lessons = set()
    for cell in cells:
        if cell.kind != "check":
            lessons |= cell.defines
            continue
        stores = [node for node in cell.find(ast.Subscript) if isinstance(node.ctx, ast.Store)]
        changed = [node.value for node in stores] + [n.target for n in cell.find(ast.AugAssign)]
        assert not set(map(ast.unparse, changed)) & cell.needs & lessons, cell
        lessons -= cell.defines


@over(PAGES)
def test_a_visible_cell_uses_no_folded_name_that_the_text_has_not_introduced(path):
    folded, introduced, faults = set(), set(), []
    for part in read(path):
        if isinstance(part, str):
            introduced |= set(re.findall(r"(?<![}`])`(\w+)[^`\n]*`", part))
        elif part.kind == "plot":
            folded |= part.defines
        elif part.kind == "visible":
            faults += [(name, part) for name in part.needs & folded - introduced]
            folded -= part.defines
    assert faults == []


@over(CHAPTERS)
def test_an_experiment_starts_in_a_visible_cell(path):
    assert {cell.kind for cell in lesson(path) if "experiment" in cell.tags} == {"visible"}


@over(PAGES)
def test_nothing_needs_a_name_from_another_solution(path):
    """A notebook runs no solution, and its reader may paste any one of them."""
    from_earlier, from_this, in_solution = set(), set(), False
    for cell in read(path):
        if isinstance(cell, str):
            for edge in re.findall(r"\{solution-(start|end)\}", cell):
                from_earlier, from_this = from_earlier | from_this, set()
                in_solution = edge == "start"
        elif not (in_solution and cell.kind == "check"):
            assert not (cell.needs - from_this) & from_earlier, cell
            if in_solution:
                from_this |= cell.defines
            else:
                from_earlier -= cell.defines


def test_a_visible_cell_shows_a_result_or_a_figure_follows(cells, experiments):
    lesson = [cell for cell in cells if cell.kind != "check"]
    for cell, following in pairwise([*lesson, None]):
        only_defines = all(isinstance(node, ast.FunctionDef) for node in cell.tree.body)
        if cell in experiments and not only_defines:
            shows = cell.calls("print", "display") or isinstance(cell.tree.body[-1], ast.Expr)
            assert shows or (following and following.kind == "plot"), cell


def is_packed(assignment):
    """Only numbers, as in `n, d = 200, 40`, or stored values, as in `x[0], x[-1]`, share a line."""
    if not all(isinstance(side, ast.Tuple) for side in (assignment.targets[0], assignment.value)):
        return False
    values = [v.operand if isinstance(v, ast.UnaryOp) else v for v in assignment.value.elts]
    kinds = ast.Constant, ast.Name | ast.Subscript | ast.Attribute
    return not any(all(isinstance(value, kind) for value in values) for kind in kinds)


@over(PAGES)
def test_a_visible_cell_takes_one_step_to_a_line(path):
    visible = [part for part in read(path) if isinstance(part, Cell) and part.kind == "visible"]
    assignments = [node for cell in visible for node in cell.find(ast.Assign)]
    assert [ast.unparse(node) for node in assignments if is_packed(node)] == []


def test_visible_cells_are_short_and_plain(experiments):
    for cell in experiments:
        assert len(cell.lines) <= 20, cell
        for outer in cell.find(*COMPREHENSIONS):
            assert sum(isinstance(node, COMPREHENSIONS) for node in ast.walk(outer)) == 1, cell
        for subscript in cell.find(ast.Subscript):
            assert subscript.value.end_lineno == subscript.end_lineno, cell
            assert ast.unparse(subscript.value) not in ("np.r_", "np.c_", "np.s_"), cell


def words(path):
    """The words before the exercises. An inline formula is one, and a displayed one is none."""
    prose = "\n".join(part for part in read(path) if isinstance(part, str))
    prose = prose.partition("\n## Exercises")[0]
    prose = re.sub(r"(?s)\$\$.*?\$\$( \(\S+\))?|```.*?```", "", prose)
    prose = re.sub(r"(?m)^:\S*", "", re.sub(r"\$[^$]*\$", "x", prose))
    return sum(bool(re.search(r"\w", word)) for word in prose.split())


@over(CHAPTERS)
def test_a_lesson_has_at_most_about_2400_words(path):
    assert words(path) <= 2500


def problems(path):
    """The text below a chapter's last heading, Problems, and the numbers of the problems in it."""
    text = path.read_text(encoding="utf-8").partition("\n## Problems\n")[2]
    title = r"\{admonition\} Problem (\d+\.\d+)\. .+ · (?:pen|computer).*"
    return text, re.findall(rf"{title}\n:class: problem\n", text)


@over(CHAPTERS)
def test_a_chapter_ends_with_problems_that_stand_alone(path):
    text, numbers = problems(path)
    assert len(numbers) >= (3 if path in CHAPTERS[:8] else 2)
    assert numbers == [f"{int(path.name[:2])}.{k + 1}" for k in range(text.count("{admonition}"))]
    assert re.findall(r"\n## |\{(?:code-cell|solution|glue)|:label:|\$\$ \(|as above", text) == []


@over(CHAPTERS)
def test_every_problem_has_a_tested_answer(path):
    answers = ROOT / "tests" / "answers" / f"test_problems_{int(path.name[:2])}.py"
    functions = [n for n in ast.parse(answers.read_bytes()).body if isinstance(n, ast.FunctionDef)]
    for number in problems(path)[1]:
        prefix = f"test_problem_{number.replace('.', '_')}_"
        tests = [test for test in functions if f"{test.name}_".startswith(prefix)]
        assert any(map(ast.get_docstring, tests)), f"problem {number} needs its reasoning"
        assert all("assert" in ast.unparse(test) for test in tests), number
