"""The manual's examples can be pasted at Python's prompt, and its error bars are right."""

import codeop
import doctest
import re
from pathlib import Path

import numpy as np
import pytest

import fhstab

ROOT = Path(__file__).parents[2]
RECIPES = ROOT / "book/reference/recipes.md"
SOURCES = [RECIPES, ROOT / "README.md", *sorted((ROOT / "fhstab").rglob("*.py"))]


def test_every_statement_ends_before_the_next_prompt():
    """At the prompt, a `def` or a loop goes on until a blank line."""
    count = 0
    for path in SOURCES:
        text = path.read_text(encoding="utf-8")
        for statement in re.findall(r"^ *>>> .*(?:\n *\.\.\.(?: .*)?$)*", text, re.MULTILINE):
            pasted = re.sub(r"^ *(>>>|\.\.\.) ?", "", statement, flags=re.MULTILINE)
            assert codeop.compile_command(pasted), f"{path.name}: add a line '...' to {statement}"
            count += 1
    assert count > 100


def test_the_error_bars_are_reached_by_the_worst_errors():
    text = RECIPES.read_text(encoding="utf-8")
    section = text.split("## Error bars on a slope or an integral")[1].split("\n## ")[0]
    x = np.linspace(0, 3, 61)
    names = {"np": np, "fhstab": fhstab, "x": x}
    for example in doctest.DocTestParser().get_examples(section):
        exec(example.source, names)
    slope, area = names["slope_weights"], names["area_weights"]
    assert slope @ x**3 == pytest.approx(3) and area @ x**3 == pytest.approx(4)
    worst = fhstab.FloaterHormann(x, np.sign(slope), d=3).derivative(1.0)
    assert worst == pytest.approx(np.abs(slope).sum())
