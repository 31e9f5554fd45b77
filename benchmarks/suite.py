"""The functions on [-1, 1] by which fit is judged, and the scoring."""

import warnings
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np
from scipy import special

import fhstab

Function = Callable[[Any], Any]
Case = tuple[Function, Any, Any]

FUNCTIONS: dict[str, Function] = {
    "exp": np.exp,
    "gaussian": lambda t: np.exp(-8 * t**2),
    "cubic plus cosine": lambda t: t**3 + np.cos(3 * t),
    "Runge": lambda t: 1 / (1 + 25 * t**2),
    "steep tanh": lambda t: np.tanh(12 * (t - 0.2)),
    "log near an end": lambda t: np.log(1.1 + t),
    "root near an end": lambda t: np.sqrt(1.02 - t),
    "sin 20t": lambda t: np.sin(20 * t),
    "chirp": lambda t: np.sin(5 * (t + 1) ** 2),
    "Airy": lambda t: special.airy(8 * t)[0],
    "kink": lambda t: np.abs(t - 0.13),
    "cubed kink": lambda t: np.abs(t + 0.31) ** 3,
    "power at an end": lambda t: (1 + t) ** 2.5,
    "flat bump": lambda t: np.exp(-1 / (1.0001 - t**2)),
}


def fresh_functions(seed: int) -> dict[str, Function]:
    """Other functions, with random parameters. Seeds 0 and 1 were in view when fit was tuned."""
    rng = np.random.default_rng(seed)
    c, k, p = rng.uniform(-0.8, 0.8), rng.uniform(3, 20), rng.uniform(0.5, 3)
    return {
        "Bessel": lambda t: special.jv(2, k * (t + c)),
        "two tones": lambda t: np.sin(k * t) + c * np.cos(p * t + 1),
        "sech": lambda t: 1 / np.cosh(k * (t - c) / 2),
        "erf": lambda t: special.erf(k * (t + c) / 3),
        "gamma": lambda t: special.gamma(t + 1 + p / 8),
        "hyperbola": lambda t: np.sqrt(p / 50 + (t - c) ** 2),
        "Fresnel": lambda t: special.fresnel(p * (t + 1))[0],
        "elliptic": lambda t: special.ellipk(t / (1 + p / 20)),
        "packet": lambda t: np.exp(-p * (t - c) ** 2) * np.cos(k * t),
        "Planck": lambda t: (t + 1.05) ** 3 / np.expm1(k * (t + 1.05) / 2),
    }


def cases(functions: dict[str, Function] = FUNCTIONS) -> Iterator[Case]:
    rng = np.random.default_rng(0)
    for f in functions.values():
        for n in (30, 80, 200):
            x = np.linspace(-1, 1, n + 1)
            for level in (0, 1e-10, 1e-5):
                yield f, x, f(x) + level * rng.uniform(-1, 1, n + 1)


def fast_waves(count: int, seed: int) -> Iterator[Case]:
    """Bessel functions on 31 nodes, with only 4 to 9 nodes to a wavelength."""
    x, rng = np.linspace(-1, 1, 31), np.random.default_rng(seed)
    for k, c in rng.uniform([11, -0.8], [24, 0.8], (count, 2)):

        def f(t: Any, k: float = k, c: float = c) -> Any:
            return special.jv(2, k * (t + c))

        yield f, x, f(x)


def error(r: Any, f: Function) -> float:
    x = r.nodes
    t = (x[:-1, None] + np.diff(x)[:, None] * np.linspace(0.04, 0.96, 13)).ravel()
    return np.abs(r(t, method="direct") - f(t)).max()


def score(all_cases: Iterable[Case]) -> tuple[Any, Any]:
    """fit's error over the best usual interpolant's, and its estimate over its error."""
    ratios, covers = [], []
    for f, x, y in all_cases:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", fhstab.ConditioningWarning)
            best = min(error(fhstab.FloaterHormann(x, y, d), f) for d in range(24))
            r = fhstab.fit(x, y)
        actual = error(r, f)
        ratios.append(actual / best)
        covers.append(r.error_estimate / actual)
    return np.array(ratios), np.array(covers)


def spline_loss(all_cases: Iterable[Case]) -> dict[str, float]:
    """fit's error with splines allowed, over its error without them.

    Where fit warns, splines are the remedy, and may give up some accuracy in the large values.
    """
    ratios, quiet = [], []
    for f, x, y in all_cases:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", fhstab.ConditioningWarning)
            ratios.append(error(fhstab.fit(x, y, splines=True), f) / error(fhstab.fit(x, y), f))
        quiet.append(not caught)
    return {"worst ratio": max(ratios), "worst quiet ratio": np.max(ratios, where=quiet, initial=0)}


def figures(all_cases: Iterable[Case]) -> dict[str, float]:
    ratios, covers = score(all_cases)
    return {
        "cases": len(ratios),
        "geometric mean ratio": np.exp(np.log(ratios).mean()),
        "worst ratio": ratios.max(),
        "covered": np.mean(covers >= 1),
        "median estimate over error": np.median(covers),
    }
