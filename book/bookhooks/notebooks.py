"""Export a chapter as a notebook that needs neither MyST nor this repository.

The source is the finished page, in which numbers, references and citations are resolved.
"""

import json
import re
import textwrap
from typing import Any

import nbformat
from bs4 import BeautifulSoup
from markdownify import markdownify
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from . import checks, links

_KERNEL = {"name": "python3", "display_name": "Python 3", "language": "python"}
_FOLDED = {"jupyter": {"source_hidden": True}}

_GUIDE = """\
**To use this notebook,** run all its cells, and do so again whenever you reopen it. Then change \
an experiment and run the cells below it. The numbers in the prose and the captions are those of \
the book, and do not follow your changes. A folded line that starts with *Checked* tests a claim \
of the text, and tells you if the claim is false for your version."""
_SLIDERS = """\
*If you see no sliders here, or “model not found”, run all cells again. If you have only just \
installed the package, reload this page first.*"""


def helpers(code: list[Any]) -> Any:
    """The cell that the checks among these cells need first."""
    source = "# The checks below use this.\nfrom fhstab.booktools import Checked"
    of_checks = [cell.source for cell in code if "check" in cell.metadata.tags]
    of_lesson = [cell.source for cell in code if "check" not in cell.metadata.tags]
    if names := checks.handed_on(of_checks, of_lesson):
        source += f"\n\nChecked._handed_on = {json.dumps(names, ensure_ascii=False)}"
    return new_code_cell(source, metadata=_FOLDED)


def _mark(page: Any, word: str) -> Any:
    return page.new_tag("p", string=f"@@{word}@@")


def _source(cell: Any) -> str:
    source = cell.select_one("pre").text.strip()
    source = re.sub(r"(?m)^from booktools ", "from fhstab.booktools ", source)
    return re.sub(r"(?m)^import booktools\b", "from fhstab import booktools", source)


def code_cell(source: str, tags: list[str]) -> Any:
    """A cell to run, or None for a check with no general part.

    JupyterLab shows only the first line of a cell that is folded.
    """
    if "check" in tags and (parts := checks.split(source)):
        claim, body = parts[0], checks.general_part(parts[1])
        if not body:
            return None
        opening = f"with Checked({json.dumps(claim, ensure_ascii=False)}):"
        source = f"# Checked: {claim}\n{opening}\n{textwrap.indent(body, '    ')}"
    else:
        opening = "# Click to show the code.\n" if "hide-input" in tags else ""
        source = opening + checks.without_quotes(source)
    folded = {"check", "hide-input"} & set(tags)
    return new_code_cell(source, metadata={"tags": tags} | (_FOLDED if folded else {}))


def _fold_solutions(page: Any) -> None:
    """Turn each solution into text, with its code and what that prints, so that nothing runs it."""
    for check in page.select(".solution .cell.tag_check"):
        check.decompose()
    for cell in page.select(".solution div.cell"):
        code = page.new_tag("pre", string=_source(cell), language="python")
        printed = cell.select(".cell_output pre")
        label = [page.new_tag("p", string="Output:")] if printed else []
        cell.replace_with(code, *label, *printed, *cell.select("figcaption p"))
    for solution in page.select(".solution"):
        solution.select_one(".admonition-title").decompose()
        solution.insert_before(_mark(page, "solution"))
        solution.insert_after(_mark(page, "end"))


def _lift_code(page: Any) -> list[Any]:
    """Replace each code cell by a mark and its caption, and return the cells."""
    cells = []
    for cell in page.select("div.cell"):
        tags = [name.removeprefix("tag_") for name in cell["class"] if name.startswith("tag_")]
        code = code_cell(_source(cell), tags)
        if code is None:
            cell.decompose()
            continue
        cells.append(code)
        note = [_mark(page, "sliders")] if cell.select(".explorer") else []
        cell.replace_with(_mark(page, "code"), *note, *cell.select("figcaption p"))
    return cells


def _make_room_for_answers(page: Any) -> None:
    for exercise in page.select(".exercise, .problem"):
        kind = exercise.select_one(".admonition-title").text.rpartition("·")[2]
        if "computer" in kind:
            exercise.insert_after(_mark(page, "answer"))


