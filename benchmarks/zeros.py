"""Tables that start at zero, touch zero or end in zeros, and exact bell curves and tails.

A relative error means nothing at a zero. So in each cell the error is divided by the function's
largest size in that cell, or by the table's rounding if that is larger.
"""

from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np
from scipy import special

from . import tables
from .decades import draw_grid
from .flaws import Table, fit_and_message, rounded
from .tables import Function

STARTS, TOUCHES, ENDS, BELLS = KINDS = "start at zero", "touch zero", "end in zeros", "exact bells"

# The functions of each kind on [0, 1], for c between 0.1 and 0.9 and k between 1 and 10.
Shapes = Callable[[float, float], dict[str, dict[str, Function]]]


def shapes(c: float, k: float) -> dict[str, dict[str, Function]]:
    """The constants of fit were tuned on these."""
    return {
        STARTS: {
            "tangent": lambda t: np.tan((1.3 + c / 4) * t),
            "sinh": lambda t: np.sinh(k * t),
            "versine": lambda t: 1 - np.cos(3 * c * t),
            "power": lambda t: t ** (1 + k / 2),
            "erf": lambda t: special.erf(k * t / 3),
            "Maxwell": lambda t: t**2 * np.exp(-k * t**2),
            "queue": lambda t: t / (1 + c / k - t),
        },
        TOUCHES: {
            "raised sine": lambda t: 1 + np.sin((5 + k) * t),
            "catenary": lambda t: np.cosh(k * (t - c)) - 1,
            "squared sine": lambda t: np.sin(k * (t - c)) ** 2,
            "Morse": lambda t: np.expm1(-k * (t - c) / 3) ** 2,
            "notch": lambda t: 1 - 1 / (1 + k * (t - c) ** 2),
        },
        ENDS: {
            "life table": lambda t: np.exp(-np.exp((4 + k) * (t - 1) + 3)),
            "decay": lambda t: np.exp(-(15 + k) * t),
            "normal tail": lambda t: special.erfc((4 + c) * t),
            "Fermi": lambda t: special.expit(-(25 + k) * (t - c / 2)),
        },
        BELLS: {
            "Gauss": lambda t: np.exp(-20 * k * (t - c) ** 2),
            "decay": lambda t: np.exp(-4 * k * t),
            "erfc": lambda t: special.erfc(k * t),
            "sech": lambda t: 1 / np.cosh(3 * k * (t - c)),
        },
    }


def fresh_shapes(c: float, k: float) -> dict[str, dict[str, Function]]:
    """Others, on which nothing was tuned."""
    return {
        STARTS: {
            "artanh": lambda t: np.arctanh((0.9 + c / 10) * t),
            "Bessel I": lambda t: special.iv(2, k * t),
            "diode": lambda t: np.expm1(k * t),
            "gamma distribution": lambda t: special.gammainc(2 + 4 * c, k * t),
            "kinetic energy": lambda t: 1 / np.sqrt(1 - (0.85 + c / 7) * t**2) - 1,
            "Fresnel": lambda t: special.fresnel(k * t / 4)[0],
            "involute": lambda t: np.tan((1 + c / 2) * t) - (1 + c / 2) * t,
        },
        TOUCHES: {
            "diffraction": lambda t: np.sinc((1 + k / 4) * t + c) ** 2,
            "squared Bessel": lambda t: special.j0((3 + k) * t) ** 2,
            "deviance": lambda t: np.expm1(k * (t - c) / 2) - k * (t - c) / 2,
            "double well": lambda t: ((t + 0.2) ** 2 - (c + 0.2) ** 2) ** 2,
            "log cosh": lambda t: np.log(np.cosh(k * (t - c))),
        },
        ENDS: {
            "Weibull": lambda t: np.exp(-16 * t ** (2 + k / 2)),
            "chi-squared tail": lambda t: special.gammaincc(k, (20 + 2 * k) * t),
            "squared sech": lambda t: np.cosh((9 + k) * t) ** -2,
            "pulse": lambda t: 20 * (t + c / 10) * np.exp(-(20 + k) * t),
        },
        BELLS: {
            "Gumbel": lambda t: np.exp(-k * (t - c) - np.exp(-k * (t - c) / 2)),
            "logistic": lambda t: special.expit(4 * k * (t - c)),
            "Student": lambda t: (1 + k * (t - c) ** 2) ** -12,
            "two bells": lambda t: np.exp(-15 * k * (t - c) ** 2) + np.exp(-30 * k * t**2) / 2,
        },
    }


def _table(kind: str, family: Shapes, rng: np.random.Generator) -> Table:
    grid, x = draw_grid(rng)
    choices = family(rng.uniform(0.1, 0.9), rng.uniform(1, 10))[kind]
    name, size = rng.choice(list(choices)), 10 ** rng.uniform(0, 1)
    style = rng.choice(["figures", "figures", "decimals"])
    digits = rng.integers(3, 9)
    if kind == ENDS:
        style, digits = "decimals", rng.integers(2, 6)
    elif kind == BELLS:
        style = "exact"

    def f(t: Any) -> Any:
        return size * choices[name](t)

    y, rounding = rounded(f(x), style, digits)
    return Table(f"{name}, {grid}, {style} {digits}", f, x, y, rounding, [])


def cases(kind: str, count: int, seed: int, family: Shapes = shapes) -> Iterator[Table]:
    rng = np.random.default_rng([seed, KINDS.index(kind)])
    return (_table(kind, family, rng) for _ in range(count))


def relative_error(r: Function, table: Table) -> float:
    plain = tables.Table(table.name, table.f, table.x, table.y)
    return tables.relative_error(r, plain, floor=table.rounding[1:, None])


def warned(bells: Iterable[Table]) -> dict[str, float]:
    """Short tables are also counted apart, since they seldom resolve a narrow bell."""
    rows = [(len(table.x) - 1, bool(fit_and_message(table, splines=False)[1])) for table in bells]
    steps, warnings = np.array(rows).T
    return {
        "cases": len(rows),
        "warned": warnings.mean(),
        "warned, with 40 steps or more": warnings[steps >= 40].mean(),
        "warned, with fewer": warnings[steps < 40].mean(),
    }
