"""Tables as people have them, by which the warnings and ``fit(splines=True)`` are judged.

The yardstick for a table is the smaller of the errors of ``np.interp`` and ``CubicSpline``.
"""

import warnings
from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np
from scipy.interpolate import CubicSpline

import fhstab

Function = Callable[[Any], Any]


class Table(NamedTuple):
    name: str
    f: Function
    x: Any
    y: Any
    jumps: bool = False


def unit(x: Any) -> Any:
    """The nodes moved to [0, 1]."""
    return (x - x[0]) / (x[-1] - x[0])


def from_steps(steps: Any) -> Any:
    return unit(np.r_[0, np.cumsum(steps)])


# Each gives n + 1 nodes on [0, 1].
GRIDS: dict[str, Callable[[int, np.random.Generator], Any]] = {
    "equispaced": lambda n, rng: np.linspace(0, 1, n + 1),
    "jittered": lambda n, rng: unit(np.arange(n + 1) + rng.uniform(-0.3, 0.3, n + 1)),
    "Chebyshev": lambda n, rng: np.sin(np.linspace(0, np.pi / 2, n + 1)) ** 2,
    "graded": lambda n, rng: np.linspace(0, 1, n + 1) ** 2,
    "logarithmic": lambda n, rng: unit(np.logspace(0, 3, n + 1)),
    "random": lambda n, rng: from_steps(rng.exponential(size=n)),
    "two-rate": lambda n, rng: from_steps(np.where(np.arange(n) < n // 2, 1, 20)),
    "gappy": lambda n, rng: from_steps(np.where(np.arange(n) == 2 * n // 3, 1 + n // 6, 1)),
}

FUNCTIONS: dict[str, Function] = {
    "exp": lambda t: np.exp(2 * t),
    "sine": lambda t: np.sin(7 * t + 1),
    "Runge": lambda t: 1 / (1 + 25 * (2 * t - 1) ** 2),
    "front": lambda t: np.tanh(10 * (t - 0.4)),
    "log": lambda t: np.log(t + 0.01),
    "reciprocal": lambda t: 0.02 / (t + 0.02),
    "root": np.sqrt,
    "kink": lambda t: np.abs(t - 0.37),
    "jump": lambda t: np.sin(3 * t) + (t > 0.57),
}


def cases(sizes: tuple[int, ...] = (12, 30, 100)) -> Iterator[Table]:
    """Every grid with every function, exact and rounded to 6 and to 3 decimals."""
    rng = np.random.default_rng(0)
    for kind, grid in GRIDS.items():
        for n in sizes:
            for name, f in FUNCTIONS.items():
                x = grid(n, rng)
                for decimals in (None, 6, 3):
                    y = f(x) if decimals is None else np.round(f(x), decimals)
                    yield Table(f"{name}, {kind}, {n}, {decimals}", f, x, y, name == "jump")


def between(x: Any) -> Any:
    return (x[:-1, None] + np.diff(x)[:, None] * np.linspace(0.04, 0.96, 13)).ravel()


def error(r: Function, table: Table) -> float:
    t = between(table.x)
    return float(np.abs(r(t) - table.f(t)).max())


def relative_error(r: Function, table: Table, floor: Any = 0) -> float:
    """Against the function's largest size in each cell, or the floor there if that is larger."""
    t = between(table.x)
    cells = len(table.x) - 1, len(t) // (len(table.x) - 1), -1
    errors = np.abs(r(t) - table.f(t)).reshape(cells).max(axis=1)
    sizes = np.abs(table.f(t)).reshape(cells).max(axis=1)
    return float((errors / np.maximum(sizes, floor).clip(min=1e-300)).max())


def yardstick(table: Table) -> float:
    """No less than a few dozen roundings of the data, below which all methods tie."""

    def lines(t: Any) -> Any:
        return np.apply_along_axis(lambda y: np.interp(t, table.x, y), 0, table.y)

    best = min(error(lines, table), error(CubicSpline(table.x, table.y), table))
    return max(best, 1e-14 * np.abs(table.y).max())


def outcome(build: Callable[..., Any], table: Table, **keywords: Any) -> tuple[float, float, bool]:
    """The error, its estimate, and whether there was a warning."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", fhstab.ConditioningWarning)
        r = build(table.x, table.y, **keywords)
    return error(r, table), r.error_estimate or 0.0, bool(caught)


def loses_small_values(table: Table) -> bool:
    """Whether fit's relative error is over 0.1%, and over 3 times that of ``CubicSpline``."""
    with warnings.catch_warnings(action="ignore"):
        ours = relative_error(fhstab.fit(table.x, table.y), table)
    return ours > max(1e-3, 3 * relative_error(CubicSpline(table.x, table.y), table))


def figures(tables: Iterable[Table]) -> dict[str, float]:
    """How often fit fails in silence or warns in vain, and how well it does with splines."""
    rows = []
    for t in tables:
        outcomes = outcome(fhstab.fit, t), outcome(fhstab.fit, t, splines=True)
        has_cause = t.jumps or (outcomes[0][2] and loses_small_values(t))
        rows.append((yardstick(t), has_cause, *outcomes[0], *outcomes[1]))
    stick, has_cause, plain, plain_estimate, warned, best, estimate, _ = np.array(rows).T
    beats, ratio = plain < stick, best / stick
    return {
        "cases": len(rows),
        "ten times worse": np.mean(plain > 10 * stick),
        "silently ten times worse": np.mean((plain > 10 * stick) & (warned == 0)),
        "warned though better": warned[beats].mean(),
        "the same, with no jump or lost small values": (warned * (1 - has_cause))[beats].mean(),
        "covered": np.mean(plain_estimate >= plain),
        "splines: within 3 times": np.mean(ratio <= 3),
        "splines: beyond 10 times": np.mean(ratio > 10),
        "splines: worst ratio": ratio.max(),
        "splines: median ratio": np.median(ratio),
        "splines: covered": np.mean(estimate >= best),
        "splines: median estimate over error": np.median(estimate / np.maximum(best, 1e-300)),
    }
