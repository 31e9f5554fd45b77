"""The three projects, each worked as its page states it. A docstring gives the findings."""

import re
from fractions import Fraction
from functools import cache
from math import prod
from pathlib import Path

import mpmath
import numpy as np
import pytest
from scipy.interpolate import CubicSpline

import fhstab
from fhstab import ExtendedFloaterHormann, FloaterHormann, extrapolation, formulas, paper
from fhstab.custom import LinearExtension

pytestmark = pytest.mark.filterwarnings("ignore::fhstab.ConditioningWarning")


@cache
def printed_code(project):
    """The names that the code on the page defines for that project."""
    page = (Path(__file__).parents[2] / "book" / "projects.md").read_text(encoding="utf-8")
    names = {}
    exec(re.search(rf"(?s)## Project {project}.*?```python\n(.*?)```", page)[1], names)
    return names


# Project 1. A rule of your own

POINTS = np.linspace(-1, 1, 1501)


def wave(t):
    return np.sin(20 * t)


def runge(t):
    return 1 / (1 + 25 * t**2)


def interpolant(left, f, n=100, noise=0):
    x = np.linspace(-1, 1, n + 1)
    y = f(x) + noise * np.random.default_rng(0).uniform(-1, 1, n + 1)
    return LinearExtension(x, y, left, np.flip(left))


def error(left, f, **options):
    return abs(interpolant(left, f, **options)(POINTS) - f(POINTS)).max()


def klein(d):
    return fhstab.extrapolation_matrices(d, d, d)[0]


def least_squares(d, m):
    return fhstab.extrapolation_matrices(d, m, d, rule="least-squares")[0]


def mock_chebyshev(d):
    chosen = [j * j for j in range(d + 1)]
    left = np.zeros((d, d * d + 1), dtype=object)
    for row, i in enumerate(range(-d, 0)):
        for j in chosen:
            left[row, j] = prod(Fraction(i - k, j - k) for k in chosen if k != j)
    return left


@cache
def tapered(d, m):
    """The model rule: a fit of degree d to y_0, ..., y_m, in which y_j has weight (m + 1 - j)^4.

    The fit is a projection on the polynomials of degree d, so it continues each of them exactly.
    """
    nodes = np.array([Fraction(i) for i in range(-d, m + 1)])
    weights = np.array([0] * d + [(m + 1 - j) ** 4 for j in range(m + 1)], dtype=object)
    orthogonal = [nodes**0]
    for _ in range(d):
        p = nodes * orthogonal[-1]
        for q in orthogonal[-2:]:
            p = p - q * (weights @ (p * q)) / (weights @ (q * q))
        orthogonal.append(p)
    return sum(np.outer(p[:d], (weights * p)[d:]) / (weights @ (p * p)) for p in orthogonal)


def test_project_1_the_bench():
    """The printed rule runs, and Klein's matrices give the extended interpolant."""
    poor = printed_code(1)["r"]
    assert list(poor.extended_values[:4]) == [np.exp(-1)] * 4
    mine = interpolant(klein(8), wave)
    theirs = ExtendedFloaterHormann(mine.nodes, mine.values, 8)
    assert mine(POINTS) == pytest.approx(theirs(POINTS), abs=1e-13)
    assert mine.lebesgue_constant() == pytest.approx(theirs.lebesgue_constant())


def test_project_1_reflection():
    """Reflection continues lines but not t², so the order is 2 whatever d is."""
    left = np.fliplr(-np.eye(4, 5, dtype=int))
    left[:, 0] = 2
    assert list(left @ np.arange(5)) == [-4, -3, -2, -1]
    errors = [error(left, np.exp, n=n) for n in (25, 50, 100)]
    assert -np.diff(np.log2(errors)) == pytest.approx([2, 2], abs=0.1)


@pytest.mark.parametrize("d", [4, 8, 12])
def test_project_1_the_contest(d):
    """On a window of 3d steps, the taper beats least squares at no cost in the constant.

    Its price shows on sin 20t, where Klein's rule is far better. And a fairly tuned rival takes
    away the gain, since least squares on 2d steps is more accurate still.
    """
    mine, rival = tapered(d, 3 * d), least_squares(d, 3 * d)
    for k in range(d + 1):
        assert list(mine @ [j**k for j in range(3 * d + 1)]) == [i**k for i in range(-d, 0)]
    constants = [interpolant(rule, wave).lebesgue_constant() for rule in (mine, rival)]
    assert constants[0] < 1.05 * constants[1] < 4
    for f in (wave, runge):
        assert error(least_squares(d, 2 * d), f) < error(mine, f) < error(rival, f) / 2
    assert error(klein(d), wave) < error(mine, wave) / 10


