"""Check cells: code cells tagged `check`, whose opening comment names the claim that they test."""

import ast
import re
import symtable
from typing import Any

from docutils import nodes
from sphinx.util import logging

# A long claim goes on in comment lines that are indented by two spaces or more.
_TITLE = re.compile(r"# Checked: (\S.*(?:\n#  +\S.*)*)\n")

# What follows this line of a check pins the text's own numbers, so a notebook leaves it out.
PINNED = "# Only for the text's parameters:"


def split(source: str) -> tuple[str, str] | None:
    """The claim of a check cell and the code below it, or None if it has no title."""
    match = _TITLE.match(source)
    return (re.sub(r"\n# +", " ", match[1]), source[match.end() :]) if match else None


def general_part(code: str) -> str:
    """The lines of a check that test its claim whatever the reader's parameters are."""
    general = without_quotes(code.partition(PINNED)[0])
    return general.strip() if ast.parse(general).body else ""


def without_quotes(code: str) -> str:
    """The code without its calls of `quote`, whose arguments an edit could upset."""
    if "quote(" not in code:
        return code
    lines = code.splitlines()
    calls = [
        node
        for node in ast.walk(ast.parse(code))
        if isinstance(node, ast.Expr) and ast.unparse(node).startswith("quote(")
    ]
    for call in sorted(calls, key=lambda call: -call.lineno):
        before = lines[call.lineno - 1].encode()[: call.col_offset].decode()
        lines[call.lineno - 1 : call.end_lineno] = [f"{before}pass"] if before else []
    return "\n".join(lines)


def _assigned(source: str) -> set[str]:
    symbols = symtable.symtable(source, "cell", "exec").get_symbols()
    return {symbol.get_name() for symbol in symbols if symbol.is_local()}


def _read_from_elsewhere(source: str) -> set[str]:
    """The names that a cell reads and does not set, and those that its functions read later."""
    cell = symtable.symtable(source, "cell", "exec")
    names = set(cell.get_identifiers()) - _assigned(source)
    scopes = cell.get_children()
    while scopes:
        scope = scopes.pop()
        names |= {symbol.get_name() for symbol in scope.get_symbols() if symbol.is_global()}
        scopes += scope.get_children()
    return names


def handed_on(checks: list[str], lesson: list[str]) -> list[str]:
    """The names that one check may take from another, and that the lesson does not set."""
    own = _assigned("\n".join(checks)) - _assigned("\n".join(lesson))
    return sorted({name for check in checks for name in _read_from_elsewhere(check) & own})


def fold(app: Any, tree: Any) -> None:
    """Fold each check under its claim, by setting what MyST-NB sets for `hide-input`."""
    for cell in tree.findall(nodes.container):
        if "tag_check" not in cell["classes"]:
            continue
        if parts := split(cell.next_node(nodes.literal_block).astext()):
            cell["hide_mode"] = "all"
            cell["prompt_show"] = cell["prompt_hide"] = f"Checked: {parts[0]}"
        else:
            message = "A check cell must start with the line '# Checked: <its claim>'."
            logging.getLogger(__name__).warning(message, location=cell)
