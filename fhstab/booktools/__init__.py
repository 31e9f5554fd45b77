"""What the book's chapters share: one plot style, sliders, checks, and the numbers in the text.

This needs the extra `fhstab[plot]`. Importing it sets Matplotlib's style to that of the book.
"""

import os
from collections.abc import Iterator
from typing import Any

import matplotlib.pyplot as plt
import numpy as np

from ._checks import Checked
from ._explorer import Slider, explore
from ._methods import METHODS

__all__ = [
    "EPS",
    "METHODS",
    "POINTS",
    "Checked",
    "Slider",
    "curve",
    "explore",
    "guide",
    "quote",
    "style",
    "sweep",
]

EPS = 2.0**-52
POINTS = 10**7 if os.environ.get("FHSTAB_FULL") else 10**5

plt.rcParams.update(
    {
        "figure.figsize": (6.6, 3.5),
        "figure.dpi": 120,
        "figure.constrained_layout.use": True,
        "figure.facecolor": "white",
        "axes.prop_cycle": "cycler(color=['222222'])",
        "axes.grid": True,
        "axes.axisbelow": True,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.titlesize": 10,
        "grid.color": "#e6e6e6",
        "lines.linewidth": 1.4,
        "lines.markersize": 4,
        "legend.fontsize": 9,
        "pdf.fonttype": 42,  # Journals refuse the default, Type 3.
    }
)


def style(method: str, **changes: Any) -> dict[str, Any]:
    """Plot options for a method, with markers."""
    return dict(zip(("label", "color", "marker"), METHODS[method], strict=True)) | changes


def curve(method: str, **changes: Any) -> dict[str, Any]:
    """Plot options for a method, without markers."""
    return style(method, marker="", **changes)


def guide(label: str | None = None, linestyle: str = "--") -> dict[str, Any]:
    """Plot options for a bound or a true function."""
    return {"label": label, "color": "#222222", "linestyle": linestyle, "linewidth": 1}


def quote(**numbers: Any) -> None:
    """Hand numbers to the website's prose. Anywhere else this does nothing."""


def sweep(size: int = 20_000, *, interval: tuple[float, float] = (-1, 1)) -> Iterator[Any]:
    """POINTS equispaced points of the interval, in blocks of that size."""
    a, b = interval
    for start in range(0, POINTS, size):
        fractions = np.arange(start, min(start + size, POINTS)) / (POINTS - 1)
        yield np.where(fractions < 1, a + (b - a) * fractions, b)  # Rounding could miss b.