@pytest.mark.parametrize("d", [4, 8])
def test_project_1_the_mock_chebyshev_rival(d):
    """It has about the taper's constant, and beats least squares on its own window."""
    rival = mock_chebyshev(d)
    constants = [interpolant(rule, wave).lebesgue_constant() for rule in (tapered(d, 3 * d), rival)]
    assert constants[0] == pytest.approx(constants[1], rel=0.05)
    assert error(rival, runge) < error(least_squares(d, d * d), runge)


def test_project_1_the_attack():
    """At d = 12 the taper beats Klein's rule on noisy e^t, and the spline on Runge's function.

    Of two fresh functions, it beats least squares on arctan t but loses on cos 9t².
    """
    mine, rival, x = tapered(12, 36), least_squares(12, 36), np.linspace(-1, 1, 101)
    assert error(mine, np.exp, noise=1e-8) < error(klein(12), np.exp, noise=1e-8) / 10
    assert error(mine, runge) < abs(CubicSpline(x, runge(x))(POINTS) - runge(POINTS)).max() / 100

    def chirp(t):
        return np.cos(9 * t**2)

    assert error(mine, np.arctan) < error(rival, np.arctan)
    assert error(mine, chirp) > error(rival, chirp)


# Project 2. The paper in single precision

N, EPS = 200, 2.0**-23
STEPS = np.arange(0.125, N, 0.25)  # the points, in units of h; float32 holds them exactly


def barycentric(values, d):
    """The formula at STEPS, in the type of the values."""
    kind, added = values.dtype, (len(values) - N - 1) // 2
    gaps = STEPS.astype(kind)[:, None] - np.arange(-added, N + added + 1, dtype=kind)
    terms = np.array(paper.weights(len(values) - 1, d), dtype=kind) / gaps
    return (terms * values).sum(axis=1) / terms.sum(axis=1)


def single_error(values, d):
    r = barycentric(values, d)
    assert r.dtype == np.float32
    return abs(r - wave(-1 + 2 / N * STEPS)).max()


@cache
def samples():
    with mpmath.workprec(320):
        precise = [mpmath.sin(20 * t) for t in mpmath.linspace(-1, 1, N + 1)]
    return precise, np.array(precise, dtype=float).astype(np.float32)


def both_ends(left_values, d):
    y = samples()[1]
    return np.concatenate([left_values(y[: d + 1]), y, np.flip(left_values(np.flip(y)[: d + 1]))])


def matrix_route(d):
    return both_ends(lambda window: klein(d).astype(np.float32) @ window, d)


def scaled_route(d, number=np.float32):
    rows = paper.scaled_recurrence([number(w) for w in paper.weights(d, d)], 0, d)
    assert isinstance(rows[-1][-1], number)
    powers = np.vander(np.arange(-d, 0.0), d + 1, increasing=True).astype(np.float32)
    return both_ends(lambda window: powers @ (np.array(rows, dtype=np.float32) @ window), d)


def test_project_2_the_formula():
    y = wave(np.linspace(-1, 1, N + 1))
    expected = formulas.barycentric(STEPS, range(N + 1), paper.weights(N, 5), y)
    assert barycentric(y, 5) == pytest.approx(expected, abs=1e-13)


def test_project_2_the_routes():
    """All three conclusions survive, and each trouble comes at about half the degree.

    The usual interpolant is best near degree 6, with an error of 1e-6. The error passes 1 near
    degree 15 on the matrix route, and 18 on the scaled route. A surprise is that the remedy
    fails too, near 25: that is the trouble of chapter 9. Degrees 6 to 11 on the scaled route
    reach the rounding level, so nothing is gained by going higher.
    """
    precise, y = samples()
    routes = {
        "usual": lambda d: y,
        "matrix": matrix_route,
        "scaled": scaled_route,
        "remedy": lambda d: extrapolation.exact(y, d).astype(np.float32),
        "precise": lambda d: extrapolation.precise(precise, d).astype(np.float32),
    }
    D = np.arange(1, 26)
    found = {k: np.array([single_error(v(d), d) for d in D.tolist()]) for k, v in routes.items()}
    assert 5 <= D[found["usual"].argmin()] <= 7 and found["usual"].min() < 3e-6
    assert 13 <= D[found["matrix"] > 1].min() <= 16 and 17 <= D[found["scaled"] > 1].min() <= 20
    assert found["remedy"][-1] > 0.1 and found["scaled"][5:11].max() < 2e-6

    x = np.arange(N + 1)
    for d in (10, 15, 20):
        assert found["usual"][d - 1] < N * EPS * FloaterHormann(x, y, d).lebesgue_constant()
    allowed = N * EPS * ExtendedFloaterHormann(x, y, 20).lebesgue_constant()
    assert found["remedy"][19] < allowed < found["scaled"][19]
    assert found["precise"][6:].max() < 10 * EPS


