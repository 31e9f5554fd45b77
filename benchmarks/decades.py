"""Tables that span 2 to 12 decades in 3 to 6 significant figures, judged by relative error.

A result is *bad* if it is over 0.1% off, and 10 times worse than ``CubicSpline``. It is *good* if
it is within 1%, and within 3 times of that spline.
"""

from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np
from scipy import optimize, special
from scipy.interpolate import CubicSpline

from .flaws import Table, fit_and_message, rounded
from .tables import Function, between, unit

# The natural logarithm of a function on [0, 1], which varies the more the larger k is.
Shape = Callable[[Any, float], Any]
Shapes = Callable[[float], dict[str, Shape]]


def shapes(c: float) -> dict[str, Shape]:
    """With a parameter c between 0.1 and 0.9. The constants of fit were tuned on these."""
    return {
        "decay": lambda t, k: -k * t,
        "vapour pressure": lambda t, k: -k / (t + c),
        "power": lambda t, k: -k * np.log(t + c / 3),
        "Bose": lambda t, k: -np.log(np.expm1(k * t + c)),
        "bell": lambda t, k: -k * (t - c / 2) ** 2,
        "two decays": lambda t, k: np.logaddexp(-k * t, -k * (t + c) / 3),
        "logistic": lambda t, k: special.log_expit(k * (t - c)),
    }


def fresh_shapes(c: float) -> dict[str, Shape]:
    """Others, on which nothing was tuned."""
    return {
        "normal tail": lambda t, k: special.log_ndtr(-k * t / 5 + c),
        "Bessel K": lambda t, k: np.log(special.k0e(k * t + c)) - k * t,
        "gamma": lambda t, k: special.gammaln(1 + c + k * t),
        "Planck": lambda t, k: 3 * np.log(k * t + 1 + c) - np.log(np.expm1(k * t + 1 + c)),
        "tunnelling": lambda t, k: -k / np.cbrt(t + c / 3),
        "viscosity": lambda t, k: k * np.exp(-2 * c * t),
        "catenary": lambda t, k: np.logaddexp(k * (t - c), k * (c - t)),
        "atmosphere": lambda t, k: -k * (t + np.sin(9 * c * t) / 30),
    }


def draw_grid(rng: np.random.Generator) -> tuple[str, Any]:
    """A description, and 12 to 144 steps on [0, 1]."""
    n = round(12 * 12 ** rng.uniform())
    grids = {
        "equal": np.linspace(0, 1, n + 1),
        "nearly equal": unit(np.arange(n + 1) + rng.uniform(-0.2, 0.2, n + 1)),
        "growing": unit(np.geomspace(1, 10 ** rng.uniform(0.3, 1.5), n + 1)),
    }
    grid = rng.choice(list(grids), p=[0.7, 0.15, 0.15])
    return f"{n} {grid} steps", grids[grid]


def _table(family: Shapes, rng: np.random.Generator) -> Table:
    grid, x = draw_grid(rng)
    choices = family(rng.uniform(0.1, 0.9))
    name, decades, digits = rng.choice(list(choices)), 2 * 6 ** rng.uniform(), rng.integers(3, 7)
    shape, size = choices[name], rng.choice([-1, 1]) * 10 ** rng.uniform(-3, 3)
    k = optimize.brentq(lambda k: np.ptp(shape(x, k)) - decades * np.log(10), 0.01, 600)

    def f(t: Any) -> Any:
        return size * np.exp(shape(t, k))

    name = f"{name}, {decades:.1f} decades, {grid}, {digits} figures"
    return Table(name, f, x, *rounded(f(x), "figures", digits), [])


def cases(count: int, seed: int, family: Shapes = shapes) -> Iterator[Table]:
    rng = np.random.default_rng(seed)
    return (_table(family, rng) for _ in range(count))


def relative_error(r: Function, table: Table) -> float:
    t = between(table.x)
    return float(np.abs(r(t) / table.f(t) - 1).max())


def figures(
    tables: Iterable[Table], error: Callable[[Function, Table], float] = relative_error
) -> dict[str, float]:
    rows = []
    for table in tables:
        r, message = fit_and_message(table, splines=False)
        curves = r, fit_and_message(table, splines=True)[0], CubicSpline(table.x, table.y)
        rows.append((bool(message), *(error(curve, table) for curve in curves)))
    warned, plain, with_splines, cubic = np.array(rows).T
    limit = np.maximum(1e-3, 10 * cubic)
    good = plain < np.minimum(1e-2, 3 * cubic)
    return {
        "cases": len(rows),
        "bad": np.mean(plain > limit),
        "bad, and no warning": np.mean((plain > limit) & (warned == 0)),
        "bad with splines": np.mean(with_splines > limit),
        "good": good.mean(),
        "warned, of the good": warned[good].mean() if good.any() else np.nan,
        "worst silent ratio": (plain / cubic)[(warned == 0) & (plain > 1e-3)].max(initial=0),
        "worst ratio with splines": (with_splines / cubic)[with_splines > 1e-3].max(initial=0),
    }