def _mark_boxes(page: Any) -> None:
    """A notebook has no boxes, so a theorem starts with a heading and ends with a rule."""
    for box in page.select(".admonition:not(.exercise, .problem, .solution)"):
        if not box.find_parent(class_="admonition"):
            box.insert_after(page.new_tag("hr"))
    for title in page.select(".admonition-title"):
        title.name = "h4"


def _inline(node: Any, tex: str) -> str:
    """A formula within a line, in a form that every notebook viewer reads."""
    # A bar would end the cell of a table. The pattern takes each backslash with what it escapes.
    bars = {"|": r"\vert ", r"\|": r"\Vert "}
    tex = re.sub(r"\\.|\|", lambda match: bars.get(match[0], match[0]), tex)
    # VS Code leaves a formula raw if a letter touches its dollar sign, as in $k$th.
    before, after = node.previous_sibling, node.next_sibling
    if isinstance(before, str) and (word := re.search(r"[^\W_]+\Z", before)):
        node.previous_sibling.replace_with(before[: word.start()])
        tex = rf"\text{{{word[0]}}}{tex}"
    if isinstance(after, str) and (word := re.match(r"[^\W_]+", after)):
        node.next_sibling.replace_with(after[word.end() :])
        tex = rf"{tex}\text{{{word[0]}}}"
    return f"${' '.join(tex.split())}$"


def _lift_math(page: Any) -> list[str]:
    """Replace each formula by a numbered mark, which Markdown's escaping leaves alone."""
    formulas: list[str] = []
    for node in page.select(".math"):
        number = node.select_one(".eqno")
        tag = rf" \tag{{{number.extract().text.strip('()')}}}" if number else ""
        tex = node.text.strip()[2:-2].strip()
        tex = re.sub(r"^\\begin\{split\}(.*)\\end\{split\}$", r"\1", tex, flags=re.DOTALL).strip()
        mark = f"@math{len(formulas)}@"
        formulas.append(f"$$\n{tex}{tag}\n$$" if node.name == "div" else _inline(node, tex))
        node.replace_with(page.new_tag("p", string=mark) if node.name == "div" else mark)
    return formulas


def _cells(markdown: str, code: list[Any]) -> list[Any]:
    """Cut the text at its marks, and put the code cells back."""
    cells, waiting = [], iter(code)
    first, *rest = markdown.split("@@")
    for mark, text in [("start", first), *zip(rest[::2], rest[1::2], strict=True)]:
        text = text.strip()
        if mark == "code":
            cells.append(next(waiting))
        elif mark == "answer":
            cells.append(new_code_cell())
        elif mark == "sliders":
            text = f"{_SLIDERS}\n\n{text}".strip()
        elif mark == "solution":
            text = f"<details><summary>Solution</summary>\n\n{text}\n\n</details>"
        if text:
            cells.append(new_markdown_cell(text))
    return cells


def export(body: str, install: Any, book: links.Book) -> str:
    """The page as a notebook: the cell `install`, the title, a guide, the helpers, the rest."""
    page: Any = BeautifulSoup(body, "html.parser")
    for node in page.select("a.headerlink"):
        node.decompose()
    ending = [*links.sources(page), *links.references(page)]
    for link in page.select("a:not(.external, .endnote, .figure-files a)"):
        book.mend(link)
    formulas = _lift_math(page)
    _fold_solutions(page)
    _make_room_for_answers(page)
    code = _lift_code(page)
    _mark_boxes(page)
    for listing in page.select(".highlight-default pre, .highlight-python pre"):
        listing["language"] = "python"

    markdown = markdownify(
        str(page),
        heading_style="ATX",
        bullets="-",
        code_language_callback=lambda block: block.get("language"),
    )
    markdown = re.sub(r"@math(\d+)@", lambda match: formulas[int(match[1])], markdown)
    title, *lesson = _cells(markdown, code)
    cells = [
        install,
        title,
        new_markdown_cell(_GUIDE),
        helpers(code),
        *lesson,
        *map(new_markdown_cell, ending),
    ]
    return nbformat.writes(new_notebook(cells=cells, metadata={"kernelspec": _KERNEL}))