def test_project_2_the_published_route():
    """The kth row of the recurrence carries the factor h^-k = 100^k, and overflows at 3e38."""

    def is_finite(d, spacing):
        nodes = list(np.arange(d + 1, dtype=np.float32) * np.float32(spacing))
        weights = list(np.array(paper.weights(d, d), dtype=np.float32))
        with np.errstate(all="ignore"):
            found = paper.derivatives(nodes, weights, list(samples()[1][: d + 1]), 0, d)
        assert found[-1].dtype == np.float32
        return np.isfinite(found).all()

    first = next(d for d in range(1, 26) if not is_finite(d, 2 / N))
    assert 15 <= first <= 18 and is_finite(first, 1)


def test_project_2_one_step_changed():
    """As in doubles, the scaled route's steep rise comes from its recurrence."""
    assert single_error(scaled_route(20, Fraction), 20) < 1e-4 * single_error(scaled_route(20), 20)


# Project 3. A measured table

DAYS = np.arange(361.0)
HIDDEN = DAYS % 4 != 0


def stretches(column, first_day, count):
    """One column for each stretch of 361 days."""
    data = printed_code(3)
    return data[column][data["day"] >= first_day][: 361 * count].reshape(count, 361).T


def rms(values):
    return np.sqrt(np.mean(values**2))


def test_project_3_the_differences():
    """They stop shrinking at about order 3, near the stated error, and then grow as noise does."""
    pole = stretches("pole", 55197, 1)[:, 0]
    sizes = [rms(np.diff(pole, k)) for k in range(1, 7)]
    assert np.argmin(sizes) + 1 in (2, 3) and sizes[5] > 1.5 * sizes[4]
    assert 1 < min(sizes) / np.median(stretches("pole_error", 55197, 1)) < 10


def test_project_3_the_hidden_days():
    """In the middle all methods err alike, by 3e-4: the pole moves in ways that every fourth day
    cannot show. At the ends that motion acts as noise, and the error rises with the Lebesgue
    constant. So a low degree or a spline is best, and least squares makes a high degree harmless.
    """
    pole = stretches("pole", 55197, 10)
    x, y = DAYS[::4], pole[::4]
    ends, middle = HIDDEN & (abs(DAYS - 180) > 172), HIDDEN & (abs(DAYS - 180) < 90)
    methods = {}
    for d in range(1, 13):
        methods["usual", d] = FloaterHormann(x, y, d)
        methods["extended", d] = ExtendedFloaterHormann(x, y, d)
        methods["least squares", d] = ExtendedFloaterHormann(x, y, d, rule="least-squares")
    constants = [r.lebesgue_constant() for r in methods.values()]
    methods["spline"] = CubicSpline(x, y)
    misses = {name: r(DAYS) - pole for name, r in methods.items()}
    at_ends = {name: rms(miss[ends]) for name, miss in misses.items()}

    assert all(2e-4 < rms(miss[middle]) < 3.5e-4 for miss in misses.values())
    assert at_ends["usual", 12] > 3 * at_ends["extended", 12] > 30 * at_ends["least squares", 12]
    assert max(at_ends["spline"], at_ends["least squares", 12]) < 2 * min(at_ends.values())
    assert np.corrcoef(np.log(constants), np.log(list(at_ends.values())[:-1]))[0, 1] > 0.95


def test_project_3_the_estimate():
    """The estimate of `fit` covers the largest error on the hidden days, in every stretch."""
    for pole in stretches("pole", 55197, 10).T:
        r = fhstab.fit(DAYS[::4], pole[::4])
        assert 1 < r.error_estimate / abs(r(DAYS) - pole).max() < 30


def test_project_3_the_leap_second():
    """Civil time had a leap second before day 57754, 1 January 2017. Take it out of the table.

    A long day leaves the Earth's time behind, so the derivative is minus the excess. They agree
    to 1%, but both come from one analysis of the same observations, so they may share its errors.
    """
    clock, excess = (stretches(name, 57600, 1)[:, 0] for name in ("clock", "excess"))
    with pytest.warns(fhstab.ConditioningWarning, match="jump"):
        fhstab.fit(DAYS, clock)
    assert 57600 + np.diff(clock).argmax() + 1 == 57754
    r = fhstab.fit(DAYS, clock - (DAYS >= 154))
    assert rms(r.derivative(DAYS) + excess) < 0.01 * rms(excess)
