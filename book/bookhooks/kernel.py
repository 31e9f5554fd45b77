"""The website's versions of the chapters' helpers. This runs in each page's kernel."""

import itertools
import os
import sys
import warnings
from collections.abc import Callable, Iterator
from numbers import Integral
from typing import Any

from myst_nb import glue

from fhstab import booktools

from . import drawing


def _text(value: Any) -> str:
    """A number as the prose prints it."""
    if isinstance(value, str):
        return value
    if isinstance(value, Integral):
        return f"{value:,}"
    if value == 0 or 0.01 <= abs(value) < 999:
        return f"{float(value):#.3g}".rstrip(".").replace("-", "−")
    mantissa, power = f"{float(value):.1e}".split("e")
    raised = str(int(power)).translate(str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"))
    return f"{mantissa.replace('-', '−')} × 10{raised}"


def _quote(**numbers: Any) -> None:
    for name, value in numbers.items():
        glue(name, _text(value), display=False)


def _with_progress(blocks: Callable[..., Iterator[Any]]) -> Callable[..., Iterator[Any]]:
    sweeps = itertools.count(1)

    def sweep(*arguments: Any, **options: Any) -> Iterator[Any]:
        number, done = next(sweeps), 0
        for block in blocks(*arguments, **options):
            yield block
            done += len(block)
            if done % 2_000_000 == 0:
                with open(os.environ.get("FHSTAB_PROGRESS", os.devnull), "a") as log:
                    print(f"    error sweep {number}: {done:,} points", file=log)

    return sweep


def install() -> None:
    """Replace three of the helpers, draw figures as vectors, and make every warning an error."""
    sweep = _with_progress(booktools.sweep)
    vars(booktools).update(explore=drawing.explore, quote=_quote, sweep=sweep)
    drawing.use_vectors()
    warnings.simplefilter("error")
    warnings.filterwarnings("ignore", category=PendingDeprecationWarning, module="ipykernel")
    # Send printed text only when a cell ends. MyST-NB breaks a line that arrives in two pieces.
    sys.stdout.flush_interval = 86_400  # type: ignore[union-attr]
