"""A sweep over nodes, points and columns, with sizes on both sides of each switch of method."""

from functools import partial
from itertools import product
from typing import Any

import numpy as np
from scipy.interpolate import FloaterHormannInterpolator

from fhstab import FloaterHormann

from .measure import points, race, row, samples, table
from .speed import OURS, SCIPY

NODES = 10, 200, 2000, 16_000, 17_000
POINTS = 1, 100, 1000, 20_000
COLUMNS = 1, 8, 40, 1000
# Larger cases need more memory than SciPy can be given.
_MOST_TERMS, _MOST_DATA = 5e7, 1.4e6
# Seconds for each race. The worst of so many cases picks out any busy moment, which this outlasts.
_BUDGET = 0.3


def _first_call(build: Any, data: Any, *arguments: Any) -> object:
    return build(*data)(*arguments)


def _graded() -> list[tuple[float, str]]:
    """On such nodes and data, "direct" must sum the denominator again at nearly every point."""
    cases = []
    for n, d in product((20, 200, 2000), (3, 8)):
        x = np.geomspace(1e-3, 1, n + 1)
        t = np.linspace(x[0], 1, 1000)
        peer, r = FloaterHormannInterpolator(x, x**2, d=d), FloaterHormann(x, x**2, d)
        theirs, ours = race(partial(peer, t), partial(r, t, "direct"), budget=_BUDGET)
        cases.append((ours / theirs, f"usual, d = {d}, n = {n:,}, 1,000 × 1"))
    return cases


def _summary(measure: str, cases: list[tuple[float, str]]) -> None:
    cases = sorted(cases)
    (best, _), (median, _), (worst, worst_case) = cases[0], cases[len(cases) // 2], cases[-1]
    row(measure, worst_case, worst, median, best)


def run(verbose: bool = False) -> list[float]:
    """Print the best and the worst case of each measure, and return the ratios to SciPy."""
    measures = (
        "built, over SciPy's Floater–Hormann",
        "with construction, over SciPy's Floater–Hormann",
        'built, `"auto"` over the faster of `"direct"` and `"table"`',
        "with construction, the same",
    )
    found: list[list[tuple[float, str]]] = [[] for _ in measures]
    for n, columns in product(NODES, COLUMNS):
        if n * columns > _MOST_DATA:
            continue
        data = samples(n, columns)
        peer, ours = SCIPY(*data), {name: build(*data) for name, build in OURS.items()}
        for count, (name, r) in product(POINTS, ours.items()):
            if n * count > _MOST_TERMS:
                continue
            t, methods = points(count), ("direct", "table")
            calls = partial(peer, t), partial(r, t), *(partial(r, t, m) for m in methods)
            theirs, auto, *fixed = race(*calls, budget=_BUDGET)
            firsts = (partial(_first_call, OURS[name], data, t, m) for m in ("auto", *methods))
            peer_first = partial(_first_call, SCIPY, data, t)
            their_first, first, *first_fixed = race(peer_first, *firsts, budget=_BUDGET, rounds=1)
            ratios = [auto / theirs, first / their_first]
            ratios += [auto / min(fixed), first / min(first_fixed)]
            case = f"{name}, n = {n:,}, {count:,} × {columns:,}"
            for cases, ratio in zip(found, ratios, strict=True):
                cases.append((ratio, case))
            if verbose:
                row(case, *ratios)

    table(
        f"A sweep over {len(found[0])} cases",
        "Our time",
        "Worst case (points × columns)",
        "Worst",
        "Median",
        "Best",
        words=2,
    )
    for measure, cases in zip(measures, found, strict=True):
        _summary(measure, cases)
    graded = _graded()
    _summary(
        f'built, `"direct"` in {len(graded)} more cases on graded nodes, over SciPy\'s', graded
    )
    return [ratio for ratio, _ in found[0] + found[1] + graded]


if __name__ == "__main__":
    run(verbose=True)
